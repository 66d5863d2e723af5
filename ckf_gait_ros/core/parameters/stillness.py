"""Detecting an ankle at rest."""

from dataclasses import dataclass

from ckf_gait_ros.core.parameters._spec import check_fields, parameter


@dataclass(frozen=True, kw_only=True)
class StillnessParameters:
    """Detecting an ankle at rest."""

    max_rate_rad_s: float = parameter(
        2.5, "The fastest turn of a still shank", "rad/s", (0.1, 10.0)
    )

    def __post_init__(self) -> None:
        check_fields(self, "stillness.")
