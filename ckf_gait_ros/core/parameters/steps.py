"""Detecting initial contact and toe-off."""

from dataclasses import dataclass

from ckf_gait_ros.core.errors import ParameterError
from ckf_gait_ros.core.parameters._spec import check_fields, parameter


@dataclass(frozen=True, kw_only=True)
class StepParameters:
    """Detecting initial contact and toe-off."""

    lift_speed_m_s: float = parameter(
        0.2,
        "The ankle speed that starts a step; lower finds weaker steps, and more false ones",
        "m/s",
        (0.05, 1.0),
    )
    min_swing_s: float = parameter(0.1, "The shortest swing", "s", (0.02, 1.0))
    max_swing_s: float = parameter(
        2.0, "The longest swing; a foot then counts as on the ground", "s", (0.5, 10.0)
    )
    min_stance_s: float = parameter(0.25, "The shortest stance", "s", (0.05, 1.0))

    def __post_init__(self) -> None:
        check_fields(self, "steps.")
        if self.max_swing_s <= self.min_swing_s:
            raise ParameterError(
                f"steps.max_swing_s ({self.max_swing_s:g} s) must be more than "
                f"steps.min_swing_s ({self.min_swing_s:g} s)"
            )
