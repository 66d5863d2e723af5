"""A seat stops the hips, so the vertical speed that is left after a landing is an error."""

from ckf_gait_ros.core.coupled._measurements.base import Measurement
from ckf_gait_ros.core.estimate import Activity

_SEATED = 0.7  # the probability of sitting, which a descent reaches only at its end
_STDDEV_M_S = 0.015  # a cushion yields a little


class SeatContact(Measurement):
    """Mid-hip's vertical velocity = 0. It neglects the gyroscope's bias."""

    def weight(self, row: int) -> float:
        prediction = self.inputs.prediction
        if self.inputs.measured:  # an encoder shows a rise sooner than the observer does
            return 0.0
        known = self.inputs.observed and self.inputs.aided and prediction.posture_known
        return 1.0 if known and prediction.probability_of(Activity.SITTING) > _SEATED else 0.0

    def linearise(self, row: int) -> float:
        return -self.sensor.velocity_row(self.kalman, (0.0, 0.0, 1.0))

    def stddev(self, row: int) -> float:
        return _STDDEV_M_S
