"""The learned observer: signals in, an `Opinion` out."""

import math

from ckf_gait_ros.core import _signals
from ckf_gait_ros.core._observer import features, network, opinion
from ckf_gait_ros.core._observer.features import PERIOD_S, UNCHANGED_AFTER_S
from ckf_gait_ros.core._observer.network import INPUTS, MEANS, OUTPUTS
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
        self._sure_periods, self._read_s, self._said = 0, 0.0, opinion.Opinion()

    def use(self, calibration: Calibration) -> None:
        self._features.use(calibration)

    def update(self, sensed: _signals.Sensed, contacts: object) -> opinion.Opinion | None:
        """A new opinion, at the frames that end a period."""
        if sensed.gap_s > BRIDGED_GAP_S:
            self._forget()
        if not self._features.add(sensed):
            return None
        if min(sensed.rest_s, self._read_s) >= UNCHANGED_AFTER_S:
            return self._said
        self._read_s += PERIOD_S
        total = 0.0
        for i in range(INPUTS):
            self._network.signal[i] = self._features.values[i]
            total += self._features.values[i]
        if not math.isfinite(total):
            self._forget()
            return None
        self._network.step()
        said = self._read()
        passive = said.chance(Activity.STANDING) + said.chance(Activity.SITTING)
        sure = max(said.thigh_stddev(0), said.thigh_stddev(1)) < _SURE_OF_THIGH_RAD
        sure = sure and 1.0 - passive > _SURE_OF_MOTION and sensed.rest_s == 0.0
        self._sure_periods = self._sure_periods + 1 if sure else 0
        said.telling = self._sure_periods >= _SURE_PERIODS
        said.posture_known = said.telling or self._said.posture_known
        self._said = said
        return said

    def _forget(self) -> None:
        self._network.forget()
        self._sure_periods, self._read_s, self._said = 0, 0.0, opinion.Opinion()

    def _read(self) -> opinion.Opinion:
        said, net, means = opinion.Opinion(), self._network, MEANS
        for i in range(means):
            scale = LEAST_SCALE + math.exp(min(net.result[means + i], 3.0))
            said.put(i, net.result[i], _STDDEV_PER_SCALE * scale)
        # The softmax of the logits, which are in the order of `Activity`, less UNKNOWN.
        best, total = 2 * means, 0.0
        for i in range(2 * means, OUTPUTS):
            best = i if net.result[i] > net.result[best] else best
        for i in range(2 * means, OUTPUTS):
            total += math.exp(net.result[i] - net.result[best])
        for i in range(2 * means, OUTPUTS):
            said.believe(i - 2 * means + 1, math.exp(net.result[i] - net.result[best]) / total)
        said.activity = _ACTIVITIES[best - 2 * means + 1]
        return said
