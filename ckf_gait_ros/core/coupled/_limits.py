"""The last check before a pose is called valid."""

import math

IMPOSSIBLE = "the pose is not one that a body can take"
_UNCERTAIN = "the pose is too uncertain"

# A little past what a body can do, in rad.
_HIP_EXTENSION, _HIP_FLEXION, _ADDUCTION, _ROTATION = 0.87, 2.53, 1.05, 1.31
_KNEE_SLACK, _KNEE_FLEXION = 0.175, 2.79


def objection(
    angles: tuple, rates: tuple, stddevs: tuple, knee_min: float, max_stddev: float
) -> str:
    """Why these angles must not be used; empty if they may. A NaN fails every comparison."""
    total = 0.0
    for leg in range(2):
        flexion, adduction = angles[4 * leg], angles[4 * leg + 1]
        rotation, knee = angles[4 * leg + 2], angles[4 * leg + 3]
        if not (
            -_HIP_EXTENSION <= flexion <= _HIP_FLEXION
            and abs(adduction) <= _ADDUCTION
            and abs(rotation) <= _ROTATION
            and knee_min - _KNEE_SLACK <= knee <= _KNEE_FLEXION
        ):
            return IMPOSSIBLE
    for angle in range(8):
        rate, stddev = rates[angle], stddevs[angle]
        total += rate + stddev
        if angle % 4 == 3 and not stddev <= max_stddev:
            return _UNCERTAIN
    return "" if math.isfinite(total) else _UNCERTAIN
