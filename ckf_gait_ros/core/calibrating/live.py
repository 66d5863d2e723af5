"""Calibrating as the frames come."""

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating._axes import walking_axes
from ckf_gait_ros.core.calibrating._first_guess import first_guess, standing_rest
from ckf_gait_ros.core.calibrating._motion_log import MotionLog
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.samples import ImuFrame

_SPAN_S = 8.0
_STEPS = 4
_STEPS_WITHOUT_STANDING = 5


class Calibrator:
    """Watches one epoch's frames for standing and walking."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self._log = MotionLog(_SPAN_S)

    def add(self, frame: ImuFrame) -> None:
        self._log.add(frame)

    @property
    def awaited(self) -> str:
        """What the wearer should do next."""
        if self._log.rests:
            return "walk a few steps forwards"
        return "stand still for two seconds, then walk a few steps forwards"

    def guess(self) -> Calibration | None:
        """A rough calibration from the last seconds, if they hold enough walking."""
        motion = self._log.recent()
        axes = walking_axes(motion) if len(motion.time_s) > 50 else None
        if axes is None or axes.steps < _STEPS:
            return None
        walk = motion.rows(axes.span)
        closer = walking_axes(walk)  # without whatever came before the steps
        if closer is None:
            return None
        standing = standing_rest(self._log.rests, closer, {walk.level[0]})
        if standing is None and axes.steps < _STEPS_WITHOUT_STANDING:
            return None
        return first_guess(self._body, closer, standing)
