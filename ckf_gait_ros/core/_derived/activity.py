"""From the estimator's opinion, which may flicker, to an activity that is fit to switch on."""

import cython

from ckf_gait_ros.core._derived.seat import DESCENT, RISE, Seat
from ckf_gait_ros.core._frame import SITTING, UNKNOWN, Frame
from ckf_gait_ros.core._math.arrays import zeros
from ckf_gait_ros.core._observer.learned import BRIDGED_GAP_S
from ckf_gait_ros.core._signals.displacement import BRISK_M_S
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.estimate import _ON_FOOT, Activity

_MEMORY_S = 0.2  # of the probabilities: half a quick step
_SHORTEST_S = 0.3  # no body does anything for less
_GAITS = (*_ON_FOOT, Activity.RUNNING)
# What a body cannot do next. Only the way to and from a seat is ordered.
_BARRED = {
    **dict.fromkeys((Activity.STANDING, *_GAITS), (SITTING, RISE)),
    **dict.fromkeys((UNKNOWN, Activity.OTHER, DESCENT), ()),
    SITTING: (Activity.STANDING, Activity.OTHER, *_GAITS),
    RISE: (Activity.OTHER,),
}


class ActivityFilter:
    """Causal. `_belief` is the recent mean of each activity's probability."""

    def __init__(self) -> None:
        if not cython.compiled:
            self._belief = zeros(10)
        self._seat, self._activity = Seat(), UNKNOWN
        self._held_s = self._barred_s = 0.0

    def update(self, frame: Frame, calibration: Calibration) -> None:
        self._seat.follow(frame, calibration)
        self._weigh(frame)
        self._held_s += frame.dt
        activity = self._next(frame)
        if activity is not self._activity:
            self._activity, self._held_s, self._barred_s = activity, 0.0, 0.0
        if activity is not UNKNOWN:
            frame.activity, frame.activity_probability = activity, self._belief[activity]
        self._seat.report(frame)

    def _weigh(self, frame: Frame) -> None:
        prediction, opinion = frame.solution.prediction, frame.solution.activity
        observed = prediction is not None and (opinion is UNKNOWN or opinion is prediction.activity)
        gain = 1.0 if self._activity is UNKNOWN else frame.dt / (frame.dt + _MEMORY_S)
        index = opinion
        for i in range(10):
            probability = prediction.probability_of(i) if observed else 1.0 * (i == index)
            self._belief[i] += gain * (probability - self._belief[i])

    def _next(self, frame: Frame) -> Activity:
        now, opinion, seat = self._activity, frame.solution.activity, self._seat
        if frame.solution.lying:
            return opinion
        if (now is SITTING or now is UNKNOWN) and seat.is_left(frame):
            return RISE
        rising = now is RISE and (seat.climb_m_s > BRISK_M_S or self._held_s < _SHORTEST_S)
        if rising and frame.solution.prediction is not None and opinion not in _GAITS:
            return RISE  # the observer may not know the posture yet
        if now is UNKNOWN or opinion is UNKNOWN:
            return opinion
        if self._held_s < _SHORTEST_S:
            return now
        if now is DESCENT and seat.is_met():
            return SITTING
        if opinion in _GAITS:
            opinion = self._gait(frame)
            if now in _GAITS:
                return opinion
        elif now is SITTING and opinion is DESCENT:
            return now  # the observer is slow to see the seat
        if self._belief[opinion] <= self._belief[now]:
            self._barred_s = 0.0
            return now
        # An opinion that outlasts the way to a seat shows that this was missed, or was wrong.
        self._barred_s += frame.dt
        barred = opinion in _BARRED[now] or (opinion is SITTING and seat.is_too_high())
        return now if barred and self._barred_s < BRIDGED_GAP_S else opinion

    def _gait(self, frame: Frame) -> Activity:
        """The likeliest way of walking. It changes only at a gait event."""
        now = self._activity
        if now in _GAITS and not frame.events:
            return now
        best = Activity.WALKING
        if now is not RISE:  # whose climb is like a stair's
            for gait in _GAITS:
                best = gait if self._belief[gait] > self._belief[best] else best
        return best
