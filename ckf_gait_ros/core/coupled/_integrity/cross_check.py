"""What the observer has against a filter: how far they differ, and how unsure it is itself.

At rest the observer learns nothing, and drifts towards the postures that were common in training.
So its case against a trusted filter grows only while the wearer moves. And a thigh that it has
confirmed is no further in doubt than it has turned since, however much the observer forgets.
"""

import math

from ckf_gait_ros.core._observer.output import ObserverOutput
from ckf_gait_ros.core.coupled._filter import Filter

# The thighs may differ by this angle and this many of the observer's deviations, added as squares.
_AGREED_RAD, _AGREED_STDDEVS = math.radians(20.0), 2.0
# On real sensors, the filter's error grows by these shares of its gap to the observer, and of the
# observer's deviation beyond that of plain walking.
_GAP_SHARE, _VAGUE_SHARE, _FAMILIAR_RAD = 0.5, 0.45, math.radians(5.0)
_DOUBT_GAIN = 0.3  # for each prediction: one odd one counts for little
_CONFIRMED_RAD = math.radians(4.0)  # the doubt in ordinary gait and on a chair is less
# Past the first, many real errors are over 20°. The second is to be met for a return to trust.
_DOUBTED_RAD, _CLEARED_RAD = math.radians(10.0), math.radians(6.5)


class CrossCheck:
    """An `apart` over 1 means that filter and observer disagree.

    `doubts_rad` is a further deviation for each thigh. `doubted` is true while one is too large.
    """

    def __init__(self) -> None:
        self.apart, self.doubts_rad, self.doubted = 0.0, [0.0, 0.0], False
        self._confirmed_rad, self._turned_rad = [0.0, 0.0], math.inf

    def update(self, leader: Filter, prediction: ObserverOutput, trusted: bool) -> None:
        inputs = leader.inputs
        growth = inputs.moving if trusted else 1.0
        self.apart = _toward(self.apart, disagreement(leader, prediction), 1.0, growth)
        learned = inputs.aided and inputs.parameters.observer  # rules are always vague
        thighs = [leg.raised() - leg.soft_tissue for leg in leader.skeleton.legs]
        for thigh, confirmed in zip(thighs, self._confirmed_rad, strict=True):
            self._turned_rad = max(self._turned_rad, abs(thigh - confirmed))
        since_confirmed, largest = math.hypot(_CONFIRMED_RAD, _GAP_SHARE * self._turned_rad), 0.0
        for side, before in enumerate(self.doubts_rad):
            gap, stddev = abs(thighs[side] - prediction.thigh(side)), prediction.thigh_stddev(side)
            doubt = math.hypot(_GAP_SHARE * gap, _VAGUE_SHARE * max(stddev - _FAMILIAR_RAD, 0.0))
            # An observer that is sure of another pose may have seen what the filter missed.
            most = max(since_confirmed, _GAP_SHARE * (gap - stddev))
            self.doubts_rad[side] = _toward(before, learned * min(doubt, most), _DOUBT_GAIN, growth)
            largest = max(largest, doubt)
        if largest < _CONFIRMED_RAD:
            self._confirmed_rad, self._turned_rad = thighs, 0.0
        self.doubted = max(self.doubts_rad) > (
            _DOUBTED_RAD if trusted and not self.doubted else _CLEARED_RAD
        )


def disagreement(one: Filter, prediction: ObserverOutput) -> float:
    """Between a filter's thighs and the observer's; over 1 is too much."""
    return max(
        abs(leg.raised() - prediction.thigh(leg.side))
        / math.hypot(_AGREED_RAD, _AGREED_STDDEVS * prediction.thigh_stddev(leg.side))
        for leg in (one.skeleton.left, one.skeleton.right)
    )


def _toward(value: float, target: float, gain: float, growth: float) -> float:
    return value + (target - value) * gain * (growth if target > value else 1.0)
