"""The zero-velocity update: an ankle that looks still is at rest."""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement

# The foot rolls under a still ankle, and the heel starts to rise before that shows.
_BY_ACC_S, _BY_RATE_M, _VERTICAL_FACTOR = 0.1, 0.1, 2.0
_NOISE_M_S = 0.05  # what the observer gives for a planted foot


class ZeroVelocity(Measurement):
    """v + ω × r = 0, in the world's axes. It neglects the gyroscope's bias in ω."""

    ROWS = 3

    def weight(self, row: int) -> float:
        return self.inputs.frame_weight * self.inputs.stance.is_still(self.leg.side)

    def linearise(self, row: int) -> float:
        return -self.sensor.velocity_row(self.kalman, vec.basis(row))

    def stddev(self, row: int) -> float:
        least = self.inputs.still_ankle_stddev_m_s
        acc, rate = vec.norm(self.sensor.free_acc), vec.norm(self.sensor.rate)
        stddev = math.sqrt(least**2 + (_BY_ACC_S * acc) ** 2 + (_BY_RATE_M * rate) ** 2)
        glide = self.inputs.unseen_speed(self.sensor.number, _NOISE_M_S)
        return (stddev * _VERTICAL_FACTOR if row == 2 else stddev) + glide
