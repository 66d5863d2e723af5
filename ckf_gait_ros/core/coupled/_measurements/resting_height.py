"""Hips at rest keep their height above the feet, so that an hour adds no drift."""

from typing import Any

from ckf_gait_ros.core._observer.features import PERIOD_S
from ckf_gait_ros.core.coupled._measurements.base import Measurement

_RESTING_M_S = 0.07  # hips on a seat stay below this; the slowest rise does not
_SETTLED_S = 1.5  # until then, the rest is still correcting the height
_MOVED_M = 0.08  # hips that the filter has moved this far have changed their seat
_STDDEV_M = 0.1  # weak, since that height is the filter's own and no new evidence


class RestingHeight(Measurement):
    """Mid-hip's height above the mean of the ankles = what it was when the rest began."""

    def __init__(self, *args: Any) -> None:
        Measurement.__init__(self, *args)
        self._rested_s = self._height_m = 0.0

    def weight(self, row: int) -> float:
        inputs = self.inputs
        if not (inputs.observed and inputs.aided):
            return 0.0
        height_m = self.skeleton.hip_height()
        resting = inputs.stance.both_still() and inputs.hip_speed <= _RESTING_M_S
        self._rested_s = self._rested_s + PERIOD_S if resting else 0.0
        if self._rested_s > _SETTLED_S and abs(height_m - self._height_m) <= _MOVED_M:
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
