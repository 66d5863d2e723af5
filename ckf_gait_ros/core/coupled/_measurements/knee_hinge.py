"""The knee is a hinge, so the hip lies in its plane."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement


class KneeHinge(Measurement):
    """τ · y = 0, where y is the knee's axis."""

    IN_NIS = True

    def linearise(self, row: int) -> float:
        leg, axis = self.leg, vec.y_axis(self.sensor.segment)
        leg.add_thigh(axis, (0.0, 0.0, 0.0), vec.cross(axis, leg.thigh))
        return -vec.dot(leg.thigh, axis)

    def stddev(self, row: int) -> float:
        return self.inputs.hinge_stddev_m + self.leg.spine_slack_m()
