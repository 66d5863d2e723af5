"""The observer's prediction, corrected by an encoder or a sensor that measures a thigh."""

from ckf_gait_ros.core._observer.output import VELOCITY, ObserverOutput
from ckf_gait_ros.core.estimate import _ON_FOOT, Activity
from ckf_gait_ros.core.samples import FootContacts

HALF_SEATED_RAD = 0.7  # of a thigh
CONFUSED_RAD = 0.25  # an observer this far off has mistaken the height of the hips
_THIGH_STDDEV_RAD = 0.07  # the measurement's zero, and the segment's tilt
_ALIKE_RAD, _ALIKE_SHARE = 0.03, 0.09  # how the thighs differ on both feet: 2° standing, 9° seated
_SHARED = 0.25  # of a smaller error, with both feet down
_RISING_RAD_S = 0.08  # a rise of twenty seconds
_THIGH_M = 0.4  # about how far the hips move for each radian
_RESTS = Activity.STANDING, Activity.SITTING


def informed(
    unaided: ObserverOutput,
    raised: dict[int, float],
    rate: float,
    contacts: FootContacts,
    *,
    always: bool = False,
) -> ObserverOutput:
    """`raised` is how far the thigh of one side or both is, and `rate` how fast over planted feet.

    The posture must be known, to the observer or from these.
    """
    planted, thigh = all(contacts.still), sum(raised.values()) / len(raised)
    prediction = unaided.copy()
    error = sum(angle - prediction.thigh(side) for side, angle in raised.items()) / len(raised)
    # In steps the filter follows encoders well enough by itself.
    informs = (
        always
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
