"""The constants of the paper's filter and step detector."""

from dataclasses import dataclass

from ckf_gait_ros.core.parameters._spec import check_fields, parameter

_VARIANCE = (1e-8, 1e6)


@dataclass(frozen=True, kw_only=True)
class PaperParameters:
    """The constants of the paper's filter and step detector."""

    initial_variance: float = parameter(
        0.5, "Of each position and velocity at the start, P0", "m² or m²/s²", _VARIANCE
    )
    acc_variance_m2_s4: float = parameter(100.0, "Process noise, σ²acc", "m²/s⁴", (1e-6, 1e6))
    pelvis_xy_variance_m2: float = parameter(
        100.0, "Of the pelvis lying midway between the ankles", "m²", _VARIANCE
    )
    pelvis_z_variance_m2: float = parameter(
        0.1, "Of the pelvis staying at its standing height", "m²", _VARIANCE
    )
    zero_velocity_variance_m2_s2: float = parameter(
        0.01, "Of an ankle in contact being at rest", "m²/s²", _VARIANCE
    )
    floor_variance_m2: float = parameter(
        1e-4, "Of an ankle in contact being at floor level", "m²", _VARIANCE
    )
    limiter_variance_m2: float = parameter(
        100.0, "Of the covariance limiter, σ²lim; the authors' stored runs use 1e4", "m²", _VARIANCE
    )
    left_knee_min_deg: float = parameter(
        0.0, "The least left knee flexion, α_min", "°", (-20.0, 45.0)
    )
    right_knee_min_deg: float = parameter(
        0.0, "The least right knee flexion, α_min", "°", (-20.0, 45.0)
    )
    knee_max_deg: float = parameter(
        180.0, "The most knee flexion, α_max; the authors' stored runs use 160", "°", (50.0, 180.0)
    )
    constraint_weakening: float = parameter(
        0.1, "The share of S that softens the constraints in the first round", "", (1e-6, 10.0)
    )
    constraint_decay: float = parameter(
        1.0, "The softening falls by e to this power each round", "", (0.0, 10.0)
    )
    constraint_stop_ratio: float = parameter(
        100.0,
        "The rounds stop once each constraint is this much tighter than its states",
        "",
        (1.0, 1e8),
    )
    constraint_stop_variance_m2: float = parameter(
        1e-10, "A constraint with less variance than this counts as met", "m²", (1e-14, 1e-2)
    )
    constraint_max_rounds: int = parameter(
        20, "The most rounds in one step; about three are usual", "", (1, 500)
    )

    contact_window_s: float = parameter(
        0.25, "The trailing window of the variance step detector", "s", (0.05, 1.0)
    )
    contact_variance_m2_s4: float = parameter(
        1.0, "A foot is in contact below this variance of acceleration", "m²/s⁴", (1e-3, 100.0)
    )
    toe_off_ratio: float = parameter(
        4.0, "Toe-off is reported at this many times the contact variance", "", (1.0, 100.0)
    )

    tilt_time_s: float = parameter(
        3.0, "How slowly VQF's tilt follows the accelerometer", "s", (0.5, 30.0)
    )
    heading_time_s: float = parameter(
        5.0, "How slowly each shank's heading is drawn to the pelvis's", "s", (0.5, 3600.0)
    )
    rate_smoothing_s: float = parameter(
        0.03, "The time constant of the low-pass on joint rates", "s", (0.0, 0.5)
    )

    max_contact_gap_s: float = parameter(
        2.5,
        "Not valid after this long with no contact of one foot, or half as long of both",
        "s",
        (0.5, 3600.0),
    )
    max_climb_m: float = parameter(
        0.25, "Not valid once an ankle gains or loses this height in a stride", "m", (0.02, 100.0)
    )
    max_pelvis_drop_m: float = parameter(
        0.1,
        "Not valid once the pelvis sinks or rises this far in about a second",
        "m",
        (0.02, 100.0),
    )
    max_lean_deg: float = parameter(
        10.0, "Not valid once both planted shanks lean this far the same way", "°", (2.0, 90.0)
    )
    max_recline_deg: float = parameter(
        17.0, "Not valid once the pelvis stays tilted back this far", "°", (2.0, 90.0)
    )

    def __post_init__(self) -> None:
        check_fields(self, "paper.")
