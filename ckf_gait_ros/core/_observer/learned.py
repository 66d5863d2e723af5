"""The learned observer: signals in, an `ObserverOutput` out."""

import math

from ckf_gait_ros.core._observer import features, network
from ckf_gait_ros.core._observer.features import PERIOD_S, UNCHANGED_AFTER_S
from ckf_gait_ros.core._observer.network import INPUTS, MEANS, OUTPUTS
from ckf_gait_ros.core._observer.output import ObserverOutput
from ckf_gait_ros.core._signals.frame import FrameSignals
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.estimate import Activity

BRIDGED_GAP_S = 0.6  # nobody sits down or rises unseen in less
LEAST_SCALE = 0.004  # rad or m/s: exact rest must not swamp the loss in training
# A Laplace distribution has √2. On people left out of training the errors are 1.8 times that.
_STDDEV_PER_SCALE = 2.5

# Motion has told the posture once the network is this sure, for this many periods in a row, that
# the wearer neither just stands nor just sits, and where both thighs are.
_SURE_OF_MOTION, _SURE_OF_THIGH_RAD, _SURE_PERIODS = 0.95, 0.45, 4

_ACTIVITIES = tuple(Activity)


class LearnedObserver:
    """Causal. Its memory outlasts a short break in the frames."""

    def __init__(self, calibration: Calibration) -> None:
        self._features, self._network = features.Features(calibration), network.Network()
        self._sure_periods, self._read_s, self._prediction = 0, 0.0, ObserverOutput()

    def use(self, calibration: Calibration) -> None:
        self._features.use(calibration)

    def update(self, signals: FrameSignals, contacts: object) -> ObserverOutput | None:
        """A new prediction, at the frames that end a period."""
        if signals.gap_s > BRIDGED_GAP_S:
            self._forget()
        if not self._features.add(signals):
            return None
        if min(signals.rest_s, self._read_s) >= UNCHANGED_AFTER_S:
            return self._prediction
        self._read_s += PERIOD_S
        total = 0.0
        for i in range(INPUTS):
            self._network.signal[i] = self._features.values[i]
            total += self._features.values[i]
        if not math.isfinite(total):
            self._forget()
            return None
        self._network.step()
        prediction = self._read()
        passive = prediction.probability_of(Activity.STANDING) + prediction.probability_of(
            Activity.SITTING
        )
        sure = max(prediction.thigh_stddev(0), prediction.thigh_stddev(1)) < _SURE_OF_THIGH_RAD
        sure = sure and 1.0 - passive > _SURE_OF_MOTION and signals.rest_s == 0.0
        self._sure_periods = self._sure_periods + 1 if sure else 0
        prediction.posture_observable = self._sure_periods >= _SURE_PERIODS
        prediction.posture_known = prediction.posture_observable or self._prediction.posture_known
        self._prediction = prediction
        return prediction

    def _forget(self) -> None:
        self._network.forget()
        self._sure_periods, self._read_s, self._prediction = 0, 0.0, ObserverOutput()

    def _read(self) -> ObserverOutput:
        prediction, net, means = ObserverOutput(), self._network, MEANS
        for i in range(means):
            scale = LEAST_SCALE + math.exp(min(net.result[means + i], 3.0))
            prediction.put(i, net.result[i], _STDDEV_PER_SCALE * scale)
        # The softmax of the logits, which are in the order of `Activity`, less UNKNOWN.
        best, total = 2 * means, 0.0
        for i in range(2 * means, OUTPUTS):
            best = i if net.result[i] > net.result[best] else best
        for i in range(2 * means, OUTPUTS):
            total += math.exp(net.result[i] - net.result[best])
        for i in range(2 * means, OUTPUTS):
            prediction.set_probability(
                i - 2 * means + 1, math.exp(net.result[i] - net.result[best]) / total
            )
        prediction.activity = _ACTIVITIES[best - 2 * means + 1]
        return prediction
