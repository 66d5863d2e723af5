"""Up is where a thigh's sensor finds it by itself."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement

_RESTING_RAD, _MOVING_RAD = 0.03, 0.15  # in motion, its tilt filter's error lasts for a stride


class ThighTilt(Measurement):
    """The two level parts of R up = 0."""

    ROWS = 2

    def weight(self, row: int) -> float:
        return 1.0 * (self.inputs.observed and self.attitude.active)

    def linearise(self, row: int) -> float:
        up, level = vec.rotate(self.attitude.orientation, self.attitude.signals.up), vec.basis(row)
        self.kalman.add3(self.attitude.at_attitude, vec.cross(up, level))
        return -vec.dot(up, level)

    def stddev(self, row: int) -> float:
        return _RESTING_RAD if self.attitude.signals.rests else _MOVING_RAD
