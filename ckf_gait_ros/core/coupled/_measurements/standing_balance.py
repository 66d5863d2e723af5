"""People stand with the hips over the feet, so a shank that leans far forwards has a bent knee.

Walking shows the shank's lean in the standing pose, and hardly shows that knee. Without this, the
whole curve of a wearer who stands with bent knees is too high by that bend.
"""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement

_LEG_LEAN = 0.065  # a straight leg leans forwards by 3°; a margin keeps noise from adding up
_STDDEV_RAD, _WEIGHT = 0.05, 0.1  # how people differ; the same error comes at every prediction


class StandingBalance(Measurement):
    """α₀ ≥ 2 (the sine of the shank's lean − the leg's), while that is not met."""

    def weight(self, row: int) -> float:
        return _WEIGHT * (self.inputs.observed and self._shortfall() > 0.0)

    def linearise(self, row: int) -> float:
        slope = vec.cross((2.0, 0.0, 0.0), self.sensor.standing_up())
        self.kalman.add(self.leg.at_standing_knee, 1.0)
        self.kalman.add3(self.sensor.at_mounting, slope)
        return self._shortfall()

    def stddev(self, row: int) -> float:
        return _STDDEV_RAD

    def _shortfall(self) -> float:
        return 2.0 * (-self.sensor.standing_up()[0] - _LEG_LEAN) - self.leg.standing_knee
