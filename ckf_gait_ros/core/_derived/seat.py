"""The hips over a seat: when they leave it and meet it, and how far they are on the way."""

import math
from math import nan

from ckf_gait_ros.core._frame import SITTING, UNKNOWN, Frame
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals.departure import POSED_S
from ckf_gait_ros.core._signals.displacement import BRISK_M_S
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.estimate import _ON_FOOT, Activity, SeatEvent

RISE, DESCENT = Activity.SIT_TO_STAND, Activity.STAND_TO_SIT
# Depths are how far the hips are below standing, in thighs: 1 less the cosine of their inclination.
_USUAL, _HIGHEST = 0.83, 0.69  # chairs put the thigh at 80°, and few at under 72°
_CLEAR = 0.1  # hips that have come this much of the way up are off the seat, however slowly
_LEAN_RAD = 0.1  # of the pelvis, forwards, in about the last second; most rises have twice this
_HINTED = 0.1  # the observer's probability of a rise; it is sure of one only some 0.3 s later


class Seat:
    """It follows the pelvis sensor, and the pose while that is valid, so it needs no valid pose."""

    def __init__(self) -> None:
        self._calibration: Calibration | None = None
        self._depth, self._seat = nan, _USUAL
        self._lean_rad = self._progress = self.climb_m_s = 0.0
        self._activity, self._seated = UNKNOWN, False

    def follow(self, frame: Frame, calibration: Calibration) -> None:
        if calibration is not self._calibration:
            self._calibration, worn = calibration, calibration.sensors[0]
            self._lever = vec.rotate(worn.mounting, worn.lever_m)
            self._leftwards = vec.y_axis(worn.mounting)
            self._thigh_m = calibration.body.left_thigh_m
        dt, pelvis = frame.dt, frame.pelvis
        # Leaning lifts a sensor on the back, but not the hips.
        self.climb_m_s = frame.climb_m_s + vec.dot(vec.cross(pelvis.rate, self._lever), pelvis.up)
        self._lean_rad += dt * (vec.dot(pelvis.rate, self._leftwards) - self._lean_rad / POSED_S)
        if frame.solution.valid and frame.solution.pose is not None:
            segments = frame.solution.pose[1]
            self._depth = 1.0 - 0.5 * (vec.z_axis(segments[1])[2] + vec.z_axis(segments[3])[2])
        else:
            self._depth -= dt * self.climb_m_s / self._thigh_m

    def is_left(self, frame: Frame) -> bool:
        """The trunk has leant forwards, the hips lift, and the observer thinks a rise possible."""
        prediction = frame.solution.prediction
        lifts = self.climb_m_s > BRISK_M_S and self._lean_rad > _LEAN_RAD and frame.departure == 1.0
        return lifts and prediction is not None and prediction.probability_of(RISE) > _HINTED

    def is_met(self) -> bool:
        """The hips are as low as a seat, and have stopped sinking."""
        return self._depth > _HIGHEST and self.climb_m_s > -BRISK_M_S

    def is_too_high(self) -> bool:
        """The hips are as good as at their standing height."""
        return self._depth < _CLEAR

    def report(self, frame: Frame) -> None:
        """Take a frame that has its activity."""
        activity, before = frame.activity, self._activity
        if activity is not before:
            self._activity, self._progress = activity, 0.0
        if not frame.solution.valid:
            self._guess_depth(frame)
        if activity is SITTING:
            if not self._seated and before is not UNKNOWN:
                frame.seat_event = SeatEvent.SEAT_CONTACT
            self._seated, self._seat = True, max(self._depth, _CLEAR)
        elif activity is not RISE:
            self._seated = False
        elif before is UNKNOWN:
            self._seated = self._depth > 0.5 * self._seat
        if (activity is RISE or activity is DESCENT) and not math.isnan(self._depth):
            share = min(max(self._depth / self._seat, 0.0), 1.0)
            self._progress = max(self._progress, 1.0 - share if activity is RISE else share)
            if activity is RISE:
                frame.rise_progress = self._progress
            else:
                frame.descent_progress = self._progress
        lifted = self.climb_m_s > BRISK_M_S or self._progress > _CLEAR
        if self._seated and activity is RISE and lifted:
            frame.seat_event, self._seated = SeatEvent.SEAT_OFF, False
        unsure = activity is DESCENT or activity is UNKNOWN
        touching = activity is RISE and self._progress <= _CLEAR  # the thighs leave it last
        frame.on_seat = activity is SITTING or touching or (unsure and self._depth > _HIGHEST)

    def _guess_depth(self, frame: Frame) -> None:
        """So that the integral starts afresh. A wearer who rises from an unknown posture sat."""
        level = abs(self.climb_m_s) < BRISK_M_S and frame.age_s > POSED_S
        if frame.activity is SITTING or (frame.activity is UNKNOWN and level):
            self._depth = self._seat
        elif frame.activity is Activity.STANDING or frame.activity in _ON_FOOT:
            self._depth = 0.0
