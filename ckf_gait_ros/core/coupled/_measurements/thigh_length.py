"""The thigh keeps its length."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement
from ckf_gait_ros.core.estimate import Activity

# At a right angle of the knee, on the way down a stair. The loaded knee's centre moves, and a stiff
# thigh then forces the hip round the wrong side of it. In walking, that stiffness shows faults.
_BENT_M, _STAIRS_DOWN = 0.03, int(Activity.STAIRS_DOWN)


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
        descending = self.inputs.prediction.probability_of(_STAIRS_DOWN)
        slack_m = _BENT_M * bend * descending + leg.spine_slack_m()
        return self.inputs.thigh_stddev_m + slack_m
