"""Checking, while the wearer walks, that the sensors are where the calibration has them."""

from collections import deque

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating._placement import describe, moved_sensors
from ckf_gait_ros.core.calibrating._recent import RecentWalking
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.estimate import Estimate, Pose, Status
from ckf_gait_ros.core.samples import ImuFrame

_SPAN_S = 6
_TICK_NS = 1_000_000_000
_TICKS_WHILE_WELL = 3  # a check costs about a millisecond
_MIN_ADVANCE_M = 0.15  # each second
_MAX_CLIMB = 0.08
_MIN_STRAIGHTNESS = 0.85
_STRIKES_TO_DOUBT, _STRIKES_TO_BE_CERTAIN = 2, 3


class PlacementWatch:
    """Compares the mounting with a fresh guess from the last steps.

    A guess takes the walk to be straight ahead on the level, so it counts only where the
    estimate says so, or where the estimator cannot follow at all.
    """

    def __init__(self, body: Body) -> None:
        self.certain = False
        self._walking = RecentWalking(body, _SPAN_S)
        self._tick_ns: int | None = None
        self._pose: Pose | None = None
        self._plain: deque[bool] = deque(maxlen=_SPAN_S)
        self._lost_ticks = self._skipped = self._strikes = 0
        self._confirmed = False
        self._fault = ""

    def update(self, frame: ImuFrame, estimate: Estimate, calibration: Calibration | None) -> str:
        """What is wrong; empty while all is well."""
        self._walking.add(frame)
        if calibration and (self._tick_ns is None or frame.stamp_ns >= self._tick_ns):
            self._tick_ns = frame.stamp_ns + _TICK_NS
            self._tick(estimate, calibration)
        return self._fault

    def _tick(self, estimate: Estimate, calibration: Calibration) -> None:
        if self._pose and estimate.pose:
            self._plain.append(_is_plain(self._pose, estimate.pose))
        self._pose = estimate.pose
        well = estimate.status is Status.TRACKING
        self._lost_ticks = max(0, self._lost_ticks - 1) if well else min(self._lost_ticks + 2, 6)
        self._skipped += 1
        if well and self._confirmed and not self._strikes and self._skipped < _TICKS_WHILE_WELL:
            return
        self._skipped = 0
        guess = None
        if all(self._plain) or self._lost_ticks > 3:
            guess = self._walking.guess(use_standing=False)
        if guess is None:
            return
        moved = moved_sensors(calibration, guess.calibration)
        self._strikes = self._strikes + 1 if moved else 0
        self._confirmed = not moved
        self._fault = describe(moved) if self._strikes >= _STRIKES_TO_DOUBT else ""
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
