"""The ROS parameters, declared from their one definition."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from ckf_gait_ros.core.config import Config, parameter_specs
from ckf_gait_ros.core.errors import ParameterError
from ckf_gait_ros.core.parameters._spec import Spec
from ckf_gait_ros.io.config_file import _own

_SETTABLE = "body.height_m", "body.mass_kg", "body.carried_mass_kg"


def declare_config(node: Node, base: Config, flags: Mapping[str, object]) -> Config:
    """Declare every parameter: `base`, then what ROS was given, then `flags`.

    The node must have declared all that it was given. `Config` does the checking, as ROS would pass
    over a misspelt name and refuse 2 for 2.0. Names outside our groups are the robot's.
    """
    given = {name: each.value for name, each in node.get_parameters_by_prefix("").items()}
    if not isinstance(given.get("use_sim_time", False), bool):
        raise ParameterError(f"use_sim_time must be true or false, not {given['use_sim_time']!r}")
    ours = _own(given)
    for name in given:
        if name != "use_sim_time" and not node.describe_parameter(name).read_only:
            node.undeclare_parameter(name)  # whoever declares it anew gives it a type
        if name not in ours and (close := get_close_matches(name, parameter_specs(), 1, 0.85)):
            node.get_logger().warning(f"{name} is ignored; did you mean {close[0]}?")
    config = base.updated({**ours, **flags})
    values = config.values()
    node.declare_parameters(
        "",
        [(name, values[name], _descriptor(name, spec)) for name, spec in parameter_specs().items()],
        ignore_override=True,
    )
    return config


def follow_body(node: Node, set_body: Callable[[dict[str, object]], None]) -> None:
    """The height and the masses are the only parameters that can be set while a node runs."""

    def on_set(parameters: list[Parameter]) -> SetParametersResult:
        try:
            if changes := {each.name: each.value for each in parameters if each.name in _SETTABLE}:
                set_body(changes)
        except ParameterError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)


def state_body(node: Node, config: Config) -> None:
    """Show the height and the masses of a wearer whose calibration was loaded."""
    values = config.values()
    node.set_parameters_atomically([Parameter(name, value=values[name]) for name in _SETTABLE])


def _descriptor(name: str, spec: Spec) -> ParameterDescriptor:
    unit = f" [{spec.unit}]" if spec.unit else ""
    fixed = name not in _SETTABLE
    descriptor = ParameterDescriptor(description=spec.description + unit, read_only=fixed)
    if spec.choices:
        descriptor.additional_constraints = "one of " + ", ".join(spec.choices)
    if spec.limits:
        low, high = spec.limits
        if spec.zero_is_unset:
            descriptor.additional_constraints = f"0, or at least {low:g}"
            low = min(low, 0)
        if isinstance(spec.default, float):
            span = FloatingPointRange(from_value=float(low), to_value=float(high))
            descriptor.floating_point_range = [span]
        else:
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
    return descriptor
