"""What the sensors feel alike belongs to the floor: a lift, a vehicle, a swivel or a robot's frame.

A limb cannot move without tilting its sensor. So the floor's motion is the median of what the three
sensors feel, in which one that tilts counts as feeling nothing. It is taken off each reading before
anything else sees that. A floor that tilts is left in, since a squat tilts all three alike too.
"""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals import rest
from ckf_gait_ros.core.samples import Vec

_TILTING_RAD_S = 0.1  # above the sway of a wearer who stands or sits
_QUIET_S = 1.0  # a sensor that has been quiet for only so long must feel twice as much
_MEMORY_S = 3.0  # of the reading at rest: longer than a ride takes to begin
# Noise and sway stay below these: upwards and sideways in m/s², and about the vertical in rad/s.
_LEAST = 0.03, 0.08, 0.02
_ALIKE = 0.3  # of the floor's motion: the sensors' gains differ, as do their radii on a swivel
_LONGEST_S = 10.0  # no ride speeds up one way for longer, so what lasts is how gravity reads


class FloorMotion:
    """`motion` is the acceleration upwards, the size of the level one, and the rate of turning.

    The sensors' headings are unknown, so each finds the direction of the level one for itself.
    """

    def __init__(self) -> None:
        self.motion, self.moves = (0.0, 0.0, 0.0), False

    def update(self, a: Vec, b: Vec, c: Vec) -> None:
        """Take what each of the three `Rider`s has `felt`."""
        push, turn = max(median(a[1], b[1], c[1]), 0.0), median(a[2], b[2], c[2])
        # Knees that creep forwards are taken for a bias, and then feel like a push. So none begins
        # while a sensor denies it, unless that one may be on a swivel's axis.
        denied = min(a[1], b[1], c[1]) < 0.0 and self.motion[1] == 0.0 and turn == 0.0
        self.motion = (median(a[0], b[0], c[0]), 0.0 if denied else push, turn)
        self.moves = vec.dot(self.motion, self.motion) > 0.0


class Rider:
    """One sensor. `acc` and `gyr` are its reading against the floor.

    `felt` is what it feels beyond rest, as in `FloorMotion.motion`; or zero unless it is quiet.
    The level part is negative if it has long been quiet, and feels none.
    """

    def __init__(self, acc: Vec) -> None:
        self.acc = self._smooth = self._at_rest = acc
        self.gyr = self.felt = self._rate = self._pushed = (0.0, 0.0, 0.0)
        self._quiet_s = self._pushed_s = 0.0

    def update(
        self, dt: float, acc: Vec, gyr: Vec, bias: Vec, gravity: Vec, floor: FloorMotion
    ) -> None:
        """`gravity` is the tilt filter's, and stands in for the reading at rest while it tilts."""
        rate, gain = vec.sub(gyr, bias), dt / (dt + rest.NOISE_S)
        self._smooth = vec.toward(self._smooth, acc, gain)
        self._rate = vec.toward(self._rate, rate, gain)
        # The gyroscope may explain a change of the reading, but its bias must not feign one.
        tilt = vec.cross(self._at_rest, self._rate)
        if vec.dot(tilt, vec.sub(self._smooth, self._at_rest)) > 0.0:
            self._at_rest = vec.add_scaled(self._at_rest, tilt, dt)
        vertical = vec.unit(self._at_rest)
        free, turn = vec.sub(self._smooth, self._at_rest), vec.dot(self._rate, vertical)
        tilting = vec.norm(tilt) > _TILTING_RAD_S * vec.norm(self._at_rest)
        self._quiet_s = 0.0 if tilting else self._quiet_s + dt
        lift = vec.dot(free, vertical)
        level = vec.add_scaled(free, vertical, -lift)
        push, quiet = vec.norm(level), not tilting
        least = vec.scale(_LEAST, 1.0 + (_QUIET_S / max(self._quiet_s, 1e-9)) ** 4)
        pushed = -1.0 if push < least[1] and self._quiet_s > _QUIET_S else _beyond(push, least[1])
        self.felt = (_beyond(lift, least[0]), pushed, _beyond(turn, least[2]))
        self.acc, self.gyr, self._pushed_s = acc, gyr, self._pushed_s + dt
        if not (floor.moves and vec.dot(free, self._pushed) > 0.0):
            self._pushed, self._pushed_s = free, 0.0
        if floor.moves:
            # A sensor that feels what the floor does loses all of it, so no lag or gain is left.
            free = vec.sub(acc, self._at_rest)
            own = vec.dot(free, vertical)
            common = floor.motion
            lift = own if quiet and _alike(lift, common[0]) else common[0]
            if quiet and _alike(push, common[1]):
                level = vec.add_scaled(free, vertical, -own)
            elif push > common[1]:
                level = vec.scale(level, common[1] / push)
            turn = vec.dot(rate, vertical) if quiet and _alike(turn, common[2]) else common[2]
            self.acc = vec.sub(acc, vec.add_scaled(level, vertical, lift))
            self.gyr = vec.add_scaled(gyr, vertical, -turn)
        if tilting:
            self._at_rest = gravity
        else:
            lasting = acc if self._pushed_s > _LONGEST_S else self.acc
            self._at_rest = vec.toward(self._at_rest, lasting, dt / min(self._quiet_s, _MEMORY_S))


def median(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


def _beyond(value: float, least: float) -> float:
    """Nothing up to `least`, and the whole value from twice that."""
    return value * min(max(abs(value) / least - 1.0, 0.0), 1.0)


def _alike(own: float, common: float) -> bool:
    return abs(own - common) < _ALIKE * abs(common)
