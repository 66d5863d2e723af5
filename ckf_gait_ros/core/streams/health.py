"""How each sensor's stream is doing, for diagnostics and `ckf-gait check`."""

from typing import NamedTuple


class SensorHealth(NamedTuple):
    """One stream. The rate and the loss cover the last seconds; the counts, the whole run."""

    samples: int = 0
    """How many arrived."""
    rate_hz: float = 0.0
    """The rate at which the sensor samples; 0 until it is known."""
    loss: float = 0.0
    """The share of its samples that never came or were unusable, 0 to 1."""
    skew_s: float = 0.0
    """How far its stamps run ahead of the other sensors', judged by the times of arrival."""
    fault: str = ""
    """Why its data cannot be trusted now; empty when it can."""
    corrections: tuple[str, ...] = ()
    """What is being corrected, in a few words each."""
    kept: int = 0
    """How many were used: no duplicates, and none that came too late."""
    lost: int = 0
    """How many samples never came or were unusable."""
    gaps: int = 0
    """How often its stamps jumped, or skipped more than can be bridged."""
    orientation: str = "none"
    """The driver's orientation: "none", "usable", or "set aside" and why."""
    gravity_m_s2: float = 0.0
    """What gravity reads in its acceleration, after any correction; 0 until it is known."""
