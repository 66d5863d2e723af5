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
_SHAKEN = 0.5  # nor does the smoothing pass more than this share of a motor's vibration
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
        # Two knees that creep forwards can feel like a push. So none begins while the third sensor
        # denies it, unless that one may be on a swivel's axis.
        denied = min(a[1], b[1], c[1]) < 0.0 and self.motion[1] == 0.0 and turn == 0.0
        self.motion = (median(a[0], b[0], c[0]), 0.0 if denied else push, turn)
        self.moves = vec.dot(self.motion, self.motion) > 0.0


class Rider:
    """One sensor. `acc` and `gyr` are its reading against the floor.

    `felt` is what it feels beyond rest, as in `FloorMotion.motion`; or zero unless it is quiet.
    The level part is negative if it has long been quiet, and feels none.
    """

    def __init__(self, acc: Vec, bias: Vec) -> None:
        self.acc = self._smooth = self._mean = self._at_rest = acc
        self.gyr = self._gyr = self._steady_bias = bias
        self.felt = self._pushed = (0.0, 0.0, 0.0)
        self._quiet_s = self._pushed_s = self._shaking = 0.0

    def update(
        self, dt: float, acc: Vec, gyr: Vec, bias: Vec, gravity: Vec, floor: FloorMotion
    ) -> None:
        """`gravity` is the tilt filter's, and stands in for the reading at rest while it tilts."""
        self.acc, self.gyr = acc, gyr
        self._follow(dt, bias, gravity)
        up, free = vec.unit(self._at_rest), vec.sub(self._smooth, self._at_rest)
        lift, turn = vec.dot(free, up), vec.dot(vec.sub(self._gyr, bias), up)
        level = vec.add_scaled(free, up, -lift)
        push = vec.norm(level)
        least = vec.scale(_LEAST, 1.0 + (_QUIET_S / max(self._quiet_s, 1e-9)) ** 4)
        least = (max(least[0], self._shaking), max(least[1], self._shaking), least[2])
        pushed = -1.0 if push < least[1] and self._quiet_s > _QUIET_S else _beyond(push, least[1])
        self.felt = (_beyond(lift, least[0]), pushed, _beyond(turn, least[2]))
        self._pushed_s += dt
        if not (floor.moves and vec.dot(free, self._pushed) > 0.0):
            self._pushed, self._pushed_s = free, 0.0
        if floor.moves:
            self._take_off(floor.motion, (lift, push, turn), level, bias)
        if self._quiet_s > 0.0:
            lasting = acc if self._pushed_s > _LONGEST_S else self.acc
            self._at_rest = vec.toward(self._at_rest, lasting, dt / min(self._quiet_s, _MEMORY_S))

    def _follow(self, dt: float, bias: Vec, gravity: Vec) -> None:
        gain = dt / (dt + rest.NOISE_S)
        self._smooth = vec.toward(self._smooth, self.acc, gain)
        self._gyr = vec.toward(self._gyr, self.gyr, gain)
        if vec.norm(vec.cross(vec.unit(gravity), vec.sub(self._gyr, bias))) > _TILTING_RAD_S:
            self._at_rest, self._quiet_s = gravity, 0.0
            return
        self._quiet_s += dt
        gain = dt / min(self._quiet_s, _QUIET_S)
        self._mean = vec.toward(self._mean, self._smooth, gain)
        self._shaking += gain * (_SHAKEN * vec.distance(self.acc, self._smooth) - self._shaking)
        # A very slow tilt passes for a bias, so only that of a steady reading is believed.
        if self._quiet_s > _QUIET_S and vec.distance(self._smooth, self._mean) < _LEAST[1]:
            self._steady_bias = bias
        # The gyroscope may explain a change of the reading, but its bias must not feign one.
        tilt = vec.cross(self._at_rest, vec.sub(self._gyr, self._steady_bias))
        if vec.dot(tilt, vec.sub(self._smooth, self._at_rest)) > 0.0:
            self._at_rest = vec.add_scaled(self._at_rest, tilt, dt)

    def _take_off(self, common: Vec, own: Vec, level: Vec, bias: Vec) -> None:
        """A quiet sensor that feels what the floor does loses all of it, with no lag."""
        up, quiet = vec.unit(self._at_rest), self._quiet_s > 0.0
        free, rate = vec.sub(self.acc, self._at_rest), vec.sub(self.gyr, bias)
        lift = vec.dot(free, up) if quiet and _alike(own[0], common[0]) else common[0]
        turn = vec.dot(rate, up) if quiet and _alike(own[2], common[2]) else common[2]
        if quiet and _alike(own[1], common[1]):
            level = vec.add_scaled(free, up, -vec.dot(free, up))
        elif own[1] > common[1]:
            level = vec.scale(level, common[1] / own[1])
        self.acc = vec.sub(self.acc, vec.add_scaled(level, up, lift))
        self.gyr = vec.add_scaled(self.gyr, up, -turn)


def median(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


def _beyond(value: float, least: float) -> float:
    """Nothing up to `least`, and the whole value from twice that."""
    return value * min(max(abs(value) / least - 1.0, 0.0), 1.0)


def _alike(own: float, common: float) -> bool:
    return abs(own - common) < _ALIKE * abs(common)
