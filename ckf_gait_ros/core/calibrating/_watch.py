"""Checking, while the wearer walks, that the sensors are where the calibration has them."""

import math
from collections import deque

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.calibrating._placement import describe, legs_swapped, moved_sensors
from ckf_gait_ros.core.calibrating._recent import RecentWalking
from ckf_gait_ros.core.calibrating._slip import SlipDetector
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.estimate import Estimate, Pose, Status
from ckf_gait_ros.core.samples import LEFT_SHANK, RIGHT_SHANK, FootContacts, ImuFrame

_SPAN_S = 6
_TICK_NS = 1_000_000_000
_TICKS_WHILE_WELL = 3  # a check costs about a millisecond
_MIN_ADVANCE_M = 0.15  # each second
_BRISK_M = 0.45
_STRIDE_S = 0.6, 3.0
_MIN_STRIDE_M, _STAIR_M = 0.2, 0.12
_MAX_CLIMB = 0.08
_MIN_STRAIGHTNESS = 0.85
_STRIKES_TO_DOUBT, _STRIKES_TO_BE_CERTAIN = 2, 3


class PlacementWatch:
    """Compares each stride with the usual one, and the mounting with a guess from the last steps.

    A guess takes the walk to be straight ahead on the level, so it counts only where the
    estimate says so, or where the estimator cannot follow at all. Once `certain`, calibrate anew.
    """

    def __init__(self, calibration: Calibration) -> None:
        self.certain = False
        self._calibration = calibration
        self._walking = RecentWalking(calibration.body, _SPAN_S)
        self._slips = SlipDetector(calibration)
        self._tick_ns: int | None = None
        self._pose: Pose | None = None
        self._plain: deque[bool] = deque(maxlen=_SPAN_S)
        self._advances: deque[float] = deque([0.0], maxlen=3)
        self._lost_ticks = self._skipped = self._strikes = 0
        self._confirmed = False
        self._misplaced = self._slipped = ""
        self._was_on_ground = True
        self._contact: Estimate | None = None

    def update(self, frame: ImuFrame, contacts: FootContacts, estimate: Estimate) -> str:
        """What is wrong; empty while all is well."""
        self._walking.add(frame)
        on_ground = contacts.on_ground[0]
        if on_ground and not self._was_on_ground:
            self._stride(self._contact, estimate)
            self._contact = estimate
        elif self._tick_ns is None or frame.stamp_ns >= self._tick_ns:
            self._tick_ns = frame.stamp_ns + _TICK_NS
            self._tick(estimate)
        self._was_on_ground = on_ground
        return self._slipped or self._misplaced

    def _stride(self, start: Estimate | None, end: Estimate) -> None:
        if start is None or start.pose is None or end.pose is None:
            return
        duration_s = (end.stamp_ns - start.stamp_ns) * 1e-9
        step = vec.sub(end.pose.positions[0], start.pose.positions[0])
        plain = abs(step[2]) < _STAIR_M and vec.norm(step) > _MIN_STRIDE_M
        if _STRIDE_S[0] < duration_s < _STRIDE_S[1] and (plain or self._lost_ticks):
            moved = self._slips.judge(self._walking.last(duration_s))
            self._slipped = describe(moved) if moved else ""
            self.certain = bool(moved) and self._slips.strikes >= _STRIKES_TO_BE_CERTAIN

    def _tick(self, estimate: Estimate) -> None:
        if self._pose and estimate.pose:
            self._plain.append(_is_plain(self._pose, estimate.pose))
            self._advances.append(math.dist(self._pose.positions[0], estimate.pose.positions[0]))
        self._pose = estimate.pose
        well = estimate.status is Status.TRACKING
        self._lost_ticks = max(0, self._lost_ticks - 1) if well else min(self._lost_ticks + 2, 6)
        self._skipped += 1
        if well and self._confirmed and not self._strikes and self._skipped < _TICKS_WHILE_WELL:
            return
        self._skipped = 0
        if well and sum(self._advances) < _MIN_ADVANCE_M:  # steps on the spot, or on a seat
            return
        guess = self._walking.guess(use_standing=False)
        if guess is None:
            return
        if all(self._plain) or self._lost_ticks > 3:
            brisk = min(self._advances) > _BRISK_M
            moved = moved_sensors(self._calibration, guess.calibration, brisk=brisk)
        elif legs_swapped(self._calibration, guess.calibration):  # this shows in turns too
            moved = [LEFT_SHANK, RIGHT_SHANK]
        else:
            moved = []
        self._strikes = self._strikes + 1 if moved else 0
        doubted = self._strikes >= (_STRIKES_TO_DOUBT if self._confirmed else 1)
        self._confirmed = self._confirmed or not moved
        self._misplaced = describe(moved) if doubted else ""
        self.certain = self._strikes >= _STRIKES_TO_BE_CERTAIN


def _is_plain(before: Pose, after: Pose) -> bool:
    """Standing, or walking straight ahead on the level."""
    step = vec.sub(after.positions[0], before.positions[0])
    ahead, was_ahead = vec.x_axis(after.orientations[0]), vec.x_axis(before.orientations[0])
    distance = vec.norm(step)
    if vec.dot(ahead, was_ahead) < _MIN_STRAIGHTNESS:
        return False
    return distance < _MIN_ADVANCE_M or (
        vec.dot(step, ahead) > _MIN_STRAIGHTNESS * distance
        and abs(step[2]) < _MAX_CLIMB * distance + 0.04
    )
