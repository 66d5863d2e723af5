"""The nodes, on live sensors: ros2 launch ckf_gait_ros gait.launch.py height:=1.64"""

import atexit
import posixpath
import re
import tempfile
from pathlib import Path

import yaml
from ament_index_python import PackageNotFoundError, get_package_prefix
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ckf_gait_ros.core.config import ESTIMATORS, Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import JOINTS
from ckf_gait_ros.io.config_file import load_config

SHARE = Path(__file__).parents[1]
BOOLEAN = ["true", "false"]
IMU_TOPICS = {
    "pelvis_topic": "imu/pelvis",
    "left_topic": "imu/left_shank",
    "right_topic": "imu/right_shank",
}
THIGHS = "left_thigh", "right_thigh"
RECORDED_TOPICS = (
    "gait/foot_contacts",
    "gait/contact_events",
    "gait/joint_angles",
    "gait/state",
    "gait/progress",
    "gait/strides",
    "gait/robot_description",
    "gait/markers",
    "/tf",
    "/diagnostics",
)


def generate_launch_description():
    def argument(name, default, description, choices=None):
        return DeclareLaunchArgument(
            name, default_value=default, description=description, choices=choices
        )

    return LaunchDescription(
        [
            argument("namespace", "", "Of the nodes and their topics; one for each wearer"),
            argument("frame_prefix", "", "Of the TF frames; empty takes the config's"),
            *(
                argument(name, topic, "A sensor_msgs/Imu topic")
                for name, topic in IMU_TOPICS.items()
            ),
            *(
                argument(f"{name}_topic", "", "An optional IMU; empty takes the config's")
                for name in THIGHS
            ),
            argument("config", str(SHARE / "config" / "gait.yaml"), "A parameter file"),
            argument("height", "", "The wearer's height in m; empty takes the config's"),
            argument("calibration", "", "A saved calibration; empty takes the config's"),
            argument("autosave", "", "A file that keeps the calibration for a restart"),
            argument("estimator", "", "Empty takes the config's", ["", *ESTIMATORS]),
            argument("joints", "", "The robot's encoders: left_knee=knee_l,right_knee=-knee_r"),
            argument("joints_topic", "", "Their JointState topic; empty takes the config's"),
            argument("layout", "single", "One process, or three", ["single", "separate"]),
            argument("external_contacts", "false", "Foot switches replace step_detector", BOOLEAN),
            argument("autostart", "", "false waits for a lifecycle manager", ["", *BOOLEAN]),
            argument("use_sim_time", "false", "Take the time from /clock", BOOLEAN),
            argument("rviz", "false", "Show the legs in RViz", BOOLEAN),
            argument("record", "", "A new folder, to record the inputs and results in as a bag"),
            OpaqueFunction(function=start),
        ]
    )


def start(context):
    given = context.launch_configurations
    namespace = posixpath.join("/", given.get("ros_namespace", ""), given["namespace"])
    namespace = posixpath.normpath(namespace)
    remappings = [(topic, given[name]) for name, topic in IMU_TOPICS.items()]
    remappings += [(f"imu/{name}", topic) for name in THIGHS if (topic := given[f"{name}_topic"])]
    clock = {"use_sim_time": given["use_sim_time"] == "true"}
    # launch_ros would only warn of a missing file, and start with the defaults.
    config = existing_file("config", given["config"])
    overrides = parameter_overrides(given)

    executables = ["gait_node"]
    if given["layout"] == "separate":
        executables = ["imu_sync", "step_detector", "estimator"]
        if given["external_contacts"] == "true":
            executables.remove("step_detector")
    typed = {name: ParameterValue(v, value_type=type(v)) for name, v in overrides.items()}
    actions = [
        Node(
            package="ckf_gait_ros",
            executable=executable,
            name=executable,
            namespace=namespace,
            parameters=[config, {**typed, **clock}],
            remappings=remappings,
            output="screen",
        )
        for executable in executables
    ]
    if given["rviz"] == "true":
        prefix = given["frame_prefix"] or load_config(config).node.frame_prefix
        actions.append(rviz(namespace, prefix, clock))
    if given["record"]:
        topics = [*(topic for _, topic in remappings), *RECORDED_TOPICS]
        used = load_config(config).updated(overrides)
        topics += [used.joints.topic] * bool(used.joints.names)
        topics += [f"imu/{name}" for name in THIGHS if getattr(used.sync, name)]
        actions.append(recorder(given["record"], namespace, topics, clock["use_sim_time"]))
    return actions


def parameter_overrides(given):
    """The arguments that stand for parameters, checked before anything starts."""
    values = {"estimator": given["estimator"], "node.frame_prefix": given["frame_prefix"]}
    values = {name: value for name, value in values.items() if value}
    if given["height"]:
        try:
            values["body.height_m"] = float(given["height"])
        except ValueError:
            raise GaitError(f"height must be in m, like 1.64, not {given['height']!r}") from None
    if given["calibration"]:
        values["calibration_file"] = existing_file("calibration", given["calibration"])
    if given["autosave"]:
        values["node.autosave_file"] = str(Path(given["autosave"]).expanduser().absolute())
    if given["autostart"]:
        values["node.autostart"] = given["autostart"] == "true"
    if given["external_contacts"] == "true":
        values["node.external_contacts"] = True
    values |= {f"sync.{name}": True for name in THIGHS if given[f"{name}_topic"]}
    if given["joints_topic"]:
        values["joints.topic"] = given["joints_topic"]
    for pair in filter(None, given["joints"].split(",")):
        joint, _, name = map(str.strip, pair.partition("="))
        if joint not in JOINTS or not name.lstrip("-"):
            raise GaitError(f"joints takes JOINT=NAME, for {', '.join(JOINTS)}; not {pair!r}")
        values[f"joints.{joint}_name"] = name.removeprefix("-")
        if name.startswith("-"):
            values[f"joints.{joint}_sign"] = -1.0
    Config().updated(values)
    return values


def existing_file(argument, text):
    path = Path(text).expanduser().absolute()
    if not path.is_file():
        raise GaitError(f"{argument}:={text} is not a file")
    return str(path)


def require_package(argument, package):
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        raise GaitError(f"{argument} needs the ROS package {package}; install it") from None


def rviz(namespace, frame_prefix, clock):
    """RViz, on a copy of its configuration that names this wearer's frames."""
    require_package("rviz:=true", "rviz2")
    settings = yaml.safe_load((SHARE / "rviz" / "gait.rviz").read_text())
    manager = settings["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = frame_prefix + "odom"
    manager["Views"]["Current"]["Target Frame"] = frame_prefix + "pelvis"
    with tempfile.NamedTemporaryFile("w", prefix="gait_", suffix=".rviz", delete=False) as file:
        yaml.safe_dump(settings, file, sort_keys=False)
    atexit.register(Path(file.name).unlink, missing_ok=True)
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=namespace,
        arguments=["-d", file.name],
        parameters=[clock],
    )


def recorder(folder, namespace, topics, use_sim_time):
    path = Path(folder).expanduser()
    if path.exists():
        raise GaitError(f"record:={folder} exists; name a new folder")
    require_package("record", "ros2bag")
    # --regex is the one way of naming topics that Humble and its successors share.
    names = "|".join(re.escape(posixpath.join(namespace, topic)) for topic in topics)
    command = ["ros2", "bag", "record", "--output", str(path), "--regex", f"^({names})$"]
    return ExecuteProcess(cmd=command + ["--use-sim-time"] * use_sim_time, output="screen")
