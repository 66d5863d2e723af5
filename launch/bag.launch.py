"""The nodes, on a bag's IMU topics: ros2 launch ckf_gait_ros bag.launch.py bag:=walk

It also takes the arguments of gait.launch.py. Results in the bag are not replayed.
"""

import importlib.util
import posixpath
from pathlib import Path

from launch import LaunchDescription
from launch.actions import (
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
    TimerAction,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io.config_file import load_config
from ckf_gait_ros.nodes import _launch_arguments as arguments
from ckf_gait_ros.nodes._launch_arguments import IMU_TOPICS, OF_THE_NODES, THIGH_TOPICS, Argument

HERE = Path(__file__).parent
OF_THE_PLAYER = {
    "bag": Argument(None, "The bag, or any recording, to play"),
    "rate": Argument("1.0", "2 is twice as fast", arguments.above_zero),
    "loop": Argument("false", "true repeats it", arguments.flag),
    "player": Argument(
        "ckf-gait" if importlib.util.find_spec("rosbags") else "rosbag2",
        "ckf-gait plays any recording; rosbag2 can pause and seek",
        arguments.one_of("ckf-gait", "rosbag2"),
    ),
}


def generate_launch_description():
    declarations = arguments.declared(OF_THE_PLAYER | OF_THE_NODES)
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=start)])])


def start(context):
    nodes = PythonLaunchDescriptionSource(str(HERE / "gait.launch.py"))
    simulated = [("use_sim_time", "true")]
    return [IncludeLaunchDescription(nodes, launch_arguments=simulated), *play(context)]


def play(context):
    given = arguments.values_of(OF_THE_PLAYER | OF_THE_NODES, context, HERE)
    bag, namespace = Path(given["bag"] or "").expanduser(), given["namespace"]
    if not (given["bag"] and bag.exists()):
        raise GaitError(f"bag:={given['bag'] or ''} does not exist")
    words = ["play", str(bag.absolute()), "--rate", given["rate"]] + ["--loop"] * given["loop"]
    # The nodes get a moment for the last samples. RViz keeps everything up until Ctrl-C.
    end = TimerAction(period=1.0, actions=[Shutdown(reason="playback has ended")])

    def on_exit(event, context):
        if event.returncode and not context.is_shutdown:
            raise GaitError(f"{bag} could not be played; the player's words are above")
        return [] if given["rviz"] else [end]

    config = load_config(given["config"] or HERE.parent / "config" / "gait.yaml")
    config = config.updated(arguments.parameters_of(given))
    thighs = {name: each for name, each in THIGH_TOPICS.items() if getattr(config.sync, each[4:])}
    usual = IMU_TOPICS | thighs
    topics = {name: posixpath.join(namespace, given[name] or usual[name]) for name in usual}
    if given["player"] == "rosbag2":
        joints = [posixpath.join(namespace, config.joints.topic)] * bool(config.joints.names)
        words += ["--clock", "100", "--delay", "2", "--topics", *topics.values(), *joints]
        return [ExecuteProcess(cmd=["ros2", "bag", *words], output="screen", on_exit=on_exit)]

    # The player finds sensors by their names, and publishes them where the nodes listen.
    remappings = []
    for name, default in usual.items():
        flag = "--" + name.removesuffix("_topic").replace("_", "-")
        if given[name] not in (None, default):
            words += [flag, topics[name]]
            remappings.append((default, given[name]))
        elif name in thighs:
            words += [flag, name.removesuffix("_topic")]
    return [
        Node(
            package="ckf_gait_ros",
            executable="ckf-gait",
            arguments=[*words, "--clock"],
            namespace=namespace,
            remappings=remappings,
            output="screen",
            on_exit=on_exit,
        )
    ]
