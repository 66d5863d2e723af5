"""Hips at rest keep their height above the feet, so that an hour adds no drift."""

from typing import Any

from ckf_gait_ros.core.coupled._measurements.base import Measurement

_RESTING_M_S = 0.07  # hips on a seat stay below this; the slowest rise does not
_MOVED_M = 0.08  # hips that the filter has moved this far have changed their seat
_STDDEV_M = 0.1  # weak, since that height is the filter's own and no new evidence


class RestingHeight(Measurement):
    """Mid-hip's height above the mean of the ankles = what it was when the rest began."""

    def __init__(self, *args: Any) -> None:
        Measurement.__init__(self, *args)
        self._planted, self._height_m = False, 0.0

    def weight(self, row: int) -> float:
        inputs = self.inputs
        if not (inputs.observed and inputs.aided):
            return 0.0
        height_m, was_planted = self.skeleton.hip_height(), self._planted
        self._planted = inputs.stance.both_still()
        resting = was_planted and self._planted and inputs.hip_speed <= _RESTING_M_S
        if resting and abs(height_m - self._height_m) <= _MOVED_M:
            return inputs.period_weight
        self._height_m = height_m
        return 0.0

    def linearise(self, row: int) -> float:
        self.skeleton.pelvis.add_joint_position(self.kalman, (0.0, 0.0, 1.0))
        self.skeleton.left.shank.add_joint_position(self.kalman, (0.0, 0.0, -0.5))
        self.skeleton.right.shank.add_joint_position(self.kalman, (0.0, 0.0, -0.5))
        return self._height_m - self.skeleton.hip_height()

    def stddev(self, row: int) -> float:
        return _STDDEV_M
