"""A thigh's sensor and the shank share the knee's axis, which gives that sensor its heading."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement

_SIDEWAYS_RAD, _TWIST_RAD = 0.25, 0.6  # few legs are straight; and muscle turns about the bone


class ThighHinge(Measurement):
    """The sensor's long axis, and then its forward axis, · the shank's ŷ = 0."""

    ROWS = 2

    def weight(self, row: int) -> float:
        return 1.0 * (self.inputs.observed and self.attitude.active)

    def linearise(self, row: int) -> float:
        own = vec.rotate(self.attitude.segment, vec.basis(0 if row else 2))
        axis = vec.y_axis(self.sensor.segment)
        self.kalman.add3(self.attitude.at_attitude, vec.cross(own, axis))
        self.sensor.add_segment_attitude(self.kalman, vec.cross(axis, own))
        return -vec.dot(own, axis)

    def stddev(self, row: int) -> float:
        return _TWIST_RAD if row else _SIDEWAYS_RAD
