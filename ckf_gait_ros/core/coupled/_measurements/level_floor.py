"""Two still ankles are level, unless they are a stair apart."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._measurements.base import Measurement
from ckf_gait_ros.core.coupled._stance import STAIR_M

_STDDEV_M, _SLOPE = 0.03, 0.15  # a heel may be raised, and the floor may be a ramp


class LevelFloor(Measurement):
    """The left ankle's height less the right's = 0."""

    def weight(self, row: int) -> float:
        if not (self.inputs.observed and self.inputs.stance.both_still()):
            return 0.0
        return self.inputs.period_weight * (abs(self.skeleton.between_ankles()[2]) < STAIR_M)

    def linearise(self, row: int) -> float:
        self.skeleton.left.shank.add_joint_position(self.kalman, (0.0, 0.0, 1.0))
        self.skeleton.right.shank.add_joint_position(self.kalman, (0.0, 0.0, -1.0))
        return -self.skeleton.between_ankles()[2]

    def stddev(self, row: int) -> float:
        forwards = vec.x_axis(self.skeleton.pelvis.segment)
        return _STDDEV_M + _SLOPE * abs(vec.dot(self.skeleton.between_ankles(), forwards))
