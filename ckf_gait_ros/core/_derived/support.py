"""What carries the body: a seat or the floor, or else the feet, and each one's share."""

import math

from ckf_gait_ros.core._derived.limb import Limb
from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.samples import Vec

_CLEAR_M = 0.04  # hips and knees this far above the lower ankle are off the floor
_LONGEST_S = 1.2  # no flight lasts longer, and a longer double support is a halt
# The hips' place tells little of the shares if the feet are closer than the first of these. Along
# the feet it counts by the second, as the trunk leans and the pressure moves from heel to toe.
_BASE_M, _ALONG = 0.12, 0.3
# A double support's length in s, and the trailing shank's turn in it in rad, until the wearer's own
# are known; and how much of those is learned from each step.
_FIRST, _LEARNING = (0.15, 0.45, 0.0), 0.4


class Support:
    """Each foot has its share of the vertical force, and both have 0 in a flight."""

    def __init__(self, handover: Vec) -> None:
        self._handover = handover
        self._usual, self._done, self._trailing = [_FIRST, _FIRST], (0.0, 0.0, 0.0), 0
        self._flight_s = self.left_share = self.right_share = 0.0

    def is_on_feet(self, frame: Frame, left: Limb, right: Limb) -> bool:
        """Whether the feet alone carry the body."""
        sole_m = min(left.ankle[2], right.ankle[2])
        hips_m = 0.5 * (left.hip[2] + right.hip[2]) - sole_m
        self._flight_s = 0.0 if left.down or right.down else self._flight_s + frame.dt
        on_floor = min(hips_m, left.knee[2] - sole_m, right.knee[2] - sole_m) < _CLEAR_M
        carried = frame.on_seat or self._flight_s > _LONGEST_S
        return not (carried or on_floor or frame.solution.lying)

    def share_out(self, dt: float, left: Limb, right: Limb, stepping: float) -> None:
        """In standing, the lever rule. In a step, the load passes over as in this leg's last ones.

        How far it has passed is told by the time, and by how far the trailing shank has turned.
        """
        if not (left.down and right.down):
            if 0.0 < self._done[0] < _LONGEST_S:
                usual = self._usual[self._trailing]
                self._usual[self._trailing] = vec.toward(usual, self._done, _LEARNING)
            self._done = (0.0, 0.0, 0.0)
            self.left_share, self.right_share = float(left.down), float(right.down)
            return
        self._trailing = 1 if left.stance_s < right.stance_s else 0
        turning = abs(right.rate if self._trailing else left.rate)
        done = vec.add_scaled(self._done, (1.0, turning, 0.0), 0.5 * dt)  # it began between frames
        self._done = vec.add_scaled(self._done, (1.0, turning, 0.0), dt)
        ahead = vec.unit(vec.add(left.ahead, right.ahead))
        base = _weighed(vec.sub(left.ankle, right.ankle), ahead)
        hips = vec.toward(vec.sub(left.hip, left.ankle), vec.sub(right.hip, right.ankle), 0.5)
        leftwards = vec.dot(_weighed(hips, ahead), base) / (vec.dot(base, base) + _BASE_M * _BASE_M)
        sign, usual = 2.0 * self._trailing - 1.0, self._usual[self._trailing]
        passed = 0.5 * (done[0] / usual[0] + done[1] / usual[1])
        leading = math.tanh(vec.dot(self._handover, (1.0, passed, sign * leftwards)))
        # A foot that is held up may count as down, so the hips' place counts for more then.
        leftwards *= 1.0 + abs(left.ankle[2] - right.ankle[2]) / _BASE_M
        standing = min(max(0.5 + leftwards, 0.0), 1.0)
        self.left_share = standing + stepping * (0.5 + 0.5 * sign * leading - standing)
        self.right_share = 1.0 - self.left_share


def _weighed(way: Vec, ahead: Vec) -> Vec:
    """Its level part, as far as the lever rule can trust it."""
    return vec.add_scaled((way[0], way[1], 0.0), ahead, (_ALONG - 1.0) * vec.dot(way, ahead))
