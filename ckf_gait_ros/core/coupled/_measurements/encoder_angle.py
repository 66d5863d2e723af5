"""A joint is at the angle that a robot's encoder reads."""

from ckf_gait_ros.core.coupled._measurements.base import Measurement


class EncoderAngle(Measurement):
    """The reported flexion of the hip, then of the knee. `_encoders/fusion.py` gives each reading
    in `inputs.encoders`: its index in `ANGLES`, the angle, its deviation and its weight.
    """

    ROWS = 2

    def weight(self, row: int) -> float:
        for index, angle, stddev, weight in self.inputs.encoders:
            if index == 4 * self.leg.side + 3 * row:
                self._angle, self._stddev = angle, stddev
                return weight
        return 0.0

    def linearise(self, row: int) -> float:
        return self._angle - self.skeleton.angle_row(4 * self.leg.side + 3 * row)

    def stddev(self, row: int) -> float:
        return self._stddev
