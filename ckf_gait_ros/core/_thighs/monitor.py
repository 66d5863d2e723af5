"""Whether one thigh sensor is to be believed."""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._observer.features import PERIOD_S
from ckf_gait_ros.core._observer.output import ObserverOutput
from ckf_gait_ros.core._signals.frame import FrameSignals
from ckf_gait_ros.core._thighs.fit import ThighFit
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._filter import Filter
from ckf_gait_ros.core.coupled._start import lean_from_standing
from ckf_gait_ros.core.estimate import Activity
from ckf_gait_ros.core.samples import _THIGHS, Quat

_SLIPPED = "it disagrees with the other sensors, and may have slipped; check its strap"
_OTHER_LEG = "it moves with the other leg; exchange the thighs' topics or files"

# It is set aside when a trusted filter's thigh differs by the first of these at once, or has laid
# the second to soft tissue; twice that for a level thigh. Only stumbles have given a real one more.
_INNOVATION_RAD, _SOFT_TISSUE_RAD = 0.14, 0.145
# Or by this much RMS from the observer in walking, over about a stride. That needs no filter.
_OBSERVED_RAD, _OBSERVED_GAIN = 0.4, 0.05
# Or when it turns this far in about this long while the others rest. The slowest descent is slower.
_ALONE_RAD, _ALONE_S = 0.11, 0.3
_TURNED_RAD = 0.4  # or when two fits in a row find it turned this far; one may be in a sharp turn
_VERIFIED_S = 1.5  # of walking with no disagreement: a stride
_LONGEST_FIT_S = 10.0  # a sensor that was moved meanwhile would never fit
_SAME_RAD, _AGREED_S = 0.17, 1.0  # two mountings, or two thighs, agree within this, for this long
_RAISED_RAD = 0.7  # from here on, gravity shows a sensor that has turned round the thigh
_STANDING_RAD, _UPRIGHT_RAD = 0.05, 0.25  # the others' lean in one stance; and a standing thigh's
_RANGE_RAD, _LEAST_KNEE_RAD, _SIDEWAYS = (-0.25, 2.1), -0.25, 0.35  # of a leg at rest
_RESTED_S = 0.15  # of the whole body; longer than any pause in a stride


class ThighMonitor:
    """A sensor is `used` beside a trusted filter, which can check it. With no such filter, it must
    be verified by walking, or show a pose at rest that a leg can have; then it `shows_posture`.
    """

    def __init__(self, side: int, mounting: Quat | None) -> None:
        self.side, self.mounting, self.raised = side, mounting, 0.0
        self.used = self.shows_posture = self._turned = False
        self._misfit = self._stream_fault = ""
        self._fit, self._alone = ThighFit(side), (0.0, 0.0, 0.0)
        self._verified_s = self._agreed_s = self._observed_square = 0.0

    @property
    def fault(self) -> str:
        """Why it is set aside, in words; empty if nothing is wrong with it."""
        return self._stream_fault or (self._misfit and f"{_THIGHS[self.side]}: {self._misfit}")

    def check(self, signals: FrameSignals, trusted: Filter | None) -> None:
        """At every frame. `trusted` is the leading filter, if it is."""
        thigh = signals.thighs[self.side]
        self._stream_fault = thigh.fault
        self.used = self.used and not thigh.fault and signals.dt > 0.0
        if self.used and signals.rest_s > _RESTED_S:
            self._alone = vec.add_scaled(
                vec.scale(self._alone, 1.0 - thigh.dt / _ALONE_S), thigh.imu.rate, thigh.dt
            )
            if vec.norm(self._alone) > _ALONE_RAD:
                self._set_aside()
        else:
            self._alone = (0.0, 0.0, 0.0)
        for sensor in trusted.skeleton.thighs if trusted and self.used else ():
            if sensor.active and (leg := sensor.leg).side == self.side:
                strained = abs(leg.soft_tissue) > _SOFT_TISSUE_RAD * (1.0 + leg.elevation())
                if strained or abs(sensor.innovation) > _INNOVATION_RAD:
                    self._set_aside()

    def review(
        self,
        signals: FrameSignals,
        trusted: Filter | None,
        walking: bool,
        prediction: ObserverOutput,
        calibration: Calibration,
    ) -> None:
        """After `check`, at each of the observer's own predictions."""
        thigh, self.used, self.shows_posture = signals.thighs[self.side], False, False
        level = walking and prediction.activity is Activity.WALKING  # stairs twist the muscle
        self._calibrate(signals, trusted if level else None, calibration)
        if self.mounting is None or not thigh.settled:
            return
        up = vec.unrotate(self.mounting, thigh.up)
        self.raised = math.atan2(up[0], up[2])
        if self._misfit:
            self._readmit(signals, trusted, calibration)
            return
        if walking:
            square = (self.raised - prediction.thigh(self.side)) ** 2
            self._observed_square += (square - self._observed_square) * _OBSERVED_GAIN
            self._verified_s += PERIOD_S * (trusted is not None)
        verified = self._verified_s > _VERIFIED_S
        self.shows_posture = self._rests_plausibly(signals, calibration) and (
            verified
            or self.raised < _UPRIGHT_RAD
            # Sensors that lean just as in standing suggest one that was put on another way round.
            or lean_from_standing(calibration, signals) > _STANDING_RAD
        )
        self.used = trusted is not None or verified or self.shows_posture
        if self._observed_square > _OBSERVED_RAD**2:
            self._set_aside()

    def _rests_plausibly(self, signals: FrameSignals, calibration: Calibration) -> bool:
        thigh = signals.thighs[self.side]
        if self.mounting is None or not (thigh.rests and signals.rest_s > _RESTED_S):
            return False
        shank = signals.signal(1 + self.side).mean_acc
        x, y, z = vec.unrotate(calibration.sensors[1 + self.side].mounting, vec.unit(shank))
        return (
            _RANGE_RAD[0] < self.raised < _RANGE_RAD[1]
            and self.raised - math.atan2(x, z) > _LEAST_KNEE_RAD
            and abs(vec.dot(vec.y_axis(self.mounting), thigh.up) - y) < _SIDEWAYS
        )

    def _set_aside(self) -> None:
        self._misfit, self._fit = _SLIPPED, ThighFit(self.side)
        self.used = self.shows_posture = self._turned = False
        self._verified_s = self._agreed_s = self._observed_square = 0.0

    def _readmit(
        self, signals: FrameSignals, trusted: Filter | None, calibration: Calibration
    ) -> None:
        """A wearer who only sits and rises takes no steps to calibrate it anew."""
        agrees = (
            trusted is not None
            and self.raised > _RAISED_RAD
            and abs(self.raised - trusted.skeleton.legs[self.side].bone_raised()) < _SAME_RAD
            and self._rests_plausibly(signals, calibration)
        )
        self._agreed_s = self._agreed_s + PERIOD_S if agrees else 0.0
        if self._agreed_s > _AGREED_S and self._misfit == _SLIPPED:
            self._misfit = ""

    def _calibrate(
        self, signals: FrameSignals, walker: Filter | None, calibration: Calibration
    ) -> None:
        """Fit the mounting to each stretch of level walking: to find it, or to check it."""
        thigh, fit = signals.thighs[self.side], self._fit
        sought = self.mounting is None or self._misfit
        if (
            sought
            and thigh.rests
            and signals.rest_s > 2.0 * _RESTED_S
            and calibration.standing_seen
        ):
            fit.add_rest(thigh, lean_from_standing(calibration, signals))
        if walker is None or not thigh.settled:
            fit.pause()
            return
        fit.add_step(thigh, [leg.bone_raised() for leg in walker.skeleton.legs])
        side = fit.follows()
        if side == self.side:
            found = fit.mounting()
            angle = math.inf if self.mounting is None else _angle(self.mounting, found)
            if sought:
                self._misfit, self._verified_s = "", 2.0 * _VERIFIED_S
                self.mounting = found if angle > _SAME_RAD else self.mounting
            elif self._turned and angle > _TURNED_RAD:
                self._set_aside()
            else:
                self._turned = angle > _TURNED_RAD
        elif side is not None:
            self._misfit = _OTHER_LEG
        elif fit.stepped_s > _LONGEST_FIT_S and self.mounting is None:
            self._misfit = self._misfit or _SLIPPED
        if side is not None or fit.stepped_s > _LONGEST_FIT_S:
            fit.restart()


def _angle(one: Quat, other: Quat) -> float:
    return vec.norm(vec.to_rotation_vector(vec.multiply(vec.conjugate(one), other)))
