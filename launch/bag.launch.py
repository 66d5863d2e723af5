"""The nodes, on a bag's IMU topics: ros2 launch ckf_gait_ros bag.launch.py bag:=walk

It also takes the arguments of gait.launch.py. Results in the bag are not replayed.
"""

import importlib.util
import math
import posixpath
from pathlib import Path

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
    TimerAction,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io.config_file import load_config

# The launch argument, its default, and the flag of `ckf-gait play`.
IMU_TOPICS = (
    ("pelvis_topic", "imu/pelvis", "--pelvis"),
    ("left_topic", "imu/left_shank", "--left"),
    ("right_topic", "imu/right_shank", "--right"),
)


def generate_launch_description():
    nodes = PythonLaunchDescriptionSource(str(Path(__file__).with_name("gait.launch.py")))
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="The bag, or any recording, to play"),
            DeclareLaunchArgument("rate", default_value="1.0", description="2 is twice as fast"),
            DeclareLaunchArgument(
                "loop", default_value="false", description="Repeat", choices=["true", "false"]
            ),
            DeclareLaunchArgument(
                "player",
                default_value="ckf-gait" if importlib.util.find_spec("rosbags") else "rosbag2",
                description="ckf-gait plays any recording; rosbag2 can pause and seek",
                choices=["ckf-gait", "rosbag2"],
            ),
            OpaqueFunction(function=check),
            IncludeLaunchDescription(nodes, launch_arguments=[("use_sim_time", "true")]),
            OpaqueFunction(function=play),
        ]
    )


def check(context):
    given = context.launch_configurations
    if not Path(given["bag"]).expanduser().exists():
        raise GaitError(f"bag:={given['bag']} does not exist")
    try:
        rate = float(given["rate"])
    except ValueError:
        rate = math.nan
    if not 0 < rate < math.inf:
        raise GaitError(f"rate must be a number above 0, not {given['rate']!r}")


def play(context):
    given = context.launch_configurations
    namespace = posixpath.join("/", given.get("ros_namespace", ""), given["namespace"])
    words = ["play", str(Path(given["bag"]).expanduser().absolute()), "--rate", given["rate"]]
    words += ["--loop"] * (given["loop"] == "true")
    # The nodes get a moment for the last samples. RViz keeps everything up until Ctrl-C.
    end = TimerAction(period=1.0, actions=[Shutdown(reason="playback has ended")])
    common = {"output": "screen", "on_exit": [] if given["rviz"] == "true" else [end]}

    config = load_config(Path(given["config"]).expanduser())
    thighs = {
        side: given[f"{side}_thigh_topic"] or f"imu/{side}_thigh"
        for side in ("left", "right")
        if given[f"{side}_thigh_topic"] or getattr(config.sync, f"{side}_thigh")
    }
    if given["player"] == "rosbag2":
        topics = [posixpath.join(namespace, given[name]) for name, _, _ in IMU_TOPICS]
        topics += [posixpath.join(namespace, topic) for topic in thighs.values()]
        joints = config.joints
        if given["joints"] or joints.names:
            topics.append(posixpath.join(namespace, given["joints_topic"] or joints.topic))
        words += ["--clock", "100", "--delay", "2", "--topics", *topics]
        return [ExecuteProcess(cmd=["ros2", "bag", *words], **common)]

    # The player finds sensors by their names, and publishes them where the nodes listen.
    remappings = []
    for name, default, flag in IMU_TOPICS:
        if given[name] != default:
            words += [flag, posixpath.join(namespace, given[name])]
            remappings.append((default, given[name]))
    for side, topic in thighs.items():
        words += [f"--{side}-thigh", topic.removeprefix("imu/")]
        remappings.append((f"imu/{side}_thigh", topic))
    return [
        Node(
            package="ckf_gait_ros",
            executable="ckf-gait",
            arguments=[*words, "--clock"],
            namespace=posixpath.normpath(namespace),
            remappings=remappings,
            **common,
        )
    ]
