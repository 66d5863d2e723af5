"""Reading parameters from YAML: a ROS parameter file, or plain nested or dotted names."""

import fnmatch
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import ParameterError
from ckf_gait_ros.io._yaml import read_yaml

_SECTION = "ros__parameters"
_NODES = ("gait_node", "imu_sync", "step_detector", "estimator")
_ROS_OWN = ("use_sim_time", "qos_overrides", "start_type_description_service")


def load_config(path: str | os.PathLike[str], base: Config | None = None) -> Config:
    """`base`, or the defaults, with the parameters that the file sets.

    Of a ROS parameter file, the sections for this package's nodes and for wildcards are read.
    Raises `ParameterError`, which names the file and the parameter.
    """
    content = read_yaml(Path(path), "configuration", ParameterError)
    try:
        return (base or Config()).updated(_values(content))
    except ParameterError as error:
        raise ParameterError(f"{path}: {error}") from None


def _values(content: dict[str, Any]) -> dict[str, object]:
    leaves = list(_leaves(content, ()))
    sections: dict[str, dict[str, object]] = {}
    has_sections = any(_SECTION in keys for keys, _ in leaves)
    for keys, value in leaves:
        if _SECTION in keys:
            split = keys.index(_SECTION)
            node, name = "/".join(keys[:split]), ".".join(keys[split + 1 :])
        elif has_sections:
            raise ParameterError(f"{'.'.join(keys)} stands outside {_SECTION}; indent it below")
        else:
            node, name = "", ".".join(keys)
        section = sections.setdefault(node, {})
        if name in section:
            raise ParameterError(f"{name} is given twice")
        if name and name.split(".")[0] not in _ROS_OWN:
            section[name] = value
    ours = {node: section for node, section in sections.items() if _is_ours(node)}
    if sections and not ours:
        raise ParameterError(
            f"it has parameters only for {', '.join(sections)}; "
            f"put ours under /** or one of {', '.join(_NODES)}"
        )
    general = {node: ours.pop(node) for node in list(ours) if node.endswith("*")}
    return _own(_agreed(general)) | _agreed(ours)


def _own(values: dict[str, object]) -> dict[str, object]:
    """Of parameters for all nodes, those in our groups. The others are the robot's."""
    groups = {name.split(".")[0] for name in Config().values()}
    return {name: value for name, value in values.items() if name.split(".")[0] in groups}


def _leaves(group: dict[str, Any], above: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in group.items():
        if isinstance(value, dict):
            yield from _leaves(value, (*above, key))
        elif value is not None or not _is_group(key):  # a group may be all commented out
            yield (*above, key), value


def _is_group(key: str) -> bool:
    return key == _SECTION or any(name.startswith(key + ".") for name in Config().values())


def _is_ours(node: str) -> bool:
    name = node.rpartition("/")[2]
    return not node or any(fnmatch.fnmatchcase(own, name) for own in _NODES)


def _agreed(sections: dict[str, dict[str, object]]) -> dict[str, object]:
    """The sections as one. Two wearers' sections may differ, and then neither can be chosen."""
    values: dict[str, object] = {}
    origin: dict[str, str] = {}
    for node, section in sections.items():
        for name, value in section.items():
            if name in values and values[name] != value:
                raise ParameterError(
                    f"{name} is {values[name]!r} for {origin[name]} but {value!r} for {node}; "
                    "give a file with one value"
                )
            values[name], origin[name] = value, node
    return values
