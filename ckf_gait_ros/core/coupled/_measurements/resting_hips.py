"""Hips that the sensors show to be nearly still have nearly no speed.

Through the covariance, this also corrects the height that was integrated during a movement.
"""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals.displacement import likely_speed
from ckf_gait_ros.core.coupled._measurements.base import Measurement

_MOVING_RAD_S = 0.5  # past this, the bound on the speed is too wide to be of use
_NOISE_M_S = 0.01  # what the observer gives at rest


class RestingHips(Measurement):
    """Mid-hip's velocity = 0, in the world's axes. It neglects the gyroscope's bias."""

    ROWS = 3

    def weight(self, row: int) -> float:
        return 1.0 if self.inputs.observed and self.inputs.motion < _MOVING_RAD_S else 0.0

    def linearise(self, row: int) -> float:
        return -self.sensor.velocity_row(self.kalman, vec.basis(row))

    def stddev(self, row: int) -> float:
        return likely_speed(self.inputs.motion, row) + self.inputs.unseen_speed(0, _NOISE_M_S)
