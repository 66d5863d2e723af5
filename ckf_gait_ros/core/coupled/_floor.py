"""Keeps the shown pose on the floor. No sensor observes height, so the filter's drifts."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._stance import Stance
from ckf_gait_ros.core.estimate import _ON_FOOT, POINTS, Estimate, Pose
from ckf_gait_ros.core.samples import FootContacts

_ANKLES = POINTS.index("left_ankle"), POINTS.index("right_ankle")
_STAIR_M = 0.1  # lower than any stair's rise, and twice the worst drift in a step
_LEVELLING_S = 0.3  # about as long as a foot lies flat
_LONGEST_STEP_S = 0.1  # after a break in the frames, no more than this counts


class Floor:
    """The floor is level, a ramp too, except where a foot lands a stair from the last one."""

    def __init__(self) -> None:
        self._stance = Stance()
        self._level_m = self._landed_m = self._lift_m = self._error_m = 0.0
        self._stamp_ns, self._support, self._followed = 0, -1, False

    def placed(self, estimate: Estimate, contacts: FootContacts, ankle_height_m: float) -> Estimate:
        """`estimate`, with its own pose on the floor."""
        if estimate.pose is None:
            return estimate
        return estimate._replace(pose=self.place(estimate.pose, estimate, contacts, ankle_height_m))

    def place(
        self, pose: Pose, estimate: Estimate, contacts: FootContacts, ankle_height_m: float
    ) -> Pose:
        """`pose` is the estimate's, on a path that has no jumps."""
        dt = min(max((estimate.stamp_ns - self._stamp_ns) * 1e-9, 0.0), _LONGEST_STEP_S)
        self._stamp_ns = estimate.stamp_ns
        self._stance.update(dt, contacts, estimate.activity in _ON_FOOT)
        left_m, right_m = pose.positions[_ANKLES[0]][2], pose.positions[_ANKLES[1]][2]
        support = -1
        if self._stance.left_still and not (self._stance.right_still and right_m < left_m):
            support = 0
        elif self._stance.right_still:
            support = 1
        valid = estimate.valid
        self._followed = self._followed and valid
        if support >= 0:
            sole_m = (right_m if support else left_m) - ankle_height_m
            if support != self._support or not self._followed:
                # From landing to landing, as the heel rises in between.
                rise_m, self._landed_m = sole_m - self._landed_m, sole_m
                if self._followed and abs(rise_m) > _STAIR_M:
                    self._level_m += rise_m
                    if abs(self._level_m) < 0.5 * abs(rise_m):
                        self._level_m = 0.0  # back where it began
            self._error_m, self._followed = sole_m + self._lift_m - self._level_m, valid
        self._support = support
        mended_m = self._error_m * dt / (dt + _LEVELLING_S)
        self._error_m -= mended_m
        self._lift_m -= mended_m
        positions = []
        for position in pose.positions:
            positions.append(vec.add(position, (0.0, 0.0, self._lift_m)))
        return Pose(tuple(positions), pose.orientations)
