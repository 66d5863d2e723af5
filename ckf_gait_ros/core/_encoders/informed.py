"""The observer's prediction, corrected by the encoders."""

import math
from collections.abc import Sequence

from ckf_gait_ros.core._encoders.monitor import EncoderMonitor
from ckf_gait_ros.core._observer.output import VELOCITY, ObserverOutput
from ckf_gait_ros.core._signals.frame import FrameSignals
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._bank import HALF_SEATED_RAD, leans_within
from ckf_gait_ros.core.estimate import _ON_FOOT, Activity
from ckf_gait_ros.core.samples import FootContacts

_THIGH_STDDEV_RAD = 0.07  # the encoder's zero, and the segment's tilt
_ALIKE_RAD, _ALIKE_SHARE = 0.03, 0.09  # how the thighs differ on both feet: 2° standing, 9° seated
_CONFUSED_RAD = 0.25  # an observer this far off has mistaken the height of the hips
_SHARED = 0.25  # of a smaller error, with both feet down
_STANDING_RAD, _LEANING_RAD = math.radians(5.0), math.radians(25.0)
_RATE_MEMORY_S = 0.3  # takes the encoder's steps out of a slow rise
_RISING_RAD_S = 0.08  # a rise of twenty seconds
_THIGH_M = 0.4  # about how far the hips move for each radian
_RESTS = Activity.STANDING, Activity.SITTING


class InformedObserver:
    """Before each frame, set `unaided` to the observer's new prediction, if any, `monitors` to
    those in use, and `raised` to how far they say that the thigh of a side is raised.
    """

    def __init__(self, calibration: Calibration) -> None:
        self.unaided: ObserverOutput | None = None
        self.monitors: Sequence[EncoderMonitor] = ()
        self.raised: dict[int, float] = {}
        self._calibration = calibration
        self._posture_known, self._rate = False, 0.0

    def use(self, calibration: Calibration) -> None:
        self._calibration = calibration

    def update(self, signals: FrameSignals, contacts: FootContacts) -> ObserverOutput | None:
        planted = all(contacts.still)
        rate = max((each.channel.rate for each in self.monitors), key=abs, default=0.0) * planted
        self._rate += (rate - self._rate) * signals.dt / (signals.dt + _RATE_MEMORY_S)
        raised = self.raised
        if self.unaided is None or not raised:
            return self.unaided
        thigh = sum(raised.values()) / len(raised)
        self._posture_known = self._posture_known or (
            planted and self._shows_posture(thigh, signals)
        )
        if not (self._posture_known or self.unaided.posture_known):
            return self.unaided
        prediction = self.unaided.copy()
        error = sum(angle - prediction.thigh(side) for side, angle in raised.items()) / len(raised)
        # In steps the filter follows the encoders well enough by itself.
        informs = (
            (planted and prediction.activity not in _ON_FOOT)
            or not prediction.posture_known
            or abs(error) > _CONFUSED_RAD
        )
        for side in range(2 * informs):
            if side in raised:
                prediction.put(
                    side, raised[side], min(prediction.thigh_stddev(side), _THIGH_STDDEV_RAD)
                )
            elif not (prediction.posture_known or planted):
                prediction.put(side, prediction.thigh(side) + error, _CONFUSED_RAD)
            elif not prediction.posture_known:
                # A thigh that is raised by about the zero's error is taken as standing.
                mean = thigh**3 / (thigh**2 + _THIGH_STDDEV_RAD**2)
                prediction.put(side, mean, _ALIKE_RAD + _ALIKE_SHARE * abs(thigh))
            elif all(contacts.on_ground):
                share = max(_SHARED, min(abs(error) / _CONFUSED_RAD, 1.0))
                prediction.put(
                    side, prediction.thigh(side) + share * error, prediction.thigh_stddev(side)
                )
        if prediction.activity in _RESTS or (planted and not prediction.posture_known):
            self._correct_activity(prediction, thigh, mistaken=abs(error) > _CONFUSED_RAD)
        prediction.posture_known = prediction.posture_observable = True
        return prediction

    def _shows_posture(self, thigh: float, signals: FrameSignals) -> bool:
        """Nothing checks an encoder at rest, so one that may be dead or in degrees is ignored."""
        if any(e.channel.position == 0.0 and not e.channel.ever_moved for e in self.monitors):
            return False
        if thigh < HALF_SEATED_RAD:  # nobody rests half-way to a seat
            return abs(thigh) < _CONFUSED_RAD and leans_within(
                self._calibration, signals, _LEANING_RAD
            )
        verified = all(each.verified for each in self.monitors)
        return verified or not leans_within(self._calibration, signals, _STANDING_RAD)

    def _correct_activity(
        self, prediction: ObserverOutput, thigh: float, *, mistaken: bool
    ) -> None:
        """The observer sees a rest, which may be the other one, or a rise too slow for it."""
        if abs(self._rate) > _RISING_RAD_S and (mistaken or not prediction.posture_known):
            activity = Activity.STAND_TO_SIT if self._rate > 0.0 else Activity.SIT_TO_STAND
        elif mistaken or not prediction.posture_known:
            activity = Activity.SITTING if thigh > HALF_SEATED_RAD else Activity.STANDING
        else:
            activity = prediction.activity
        if activity is not prediction.activity or not prediction.posture_known:
            prediction.activity = activity
            for each in Activity:
                prediction.set_probability(each, each is activity)
        if abs(self._rate) > _RISING_RAD_S:
            for axis, (mean, stddev) in enumerate(
                zip(prediction.vector(VELOCITY), prediction.spread(VELOCITY), strict=True)
            ):
                prediction.put(VELOCITY + axis, mean, stddev + 2.0 * _THIGH_M * abs(self._rate))
