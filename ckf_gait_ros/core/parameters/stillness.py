"""Detecting an ankle at rest."""

from dataclasses import dataclass

from ckf_gait_ros.core.parameters._spec import check_fields, parameter


@dataclass(frozen=True, kw_only=True)
class StillnessParameters:
    """A false stillness in swing does far more harm than a missed one, so raise these with care."""

    max_acc_m_s2: float = parameter(
        2.0, "The greatest free acceleration of a still shank sensor", "m/s²", (0.1, 10.0)
    )
    max_rate_rad_s: float = parameter(
        2.5, "The fastest turn of a still shank", "rad/s", (0.1, 10.0)
    )
    max_speed_m_s: float = parameter(
        0.125,
        "The speed that a planted shank sensor may gather and remain still",
        "m/s",
        (0.02, 5.0),
    )
    smoothing_s: float = parameter(
        0.03, "The time constant that smooths the acceleration", "s", (0.0, 0.5)
    )

    def __post_init__(self) -> None:
        check_fields(self, "stillness.")
