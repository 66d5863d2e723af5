"""A gyroscope's bias, as far as its own sensor shows it.

`GyroBias` follows the small bias of a sound gyroscope. A bias that hides rest is beyond it, so the
streams first take that out with `LargeBias`, which acts in one step and leaves others untouched.
"""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals.rest import RawRest
from ckf_gait_ros.core.samples import Vec

LARGE_RAD_S = 0.13  # `Rest` sees rest, and a calibration holds a bias, up to a little more
LARGEST_RAD_S = 0.8  # 25 deg/s on each axis at once
_SURE_REST_S = 0.3  # the turning point of a movement is briefer
_LATER_REST_S = 1.0  # a stream may begin at rest; later, a slow, even turn must not pass for one
_MEMORY_S = 5.0  # of rest: it averages the sway out, and follows a sensor that warms up
_GIVEN_S = 0.2  # of rest, which a given bias is worth: it changes at each switch-on


class GyroBias:
    """`value` is in rad/s."""

    def __init__(self, given: Vec) -> None:
        self.value, self._rested_s = given, _GIVEN_S

    def take_turn(self, turn: Vec, memory_s: float) -> None:
        """A bias shows as corrections that keep turning gravity the same way; `turn` is in rad."""
        self.value = vec.add_scaled(self.value, turn, 1.0 / memory_s)

    def take_rest(self, dt: float, rest_s: float, gyr: Vec) -> None:
        if rest_s > _SURE_REST_S:
            self._rested_s = min(self._rested_s + dt, _MEMORY_S)
            self.value = vec.toward(self.value, gyr, dt / self._rested_s)

    def limit(self, most_rad_s: float) -> None:
        self.value = vec.scale(self.value, 1.0 / max(1.0, vec.norm(self.value) / most_rad_s))


class LargeBias:
    """`removed` is zero unless the bias is large, and `stepped` is set when it jumps.

    A rate that is constant while gravity stays put is the bias, whatever its size. Motion cannot
    give it, since its vertical part looks like a wearer who walks in a circle. Once it is
    `measured`, a `turn` about the vertical that another sensor shares is the floor's.
    """

    def __init__(self, known: Vec) -> None:
        self.removed, self._rested_s, self.stepped, self.turn = known, 0.0, False, 0.0
        self.measured = self.large = vec.norm(known) > 0.0

    def update(self, rest: RawRest, acc: Vec, second: "LargeBias", third: "LargeBias") -> None:
        self.stepped, size = False, vec.norm(rest.mean_gyr)
        change = vec.sub(rest.mean_gyr, self.removed)
        self.turn = vec.dot(change, vec.unit(acc))
        needed_s = max(min(rest.age_s - rest.constant_s, _LATER_REST_S), _SURE_REST_S)
        # A longer rest overrules a shorter one. A reading near zero is no even turn, so it wins.
        if size > LARGE_RAD_S:
            shared = max(self.turn * second.turn, self.turn * third.turn)
            if self.measured and shared > 0.5 * vec.dot(change, change):
                return
            needed_s = max(needed_s, self._rested_s)
        if rest.constant_s < needed_s or size > LARGEST_RAD_S:
            return
        self.measured = True
        self._rested_s = min(max(rest.constant_s, self._rested_s), _MEMORY_S)
        self.stepped = vec.distance(rest.mean_gyr, self.removed) > LARGE_RAD_S
        self.large = self.large or self.stepped
        if self.large:
            self.removed = rest.mean_gyr
