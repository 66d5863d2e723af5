"""Detecting initial contact and toe-off."""

from dataclasses import dataclass

from ckf_gait_ros.core.parameters._spec import check_fields, parameter


@dataclass(frozen=True, kw_only=True)
class StepParameters:
    """Detecting initial contact and toe-off."""

    min_swing_s: float = parameter(0.1, "The shortest swing", "s", (0.02, 1.0))

    def __post_init__(self) -> None:
        check_fields(self, "steps.")
