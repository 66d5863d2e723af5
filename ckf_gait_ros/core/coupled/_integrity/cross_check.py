"""What the observer has against a filter: how far they differ, and how unsure it is itself.

At rest the observer learns nothing, and drifts towards the postures that were common in training.
So its case against a trusted filter grows only while the wearer moves.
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
# Past the first, many real errors are over 20°. The second keeps `valid` from flickering.
_DOUBTED_RAD, _CLEARED_RAD = math.radians(10.0), math.radians(6.5)


class CrossCheck:
    """An `apart` over 1 means that filter and observer disagree.

    `doubts_rad` is a further deviation for each thigh. `doubted` is true while one is too large.
    """

    def __init__(self) -> None:
        self.apart, self.doubts_rad, self.doubted = 0.0, [0.0, 0.0], False

    def update(self, leader: Filter, prediction: ObserverOutput, trusted: bool) -> None:
        inputs = leader.inputs
        growth = inputs.moving if trusted else 1.0
        self.apart = _toward(self.apart, disagreement(leader, prediction), 1.0, growth)
        learned = inputs.aided and inputs.parameters.observer  # rules are always vague
        for leg in leader.skeleton.legs:
            gap = leg.raised() - leg.soft_tissue - prediction.thigh(leg.side)
            vague = max(prediction.thigh_stddev(leg.side) - _FAMILIAR_RAD, 0.0)
            doubt = learned * math.hypot(_GAP_SHARE * gap, _VAGUE_SHARE * vague)
            before = self.doubts_rad[leg.side]
            self.doubts_rad[leg.side] = _toward(before, doubt, _DOUBT_GAIN, growth)
        self.doubted = max(self.doubts_rad) > (_CLEARED_RAD if self.doubted else _DOUBTED_RAD)


def disagreement(one: Filter, prediction: ObserverOutput) -> float:
    """Between a filter's thighs and the observer's; over 1 is too much."""
    return max(
        abs(leg.raised() - prediction.thigh(leg.side))
        / math.hypot(_AGREED_RAD, _AGREED_STDDEVS * prediction.thigh_stddev(leg.side))
        for leg in (one.skeleton.left, one.skeleton.right)
    )


def _toward(value: float, target: float, gain: float, growth: float) -> float:
    return value + (target - value) * gain * (growth if target > value else 1.0)
