"""At rest, what a gyroscope reads about the vertical is its bias."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement

_RESTING_S = 1.0  # longer than any pause within a movement
_STDDEV_RAD_S = 0.03  # postural sway


class ZeroRate(Measurement):
    """The vertical part of ω = 0. It neglects the attitude's term δθ × ω, as ω is near zero."""

    def weight(self, row: int) -> float:
        inputs = self.inputs
        return inputs.period_weight * (inputs.observed and inputs.frame.rest_s > _RESTING_S)

    def linearise(self, row: int) -> float:
        sensor = self.sensor
        self.kalman.add3(sensor.at_gyro_bias, vec.unrotate(sensor.orientation, (0.0, 0.0, -1.0)))
        return -sensor.rate[2]

    def stddev(self, row: int) -> float:
        return _STDDEV_RAD_S
