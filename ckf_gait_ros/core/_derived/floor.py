"""Keeps the shown pose on the floor. No sensor observes height, so the filter's drifts."""

from ckf_gait_ros.core._derived.slope import LEVEL_RAD, Slope
from ckf_gait_ros.core._frame import SITTING, Frame
from ckf_gait_ros.core.coupled._stance import STAIR_M, Stance
from ckf_gait_ros.core.estimate import _ON_FOOT, Activity
from ckf_gait_ros.core.samples import Vec

_STAIRS = Activity.STAIRS_UP, Activity.STAIRS_DOWN
_LEVELLING_S = 0.3  # about as long as a foot lies flat
_LONGEST_STEP_S = 0.1  # after a break in the frames, no more than this counts


class Floor:
    """The floor is level, except where a step climbs a stair, or the strides show a `slope`."""

    def __init__(self) -> None:
        self._stance, self.slope = Stance(), Slope()
        self._level_m = self._landed_m = self._sole_m = self._lift_m = self._error_m = 0.0
        self._stamp_ns, self._support, self._landings, self._followed = 0, -1, 0, False

    def update(self, frame: Frame, left: Vec, right: Vec, ankle_height_m: float) -> float:
        """How far to lift the pose. The ankles are its solution's, on a path that has no jumps."""
        solution = frame.solution
        dt = min(max((frame.stamp_ns - self._stamp_ns) * 1e-9, 0.0), _LONGEST_STEP_S)
        self._stamp_ns = frame.stamp_ns
        planted = self._stance.both_still()
        self._stance.update(dt, frame.contacts, solution.activity in _ON_FOOT)
        left_m, right_m = left[2], right[2]
        support = -1
        if self._stance.left_still and not (self._stance.right_still and right_m < left_m):
            support = 0
        elif self._stance.right_still:
            support = 1
        valid = solution.valid
        if self._followed and (not valid or dt == _LONGEST_STEP_S):
            self._followed = False
            self.slope.reset()
        elif solution.activity is SITTING:  # the way to a seat and back bends the height
            self.slope.reset()
        if support >= 0:
            sole_m = (right_m if support else left_m) - ankle_height_m
            if valid and support != self._support and self._stance.landings != self._landings:
                self._landings = self._stance.landings
                self.slope.add(support, right if support else left)
                if self._followed and solution.activity is not Activity.RUNNING:
                    self._climb(sole_m - self._landed_m, solution.activity)
                self._landed_m = sole_m  # from landing to landing, as the heel rises in between
            elif self._stance.both_still() or not self._followed:
                self._landed_m = sole_m
            if planted and self._stance.both_still():
                self._lift_m -= sole_m - self._sole_m  # planted feet do not follow a correction
            self._sole_m = sole_m
            self._error_m, self._followed = sole_m + self._lift_m - self._level_m, valid
        self._support = support
        mended_m = self._error_m * dt / (dt + _LEVELLING_S)
        self._error_m -= mended_m
        self._lift_m -= mended_m
        return self._lift_m

    def _climb(self, rise_m: float, activity: Activity) -> None:
        slope = self.slope.rad * (1.0 if rise_m > 0.0 else -1.0)
        stair = abs(rise_m) > STAIR_M and (activity in _STAIRS or not slope < LEVEL_RAD)
        if stair or (slope > LEVEL_RAD and activity in _ON_FOOT):
            self._level_m += rise_m
            if stair and abs(self._level_m) < 0.5 * abs(rise_m):
                self._level_m = 0.0  # back where it began
