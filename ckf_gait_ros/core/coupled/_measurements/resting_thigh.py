"""A thigh keeps its angle until the body moves, so that neither an hour nor a knock adds drift."""

import math
from typing import Any

from ckf_gait_ros.core._observer.features import PERIOD_S
from ckf_gait_ros.core.coupled._measurements.base import Measurement

_RESTING_M_S = 0.07  # hips on a seat stay below this; the slowest rise does not
_SETTLED_S = 1.5  # until then, the rest is still correcting the way that led to it
_MOVED_RAD = 0.19  # a thigh that the filter has turned this far in a movement is somewhere else
# Weak, since that angle is the filter's own and no new evidence. Near upright, sway moves the thigh
# and the observer can mend it, so there it counts only for this sine, against a drift of minutes.
_STDDEV_RAD, _LEAST_SINE = 0.24, 0.08


class RestingThigh(Measurement):
    """Its angle from its direction in standing = what it was when the hips came to rest."""

    def __init__(self, *args: Any) -> None:
        Measurement.__init__(self, *args)
        self._rested_s = self._raised = 0.0

    def weight(self, row: int) -> float:
        inputs = self.inputs
        if not (inputs.observed and inputs.aided):
            return 0.0
        raised = self.leg.bone_raised()
        resting = inputs.stance.both_still() and inputs.hip_speed <= _RESTING_M_S
        departed = inputs.frame.departure == 1.0 or inputs.measured
        if self._rested_s > _SETTLED_S and not departed:
            return inputs.period_weight * resting
        self._rested_s = self._rested_s + PERIOD_S if resting else 0.0
        if self._rested_s > _SETTLED_S and abs(raised - self._raised) <= _MOVED_RAD:
            return inputs.period_weight
        self._raised = raised
        return 0.0

    def linearise(self, row: int) -> float:
        return self._raised - self.leg.raise_row()

    def stddev(self, row: int) -> float:
        return _STDDEV_RAD / max(abs(math.sin(self._raised)), _LEAST_SINE)
