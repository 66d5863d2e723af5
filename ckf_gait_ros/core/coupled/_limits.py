"""The last check before a pose is called valid."""

import math
from collections.abc import Sequence

from ckf_gait_ros.core.parameters.coupled import CoupledParameters

# Hip flexion, adduction and rotation, and the knee: a little past what a body can do, in rad.
_HIP = math.radians(-50.0), math.radians(145.0)
_ADDUCTION, _ROTATION = math.radians(60.0), math.radians(75.0)
_KNEE_SLACK, _KNEE_MAX = math.radians(10.0), math.radians(160.0)

IMPOSSIBLE = "the pose is not one that a body can take"


def objection(
    angles: Sequence[float],
    rates: Sequence[float],
    stddevs: Sequence[float],
    parameters: CoupledParameters,
) -> str:
    """Why these angles must not be used; empty if they may. A NaN fails every comparison."""
    for leg in (0, 4):
        if not (
            _HIP[0] <= angles[leg] <= _HIP[1]
            and abs(angles[leg + 1]) <= _ADDUCTION
            and abs(angles[leg + 2]) <= _ROTATION
            and parameters.knee_min_rad - _KNEE_SLACK <= angles[leg + 3] <= _KNEE_MAX
        ):
            return IMPOSSIBLE
        if not stddevs[leg + 3] <= parameters.max_stddev_rad:
            return "the pose is too uncertain"
    return "" if math.isfinite(sum(rates) + sum(stddevs)) else "the pose is too uncertain"
