"""A very weak prior: the knee faces forwards, and the thigh hangs down."""

from ckf_gait_ros.core.coupled._measurements.base import Measurement

_ROTATION_RAD, _ADDUCTION_RAD = 1.0, 3.0  # just enough to keep them from drifting


class NeutralHip(Measurement):
    """Hip rotation = 0 and adduction = 0. For what rotation neglects, see `Leg.rotation_row`."""

    ROWS = 2

    def weight(self, row: int) -> float:
        return self.inputs.deferred_weight

    def linearise(self, row: int) -> float:
        return -(self.leg.adduction_row() if row else self.leg.rotation_row())

    def stddev(self, row: int) -> float:
        return _ADDUCTION_RAD if row else _ROTATION_RAD
