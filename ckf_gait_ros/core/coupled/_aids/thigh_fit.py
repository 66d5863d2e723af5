"""How a sensor sits on a thigh, and on which, from the pose that three sensors give."""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._observer.features import PERIOD_S
from ckf_gait_ros.core._signals.optional import OptionalSignals
from ckf_gait_ros.core.samples import Quat, Vec

_ZERO: Vec = (0.0, 0.0, 0.0)
_LEAST_S = 1.6  # of steps: more than a stride
_LEAST_TURNING = 0.5  # rad²/s, of each thigh; a shuffle gives it in a few strides
# Of the sensor's turning, a thigh must leave no more than this unexplained, and this much of what
# the other thigh leaves.
_UNEXPLAINED, _CLEARLY = 0.5, 0.7
_SAME_STANDING = math.cos(math.radians(15.0))  # a rest that is further off was no standing


class ThighFit:
    """The thigh's axis of flexion is the one whose rate follows the thigh's. Its long axis is up
    in standing; with no standing, it is up in walking, turned back by the thigh's flexion.
    """

    def __init__(self, side: int) -> None:
        self._side, self._standing, self._stance_rad = side, _ZERO, math.inf
        self.restart()

    def restart(self) -> None:
        """Forget the steps."""
        self.stepped_s = self._squares = 0.0
        self._last: tuple[Vec, list[float]] | None = None
        self._products, self._turning = [_ZERO, _ZERO], [0.0, 0.0]
        self._along = self._across = _ZERO

    def add_rest(self, thigh: OptionalSignals, from_standing_rad: float) -> None:
        """The other sensors lean this far from their standing pose. The nearest rest counts."""
        if from_standing_rad < self._stance_rad:
            self._standing, self._stance_rad = thigh.up, from_standing_rad

    def add_step(self, thigh: OptionalSignals, raised: list[float]) -> None:
        """At each prediction in walking, with both thighs' angles."""
        up, rate = thigh.up, thigh.imu.rate
        rate = vec.add_scaled(rate, up, -vec.dot(rate, up))  # turns and twists say nothing
        last, self._last = self._last, (rate, raised)
        if last is None:
            return
        rate = vec.toward(rate, last[0], 0.5)
        for side in range(2):
            extending = (last[1][side] - raised[side]) / PERIOD_S
            self._products[side] = vec.add_scaled(self._products[side], rate, extending)
            self._turning[side] += extending**2
        self._squares += vec.dot(rate, rate)
        self._along = vec.add_scaled(self._along, up, math.cos(raised[self._side]))
        self._across = vec.add_scaled(self._across, up, math.sin(raised[self._side]))
        self.stepped_s += PERIOD_S

    def pause(self) -> None:
        self._last = None

    def follows(self) -> int | None:
        """The side whose thigh it turns with, once that is clear."""
        if self.stepped_s < _LEAST_S or min(self._turning) * PERIOD_S < _LEAST_TURNING:
            return None
        left, right = (
            1.0 - vec.dot(product, product) / (turning * max(self._squares, 1e-9))
            for product, turning in zip(self._products, self._turning, strict=True)
        )
        clear = min(left, right) < min(_UNEXPLAINED, _CLEARLY * max(left, right))
        return int(right < left) if clear else None

    def mounting(self) -> Quat:
        left = vec.unit(self._products[self._side])
        walking = vec.unit(vec.add(self._along, vec.cross(self._across, left)))
        stood = vec.dot(walking, self._standing) > _SAME_STANDING
        return vec.from_z_and_y(self._standing if stood else walking, left)
