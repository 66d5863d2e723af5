"""The observer's prediction, corrected by the aids that measure a thigh."""

from collections.abc import Sequence

from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core._observer.output import VELOCITY, ObserverOutput
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._aids.aid import Aid
from ckf_gait_ros.core.estimate import _ON_FOOT, Activity
from ckf_gait_ros.core.samples import FootContacts

HALF_SEATED_RAD = 0.7  # of a thigh
CONFUSED_RAD = 0.25  # an observer this far off has mistaken the height of the hips
_THIGH_STDDEV_RAD = 0.07  # the measurement's zero, and the segment's tilt
_ALIKE_RAD, _ALIKE_SHARE = 0.03, 0.09  # how the thighs differ on both feet: 2° standing, 9° seated
_SHARED = 0.25  # of a smaller error, with both feet down
_RISING_RAD_S = 0.08  # a rise of twenty seconds
_THIGH_M = 0.4  # about how far the hips move for each radian
_RATE_MEMORY_S = 0.3  # takes sway, and an encoder's steps, out of a slow rise
_RESTS = Activity.STANDING, Activity.SITTING


class Informant:
    """Corrects the predictions for one bank, once the observer or its aids know the posture."""

    def __init__(self) -> None:
        self._posture_known, self._rate = False, 0.0

    def update(
        self,
        frame: Frame,
        aids: Sequence[Aid],
        prediction: ObserverOutput | None,
        calibration: Calibration,
    ) -> ObserverOutput | None:
        """At every frame."""
        planted, used = all(frame.contacts.still), [aid for aid in aids if aid.used]
        rate = max([aid.rate for aid in used], key=abs, default=0.0) * planted
        self._rate += (rate - self._rate) * frame.dt / (frame.dt + _RATE_MEMORY_S)
        if prediction is None:
            return None
        # Where two measure one thigh, the later counts: a sensor on it comes after the encoders.
        raised = {aid.side: aid.thigh_rad for aid in used if aid.thigh_rad is not None}
        self._posture_known = bool(raised) and (self._posture_known or prediction.posture_known)
        if raised and not self._posture_known:
            thigh_rad = sum(raised.values()) / len(raised)
            votes = [aid.shows_posture(frame, thigh_rad, calibration) for aid in used]
            self._posture_known = True in votes and False not in votes
        if not self._posture_known:
            return prediction
        rigid = any(aid.RIGID and aid.thigh_rad is not None for aid in used)
        return _informed(prediction, raised, self._rate, frame.contacts, rigid)


def _informed(
    unaided: ObserverOutput,
    raised: dict[int, float],
    rate: float,
    contacts: FootContacts,
    rigid: bool,
) -> ObserverOutput:
    """`raised` is how far each measured thigh is, and `rate` how fast over planted feet."""
    planted, thigh = all(contacts.still), sum(raised.values()) / len(raised)
    prediction = unaided.copy()
    error = sum(angle - prediction.thigh(side) for side, angle in raised.items()) / len(raised)
    # In steps the filter follows encoders well enough by itself.
    informs = (
        rigid
        or (planted and prediction.activity not in _ON_FOOT)
        or not prediction.posture_known
        or abs(error) > CONFUSED_RAD
    )
    for side in range(2 * informs):
        if side in raised:
            prediction.put(
                side, raised[side], min(prediction.thigh_stddev(side), _THIGH_STDDEV_RAD)
            )
        elif not (prediction.posture_known or planted):
            prediction.put(side, prediction.thigh(side) + error, CONFUSED_RAD)
        elif not prediction.posture_known:
            # A thigh that is raised by about the zero's error is taken as standing.
            mean = thigh**3 / (thigh**2 + _THIGH_STDDEV_RAD**2)
            prediction.put(side, mean, _ALIKE_RAD + _ALIKE_SHARE * abs(thigh))
        elif all(contacts.on_ground):
            share = max(_SHARED, min(abs(error) / CONFUSED_RAD, 1.0))
            prediction.put(
                side, prediction.thigh(side) + share * error, prediction.thigh_stddev(side)
            )
    if prediction.activity in _RESTS or (planted and not prediction.posture_known):
        _correct_activity(prediction, thigh, rate, mistaken=abs(error) > CONFUSED_RAD)
    prediction.posture_known = prediction.posture_observable = True
    return prediction


def _correct_activity(
    prediction: ObserverOutput, thigh: float, rate: float, *, mistaken: bool
) -> None:
    """The observer sees a rest, which may be the other one, or a rise too slow for it."""
    if abs(rate) > _RISING_RAD_S and (mistaken or not prediction.posture_known):
        activity = Activity.STAND_TO_SIT if rate > 0.0 else Activity.SIT_TO_STAND
    elif mistaken or not prediction.posture_known:
        activity = Activity.SITTING if thigh > HALF_SEATED_RAD else Activity.STANDING
    else:
        activity = prediction.activity
    if activity is not prediction.activity or not prediction.posture_known:
        prediction.activity = activity
        for each in Activity:
            prediction.set_probability(each, each is activity)
    if abs(rate) > _RISING_RAD_S:
        for axis, (mean, stddev) in enumerate(
            zip(prediction.vector(VELOCITY), prediction.spread(VELOCITY), strict=True)
        ):
            prediction.put(VELOCITY + axis, mean, stddev + 2.0 * _THIGH_M * abs(rate))
