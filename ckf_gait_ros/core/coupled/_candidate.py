"""One filter from its start, and whether to believe it."""

import math
from dataclasses import replace

from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._activity import Activity
from ckf_gait_ros.core.coupled._filter import Filter
from ckf_gait_ros.core.coupled._model import Model
from ckf_gait_ros.core.coupled._plausibility import Plausibility
from ckf_gait_ros.core.coupled._start import MID_STANCE, UPRIGHT, Guess, attach

_GUIDED_S = 1.5
_FOUND_MISFIT = 1.2
_FOUND_AGE_S = 1.6  # a younger filter must fit better in proportion: its misfit is still rising
PROBATION_S = 0.4
_PROVEN_STDDEV_RAD = math.radians(8.0)
_PROVING_M = 0.25  # further than the hips move on a seat


class Candidate:
    """A filter is `trusted` once it has carried the body some way upright, and fits the sensors.

    Three sensors at rest cannot tell sitting from standing, so fitting alone proves nothing.
    """

    def __init__(
        self, model: Model, calibration: Calibration, activity: Activity, guess: Guess
    ) -> None:
        self.filter = Filter(model, calibration)
        self.skeleton = self.filter.skeleton
        self.age_s = 0.0
        self.trusted = False
        self.probation_s = PROBATION_S
        """How long it must fit before it is trusted."""
        self.ready = guess is not MID_STANCE
        """Both legs are attached, so there is a pose."""
        self.doubt = ""
        """Why the pose is wrong at this moment; empty if nothing says so."""
        self.calibration = calibration
        self._plausibility = Plausibility(self.filter)
        self._proving_s = 0.0
        if self.ready:
            attach(self.filter, calibration, activity, 0, guess)
            attach(self.filter, calibration, activity, 1, guess)
            self.filter.posture.guided_s = 2.0 * _GUIDED_S if guess is UPRIGHT else 0.0
        else:
            self._attach_stance_leg(activity)
        self._origin = self.skeleton.pelvis.position

    def step(self, activity: Activity) -> None:
        self.filter.step(activity)
        self.age_s += activity.dt
        if not self.ready:
            self._attach_stance_leg(activity)
            return
        self.doubt = ""
        if doubt := self._plausibility.doubt(activity):
            self.distrust(doubt)
        elif not self.trusted:
            self._prove(activity.dt)

    def distrust(self, doubt: str) -> None:
        """It must prove itself anew."""
        self.doubt, self.trusted = doubt, False
        self._proving_s, self._origin = 0.0, self.skeleton.pelvis.position

    def refined_calibration(self) -> Calibration:
        skeleton, old = self.skeleton, self.calibration
        pelvis, left, right = (
            sensor.calibration()
            for sensor in (skeleton.pelvis, skeleton.left.shank, skeleton.right.shank)
        )
        return replace(old, sensors=(pelvis, left, right))

    def _attach_stance_leg(self, activity: Activity) -> None:
        side = supporting_side(activity)
        left, right = self.skeleton.left, self.skeleton.right
        if side is not None and not (left, right)[side].attached:
            attach(self.filter, self.calibration, activity, side, MID_STANCE)
            self.filter.posture.guided_s = _GUIDED_S
            self.ready = left.attached and right.attached

    def _prove(self, dt: float) -> None:
        here = self.skeleton.pelvis.position
        if self.filter.posture.seated:
            self._proving_s, self._origin = 0.0, here
        fits = self.filter.misfit < _FOUND_MISFIT * min(self.age_s / _FOUND_AGE_S, 1.0)
        self._proving_s = self._proving_s + dt if fits else 0.0
        travelled = math.hypot(here[0] - self._origin[0], here[1] - self._origin[1])
        if self._proving_s >= self.probation_s and travelled >= _PROVING_M:
            self.trusted = max(self.skeleton.stddevs()[3::4]) < _PROVEN_STDDEV_RAD


def supporting_side(activity: Activity) -> int | None:
    """The leg that stands still while the other swings."""
    if activity.left_still and not activity.right_on_ground:
        return 0
    if activity.right_still and not activity.left_on_ground:
        return 1
    return None
