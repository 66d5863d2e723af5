"""The thigh is raised as far as a sensor on it is."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement

_STDDEV_RAD, _WEIGHT = 0.035, 0.25  # muscle turns the sensor, for several samples at a time
_MEMORY = 3.0  # samples at 100 Hz, over which the innovation is averaged: a heel strike is briefer


class ThighFlexion(Measurement):
    """φ − s = the angle of the sensor's long axis from the vertical, about the knee's axis."""

    def weight(self, row: int) -> float:
        return _WEIGHT * self.inputs.frame_weight * self.attitude.active

    def linearise(self, row: int) -> float:
        to_hip = vec.z_axis(self.attitude.segment)
        return -self.leg.raise_from_row(to_hip, self.attitude.at_attitude)

    def stddev(self, row: int) -> float:
        return _STDDEV_RAD

    def update(self) -> float:
        nis, attitude, samples = Measurement.update(self), self.attitude, self.inputs.frame_weight
        gain = attitude.active * samples / (samples + _MEMORY)
        attitude.innovation += (self.residual - attitude.innovation) * gain
        return nis
