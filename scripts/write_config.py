"""Write config/gait.yaml, the parameter reference, from the definitions: `make config`."""

import dataclasses
import textwrap
from pathlib import Path

import yaml

from ckf_gait_ros.core.config import Config, parameter_specs
from ckf_gait_ros.core.parameters._spec import Spec

PATH = Path(__file__).resolve().parents[1] / "config" / "gait.yaml"
WIDTH = 100
HEADER = """\
# Every parameter, with its default. Copy this file, keep what you change, and pass the copy as
# config:=FILE to ros2 launch, or as --config FILE to ckf-gait. One file serves all the nodes.
# Written by `make config` from ckf_gait_ros/core/parameters/.
/**:
  ros__parameters:"""


def render() -> str:
    lines, last_group = [HEADER], ""
    for name, spec in parameter_specs().items():
        group, _, leaf = name.rpartition(".")
        if group != last_group:
            lines += ["", *_comment(_title(group), "    "), f"    {group}:"]
            last_group = group
        margin = "      " if group else "    "
        lines += _comment(f"{spec.description.rstrip('.')}.{_allowed(spec)}", margin)
        lines.append(f"{margin}{leaf}: {_scalar(spec.default)}")
    return "\n".join(lines) + "\n"


def _title(group: str) -> str:
    kind = next(item.type for item in dataclasses.fields(Config) if item.name == group)
    return kind.__doc__.strip().splitlines()[0]


def _allowed(spec: Spec) -> str:
    if spec.choices:
        return f" One of: {', '.join(spec.choices)}."
    if spec.limits:
        low, high = spec.limits
        start = "0, or from" if spec.zero_is_unset else "From"
        return f" {start} {low:g} to {high:g} {spec.unit}".rstrip() + "."
    return f" In {spec.unit}." if spec.unit else ""


def _scalar(value: object) -> str:
    """In a form that ROS and YAML read as the same type: 1.0e-06, and text always in quotes."""
    style = '"' if isinstance(value, str) else None
    return yaml.safe_dump(value, default_style=style, width=float("inf")).splitlines()[0]


def _comment(text: str, margin: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=f"{margin}# ", subsequent_indent=f"{margin}# ")


if __name__ == "__main__":
    PATH.write_text(render(), encoding="utf-8")
