"""The thigh keeps its length."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement

_SEATED_M = 0.1  # a bent spine moves the pelvis's sensor against the hips
# At a right angle of the knee. Its centre moves, and the shank's length is a guess. A stiffer thigh
# can force the hip round the wrong side of the knee on the way down a stair.
_BENT_M = 0.02


class ThighLength(Measurement):
    """|τ| = l."""

    IN_NIS = True

    def linearise(self, row: int) -> float:
        leg = self.leg
        leg.add_thigh(vec.unit(leg.thigh), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
        return leg.length - vec.norm(leg.thigh)

    def stddev(self, row: int) -> float:
        leg = self.leg
        bend = 1.0 - vec.dot(vec.unit(leg.thigh), vec.z_axis(self.sensor.segment))
        slack_m = _BENT_M * bend + _SEATED_M * leg.elevation() ** 2
        return self.inputs.parameters.thigh_stddev_m + slack_m
