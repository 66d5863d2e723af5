"""How fast an ankle moves, from its shank's sensor alone and in that sensor's axes.

Its `GravityFilter` is told that the ankle is at rest all the time, and believes that as far as the
shank is quiet. Every stance corrects it, so it follows gravity and the bias sooner than the tilt.
"""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals import rest
from ckf_gait_ros.core._signals.gravity import GravityFilter
from ckf_gait_ros.core._signals.gyro_bias import GyroBias
from ckf_gait_ros.core.samples import GRAVITY_M_S2, Quat, Vec

_BIAS_S = 2.0
_MAX_BIAS_RAD_S = 0.3
# The square of gravity's variance, in (m/s²)⁴, at which it is half `settled`.
_SETTLED = 0.2
# Process noise as densities: a floor, and a share of the acceleration or of the rate.
_VELOCITY_NOISE_M_S = 0.03
_ACCELERATION_SHARE = 0.03
_GRAVITY_NOISE_M_S2 = 0.12
_RATE_SHARE = 0.05
# The density of the ankle's velocity about zero, in m/s √s, from near rest to no sign of rest.
_NEAR_REST = 0.05
_CARRYING = 0.08
_MOVING = 1.0
# A very slow swing glides so evenly that it reads like rest, but not for longer than this.
_GLIDE_M_S, _LONGEST_GLIDE_S = 0.3, 0.6


class AnkleMotion:
    """The state of one shank. Vectors are in the sensor's axes.

    `velocity`, `speed`, and its upward part `rise`: of the ankle over the ground or belt, in m/s.
    `spread`: one standard deviation of these.
    `vertical`, `long_axis`: unit vectors that point up, and up the shank.
    `tilt_rate`: the angular rate less its part about the long axis, in rad/s.
    `settled`: rises from 0 to 1 as the first rest shows where gravity points.
    `quiet_s`: how long the shank has been at rest.
    `jolt`: the sudden part of the acceleration, in m/s².
    """

    def __init__(self, lever_m: float, gyro_bias: Vec, acc: Vec, gyr: Vec):
        """Start from one sample, of a sensor `lever_m` above the ankle."""
        self._lever_m = lever_m
        self.vertical = vec.unit(acc)
        self.long_axis = self.vertical
        self._filter = GravityFilter(vec.scale(self.vertical, GRAVITY_M_S2), 1.0, 25.0)
        self._bias = GyroBias(gyro_bias)
        self._unrest = rest.Unrest(acc)
        self._acc = acc
        self._gyr = gyr
        self._rest_s = 0.0
        self.velocity = (0.0, 0.0, 0.0)
        self.tilt_rate = (0.0, 0.0, 0.0)
        self.speed = self.rise = self.settled = self.quiet_s = self.jolt = 0.0
        self.spread = 1.0

    def update(
        self, acc: Vec, gyr: Vec, dt: float, lifted: bool, planted: bool, alone: bool
    ) -> None:
        """Take a sample `dt` s after the last.

        Unless the foot is `planted`, only a long quiet counts as rest. A foot that carries the
        wearer `alone` is near rest however the shank shakes. One that is `lifted` may be gliding.
        """
        gyr, unrest = vec.sub(gyr, self._bias.value), self._unrest
        turn = vec.from_rotation_vector(vec.scale(vec.add(gyr, self._gyr), 0.5 * dt))
        mean = vec.scale(vec.add(acc, vec.unrotate(turn, self._acc)), 0.5)
        self._acc, self._gyr = acc, gyr
        self._predict(dt, turn, mean)
        self.tilt_rate = vec.add_scaled(gyr, self.long_axis, -vec.dot(gyr, self.long_axis))
        unrest.update(dt, turn, mean, self._filter.gravity, self.tilt_rate)
        self.jolt = vec.distance(acc, unrest.smooth)
        gliding = (
            lifted and not alone and self.speed > _GLIDE_M_S and unrest.calm_s < _LONGEST_GLIDE_S
        )
        self.quiet_s = 0.0 if gliding else unrest.calm_s
        density = _MOVING
        if not gliding and (planted or self.quiet_s > 0.1):
            density = min(rest.AT_REST + unrest.density, _CARRYING if alone else _MOVING)
        self._correct(density * density / dt)
        # The shank's long axis is the mean vertical of its last half second of rest.
        doubt = density / _NEAR_REST
        weight = self.settled * self.settled * dt / (1.0 + doubt * doubt)
        self._rest_s = min(self._rest_s + weight, 0.5)
        self.long_axis = vec.unit(vec.toward(self.long_axis, self.vertical, weight / self._rest_s))

    def _predict(self, dt: float, turn: Quat, acc: Vec) -> None:
        self._filter.turn(turn)
        shaking = _ACCELERATION_SHARE * vec.distance(acc, self._filter.gravity)
        turning = _RATE_SHARE * vec.norm(self._gyr)
        velocity_noise = _VELOCITY_NOISE_M_S * _VELOCITY_NOISE_M_S + shaking * shaking
        gravity_noise = _GRAVITY_NOISE_M_S2 * _GRAVITY_NOISE_M_S2 + turning * turning
        self._filter.predict(dt, acc, velocity_noise, gravity_noise)

    def _correct(self, variance: float) -> None:
        kalman, before = self._filter, self._filter.gravity
        self.settled = max(self.settled, 1.0 / (1.0 + kalman.p_gg * kalman.p_gg / _SETTLED))
        # The sensor's velocity while the ankle rests: ω × lever, with the lever up the shank.
        pivoting = vec.scale(vec.cross(self._gyr, self.long_axis), self._lever_m)
        kalman.measure_velocity(pivoting, variance)
        turned = vec.cross(self.vertical, vec.sub(kalman.gravity, before))
        self._bias.take_turn(vec.scale(turned, self.settled * self.settled / GRAVITY_M_S2), _BIAS_S)
        self._bias.limit(_MAX_BIAS_RAD_S)
        self.velocity = vec.sub(kalman.velocity, pivoting)
        self.vertical = vec.unit(kalman.gravity)
        self.speed = vec.norm(self.velocity)
        self.rise = vec.dot(self.velocity, self.vertical)
        self.spread = math.sqrt(kalman.p_vv)
