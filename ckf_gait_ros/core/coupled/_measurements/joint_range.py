"""Knee and hip stay within their ranges."""

from ckf_gait_ros.core.coupled._measurements.base import Measurement

_MOST_KNEE_RAD, _LEAST_HIP_RAD, _MOST_HIP_RAD = 2.7, -0.7, 2.4  # about those of a supple adult
_INFERRED_KNEE_RAD = 0.035  # with no standing seen, the straightest knee is taken as zero
_STDDEV_RAD = 0.05  # joints end softly


class JointRange(Measurement):
    """The knee, then the hip, is at the bound that it exceeds. The bound is taken as exact."""

    ROWS = 2

    def weight(self, row: int) -> float:
        leg, least, most = self.leg, _LEAST_HIP_RAD, _MOST_HIP_RAD
        if row == 0:
            # A knee that is bent in standing still straightens fully.
            zero = min(leg.standing_knee, 0.0) if leg.shank.standing_seen else _INFERRED_KNEE_RAD
            least, most = self.inputs.knee_min_rad + zero, _MOST_KNEE_RAD
        angle = leg.hip_flexion() if row else leg.knee_flexion()
        self._bound = least if angle < least else most
        return 0.0 if least <= angle <= most else self.inputs.frame_weight

    def linearise(self, row: int) -> float:
        return self._bound - (self.leg.hip_row() if row else self.leg.knee_row())

    def stddev(self, row: int) -> float:
        return _STDDEV_RAD
