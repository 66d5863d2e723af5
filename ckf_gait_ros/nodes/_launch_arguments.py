"""The arguments of both launch files: their declarations, and their checked values.

Launch hands every argument of a parent on to the files that it includes. So one that was not meant
for ours, such as a robot's own `config`, must not stop the launch.
"""

import inspect
import math
import posixpath
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.logging import get_logger
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions

from ckf_gait_ros.core._rig import OPTIONAL, REQUIRED, in_use
from ckf_gait_ros.core.config import ESTIMATORS, Config, parameter_specs
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import JOINTS
from ckf_gait_ros.io.calibration_file import load_calibration
from ckf_gait_ros.io.config_file import load_config


class Argument(NamedTuple):
    default: str | None
    description: str
    read: Callable[[str, str], Any] = lambda name, text: text
    """Takes its name and a text that is not empty. Raises `GaitError`."""


def one_of(*choices: str) -> Callable[[str, str], str]:
    def read(name: str, text: str) -> str:
        if text not in choices:
            raise GaitError(f"{name} must be one of {', '.join(choices)}, not {text!r}")
        return text

    return read


def flag(name: str, text: str) -> bool:
    return one_of("true", "false", "1", "0")(name, text.lower()) in ("true", "1")


def above_zero(name: str, text: str) -> str:
    if not 0.0 < _number(text) < math.inf:
        raise GaitError(f"{name} must be a number above 0, not {text!r}")
    return text


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _of_body(parameter: str, example: str) -> Callable[[str, str], Any]:
    spec = parameter_specs()[parameter]

    def read(name: str, text: str) -> object:
        if math.isnan(_number(text)):
            raise GaitError(f"{name} must be in {spec.unit}, like {example}, not {text!r}")
        return spec.checked(parameter, float(text))

    return read


def _path(name: str, text: str) -> str:
    return str(Path(text).expanduser().absolute())


def _file_for(load: Callable[[str], object]) -> Callable[[str, str], str]:
    def read(name: str, text: str) -> str:
        if not Path(path := _path(name, text)).is_file():
            raise GaitError(f"{name}:={text} is not a file")  # launch_ros would only warn
        load(path)
        return path

    return read


def _new_folder(name: str, text: str) -> str:
    if Path(path := _path(name, text)).exists():
        raise GaitError(f"{name}:={text} exists; name a new folder")
    return path


def _joints(name: str, text: str) -> dict[str, object]:
    values: dict[str, object] = {}
    for pair in filter(None, text.split(",")):
        joint, _, own = map(str.strip, pair.partition("="))
        if joint not in JOINTS or not own.lstrip("-"):
            raise GaitError(f"joints takes JOINT=NAME, for {', '.join(JOINTS)}; not {pair!r}")
        values[f"joints.{joint}_name"] = own.removeprefix("-")
        if own.startswith("-"):
            values[f"joints.{joint}_sign"] = -1.0
    Config().updated(values)
    return values


OF_THE_NODES = {
    "namespace": Argument("", "Of the nodes and their topics; one for each wearer"),
    "frame_prefix": Argument("", "Of the TF frames; empty takes the config's"),
    **{each.launch_argument: Argument(each.topic, "A sensor_msgs/Imu topic") for each in REQUIRED},
    **{
        each.launch_argument: Argument("", "An optional IMU; empty takes the config's")
        for each in OPTIONAL
    },
    "config": Argument(
        "", "A parameter file; empty takes config/gait.yaml", _file_for(load_config)
    ),
    "height": Argument(
        "", "The wearer's height in m; empty takes the config's", _of_body("body.height_m", "1.64")
    ),
    "mass": Argument(
        "", "The wearer's mass in kg; empty takes the config's", _of_body("body.mass_kg", "68")
    ),
    "carried_mass": Argument(
        "", "A robot or a pack that the legs carry, in kg", _of_body("body.carried_mass_kg", "5")
    ),
    "calibration": Argument(
        "", "A saved one; empty takes the config's", _file_for(load_calibration)
    ),
    "autosave": Argument("", "A file that keeps the calibration for a restart", _path),
    "estimator": Argument("", "coupled or paper; empty takes the config's", one_of(*ESTIMATORS)),
    "joints": Argument("", "The robot's encoders: left_knee=knee_l,right_knee=-knee_r", _joints),
    "joints_topic": Argument("", "Their JointState topic; empty takes the config's"),
    "layout": Argument("single", "single or separate processes", one_of("single", "separate")),
    "external_contacts": Argument("false", "true if foot switches replace step_detector", flag),
    "autostart": Argument("", "false waits for a lifecycle manager", flag),
    "respawn": Argument("false", "true starts a node again that has died", flag),
    "use_sim_time": Argument("", "true takes the time from /clock; empty leaves it as set", flag),
    "rviz": Argument("false", "true shows the legs in RViz", flag),
    "record": Argument("", "A new folder, to record the inputs and results in", _new_folder),
}


def declared(arguments: dict[str, Argument]) -> list[Any]:
    return [
        DeclareLaunchArgument(name, default_value=each.default, description=each.description)
        for name, each in arguments.items()
    ]


def values_of(arguments: dict[str, Argument], context: Any, folder: Path) -> dict[str, Any]:
    """None where empty. `folder` holds our launch files."""
    texts, values = context.launch_configurations, {}
    for name, (default, _, read) in arguments.items():
        try:
            text = texts.get(name, default)
            values[name] = read(name, text) if text else None
        except GaitError as error:
            if _is_passed(name, context, folder):
                raise
            get_logger("ckf_gait_ros").warning(
                f"the parent's {name} is not taken for ours: {error}"
            )
            values[name] = read(name, default) if default else None
    joined = posixpath.join("/", texts.get("ros_namespace", ""), values["namespace"] or "")
    return values | {"namespace": posixpath.normpath(joined)}


def _is_passed(name: str, context: Any, folder: Path) -> bool:
    """Whether the include, or the command line, names it.

    An include writes its arguments over the inherited ones before our file sees the context, and
    leaves no trace of itself there. So the stack is searched for that action. Where it is not
    found, every argument counts as ours.
    """
    includes = [
        each
        for frame in inspect.stack(0)
        for each in frame.frame.f_locals.values()
        if isinstance(each, IncludeLaunchDescription)
        and Path(each.launch_description_source.location).resolve().parent == folder.resolve()
    ]
    keys = (key for each in includes for key, _ in each.launch_arguments)
    names = (perform_substitutions(context, normalize_to_list_of_substitutions(k)) for k in keys)
    return not includes or name in names


def config_of(given: dict[str, Any], folder: Path) -> Config:
    """What the nodes will run with, unless a parent sets parameters."""
    file = given["config"] or folder.parent / "config" / "gait.yaml"
    return load_config(file).updated(parameters_of(given))


def input_topics(given: dict[str, Any], config: Config) -> list[str]:
    """The full names of the IMU topics in use, and of any encoders' topic."""
    names = [given[each.launch_argument] or each.topic for each in in_use(config.sync)]
    names += [config.joints.topic] * bool(config.joints.names)
    return [posixpath.join(given["namespace"], name) for name in names]


def parameters_of(given: dict[str, Any]) -> dict[str, object]:
    """The arguments that stand for parameters."""
    values = {
        "estimator": given["estimator"],
        "calibration_file": given["calibration"],
        "body.height_m": given["height"],
        "body.mass_kg": given["mass"],
        "body.carried_mass_kg": given["carried_mass"],
        "node.frame_prefix": given["frame_prefix"],
        "node.autosave_file": given["autosave"],
        "node.autostart": given["autostart"],
        "node.external_contacts": given["external_contacts"] or None,
        "joints.topic": given["joints_topic"],
        **{f"sync.{each.name}": given[each.launch_argument] and True for each in OPTIONAL},
        **(given["joints"] or {}),
    }
    return {name: value for name, value in values.items() if value is not None}
