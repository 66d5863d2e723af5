"""The thigh keeps its length."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement

_SEATED_M = 0.1  # a bent spine moves the pelvis's sensor against the hips


class ThighLength(Measurement):
    """|τ| = l."""

    IN_NIS = True

    def linearise(self, row: int) -> float:
        leg = self.leg
        leg.add_thigh(vec.unit(leg.thigh), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
        return leg.length - vec.norm(leg.thigh)

    def stddev(self, row: int) -> float:
        return self.inputs.parameters.thigh_stddev_m + _SEATED_M * self.leg.elevation() ** 2
