"""A rough calibration from the last few steps."""

from typing import NamedTuple

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating._axes import walking_axes
from ckf_gait_ros.core.calibrating._first_guess import first_guess, standing_rest
from ckf_gait_ros.core.calibrating._motion import Motion
from ckf_gait_ros.core.calibrating._motion_log import MotionLog
from ckf_gait_ros.core.calibration import Calibration

_STEPS = 4
_STEPS_WITHOUT_STANDING = 5


class Guess(NamedTuple):
    calibration: Calibration
    began_s_ago: float
    """When the first of its steps began."""


class RecentWalking:
    """Watches one epoch's frames for standing and walking."""

    def __init__(self, body: Body, span_s: float = 8.0) -> None:
        self._body = body
        self._log = MotionLog(span_s)
        self.add = self._log.add

    @property
    def rested(self) -> bool:
        return bool(self._log.rests)

    def last(self, duration_s: float) -> Motion:
        motion = self._log.recent()
        return motion.rows(motion.time_s > self._log.time_s - duration_s)

    def guess(self, *, use_standing: bool = True) -> Guess | None:
        """None unless the last seconds hold enough steps."""
        motion = self._log.recent()
        axes = walking_axes(motion) if len(motion.time_s) > 50 else None
        if axes is None or axes.steps < _STEPS:
            return None
        walk = motion.rows(axes.span)
        closer = walking_axes(walk)  # without whatever came before the steps
        if closer is None:
            return None
        standing = standing_rest(self._log.rests, closer, {walk.level[0]}) if use_standing else None
        if use_standing and standing is None and axes.steps < _STEPS_WITHOUT_STANDING:
            return None
        return Guess(first_guess(self._body, closer, standing), self._log.time_s - walk.time_s[0])
