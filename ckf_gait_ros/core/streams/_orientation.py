"""Whether a driver's orientation agrees with gravity and with the gyroscope."""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.samples import Quat, Vec

USABLE, CONSTANT, UPSIDE_DOWN, TILTED, UNLIKE_GYRO = range(5)

_SMOOTHING_S = 0.7
_MOST_SLIP_RAD = 0.35
_MOST_TILT_RAD = 0.2  # what a walk's own accelerations leave in the mean, with a margin
_SPRINT_TILT_RAD = 0.4  # the mean's tilt when the speed changes by 8 m/s at once
_SPRINT_S = 2.0  # a start or a stop tilts the mean for less than this


class OrientationCheck:
    """Once set aside, an orientation must agree ten times as long as it did not."""

    def __init__(self) -> None:
        self.problem = 0
        self.wrong_s = 0.0
        """For how long in all it has disagreed."""
        self._good_s = 0.0
        self.restart()

    def restart(self) -> None:
        self._age_s = self._still_s = self._tilted_s = 0.0
        self._quat = (1.0, 0.0, 0.0, 0.0)
        self._once = self._twice = self._slip = self._unseen = (0.0, 0.0, 0.0)

    def update(self, dt: float, rotation: Quat, acc: Vec, gyr: Vec) -> None:
        """Take a unit quaternion and the SI readings that came with it."""
        first, last = self._age_s == 0.0, self._quat
        self._age_s += dt
        self._quat = rotation
        once = vec.sub(vec.rotate(rotation, acc), self._once)
        # These weights begin as a parabola, like those of `_units.Gravity`.
        weight = min(1.0, dt / min(_SMOOTHING_S, self._age_s / 2.0))
        self._once = vec.add_scaled(self._once, once, weight)
        weight = min(1.0, dt / min(_SMOOTHING_S, self._age_s / 3.0))
        self._twice = vec.add_scaled(self._twice, vec.sub(self._once, self._twice), weight)
        still = vec.norm(gyr) < 0.1 and abs(vec.norm(acc) - 9.8) < 0.7
        self._still_s = self._still_s + dt if still else 0.0
        same = rotation[0] == last[0] and rotation[1] == last[1] and rotation[2] == last[2]
        if same and not first:
            self._unseen = vec.add_scaled(vec.scale(self._unseen, 1.0 - dt), gyr, dt)
        else:
            self._unseen = (0.0, 0.0, 0.0)
        if not first:
            turn = vec.to_rotation_vector(vec.multiply(vec.conjugate(last), rotation))
            slip = vec.rotate(rotation, vec.add_scaled(turn, gyr, -dt))
            self._slip = vec.add(vec.scale(self._slip, 1.0 - dt), slip)
        problem = self._problem(dt, same)
        if problem:
            self._good_s, self.problem = 0.0, problem
            self.wrong_s += dt
        elif self.problem and not same:
            self._good_s += dt
            if self._good_s >= 1.0 + 10.0 * self.wrong_s:
                self.problem = USABLE

    def _problem(self, dt: float, same: bool) -> int:
        # The message's default is the identity, which `restart` makes the first `last`.
        if (same and abs(self._quat[0]) == 1.0) or vec.norm(self._unseen) > 0.1:
            return CONSTANT
        if self.problem == CONSTANT and same:
            return CONSTANT
        up = self._twice
        tilt = math.atan2(math.sqrt(up[0] * up[0] + up[1] * up[1]), up[2])
        self._tilted_s = self._tilted_s + dt if tilt > _MOST_TILT_RAD else 0.0
        most = _MOST_TILT_RAD if self._tilted_s > _SPRINT_S else _SPRINT_TILT_RAD
        # Until the steps have averaged out, a limb's own acceleration hides gravity.
        most = max(most, min(1.75, 0.6 / self._age_s))
        if self._still_s >= min(self._age_s, 2.0):
            most = 0.09 if self._age_s > 0.2 else 0.2
        if tilt > most:
            return UPSIDE_DOWN if tilt > 2.4 else TILTED
        return UNLIKE_GYRO if vec.norm(self._slip) > _MOST_SLIP_RAD else USABLE
