"""How fast an ankle moves, from its shank's sensor alone and in that sensor's axes.

A small Kalman filter of velocity and gravity. Its errors are taken as equal in all directions, so
the covariance is three numbers. It is told that the ankle is at rest all the time, and believes
that as far as the shank is quiet.
"""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.samples import GRAVITY_M_S2, Vec

_G = GRAVITY_M_S2
_FAST_S = 0.04
_SLOW_S = 0.15
_BIAS_S = 2.0
_MAX_BIAS_RAD_S = 0.3
# The square of gravity's variance, in (m/s²)⁴, at which it is half `settled`.
_SETTLED = 0.2
# Process noise as densities: a floor, and a share of the acceleration or of the rate.
_VELOCITY_NOISE_M_S = 0.03
_ACCELERATION_SHARE = 0.03
_GRAVITY_NOISE_M_S2 = 0.12
_RATE_SHARE = 0.05
# The density of the ankle's velocity about zero, in m/s √s, from rest to no sign of rest.
_AT_REST = 0.01
_NEAR_REST = 0.05
_CARRYING = 0.08
_MOVING = 1.0
# What each (m/s²)² of free acceleration and each (rad/s)² of tilting adds to `_AT_REST`.
_PER_ACCELERATION = 0.015
_PER_RATE = 0.025
# A very slow swing glides so evenly that it reads like rest, but not for longer than this.
_GLIDE_M_S, _LONGEST_GLIDE_S = 0.3, 0.6


class AnkleMotion:
    """The state of one shank. Vectors are in the sensor's axes.

    `velocity`, `speed`: of the ankle over the ground (or a treadmill's belt), in m/s.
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
        self._gravity = vec.scale(self.vertical, _G)
        self._sensor_velocity = (0.0, 0.0, 0.0)
        self._bias = gyro_bias
        self._acc = acc
        self._gyr = gyr
        self._fast = acc
        self._slow = acc
        self._pvv = 1.0
        self._pvg = 0.0
        self._pgg = 25.0
        self._rest_s = 0.0
        self._unrest = 0.1
        self.velocity = (0.0, 0.0, 0.0)
        self.tilt_rate = (0.0, 0.0, 0.0)
        self.speed = 0.0
        self.spread = 1.0
        self.settled = 0.0
        self.quiet_s = self._calm_s = 0.0
        self.jolt = 0.0

    def update(
        self, acc: Vec, gyr: Vec, dt: float, lifted: bool, planted: bool, alone: bool
    ) -> None:
        """Take a sample `dt` s after the last.

        Unless the foot is `planted`, only a long quiet counts as rest. A foot that carries the
        wearer `alone` is near rest however the shank shakes. One that is `lifted` may be gliding.
        """
        gyr = vec.sub(gyr, self._bias)
        self._predict(acc, gyr, dt)
        self.tilt_rate = vec.add_scaled(gyr, self.long_axis, -vec.dot(gyr, self.long_axis))
        self._measure_unrest(dt)
        gliding = (
            lifted and not alone and self.speed > _GLIDE_M_S and self._calm_s < _LONGEST_GLIDE_S
        )
        self.quiet_s = 0.0 if gliding else self._calm_s
        density = _MOVING
        if not gliding and (planted or self.quiet_s > 0.1):
            density = min(_AT_REST + self._unrest, _CARRYING if alone else _MOVING)
        self._correct(density * density / dt)
        # The shank's long axis is the mean vertical of its last half second of rest.
        doubt = density / _NEAR_REST
        weight = self.settled * self.settled * dt / (1.0 + doubt * doubt)
        self._rest_s = min(self._rest_s + weight, 0.5)
        change = vec.sub(self.vertical, self.long_axis)
        self.long_axis = vec.unit(vec.add_scaled(self.long_axis, change, weight / self._rest_s))

    def _predict(self, acc: Vec, gyr: Vec, dt: float) -> None:
        turn = vec.from_rotation_vector(vec.scale(vec.add(gyr, self._gyr), 0.5 * dt))
        mean = vec.scale(vec.add(acc, vec.unrotate(turn, self._acc)), 0.5)
        self._acc = acc
        self._gyr = gyr
        self._gravity = vec.unrotate(turn, self._gravity)
        free = vec.sub(mean, self._gravity)
        self._sensor_velocity = vec.add_scaled(vec.unrotate(turn, self._sensor_velocity), free, dt)
        self._fast = _smoothed(vec.unrotate(turn, self._fast), mean, dt / _FAST_S)
        self.jolt = vec.norm(vec.sub(acc, self._fast))
        self._slow = _smoothed(vec.unrotate(turn, self._slow), mean, dt / _SLOW_S)

        shaking = _ACCELERATION_SHARE * _ACCELERATION_SHARE * vec.dot(free, free)
        turning = _RATE_SHARE * _RATE_SHARE * vec.dot(gyr, gyr)
        self._pvv += dt * (dt * self._pgg - 2.0 * self._pvg)
        self._pvv += dt * (_VELOCITY_NOISE_M_S * _VELOCITY_NOISE_M_S + shaking)
        self._pvg -= dt * self._pgg
        self._pgg += dt * (_GRAVITY_NOISE_M_S2 * _GRAVITY_NOISE_M_S2 + turning)

    def _measure_unrest(self, dt: float) -> None:
        # The second measure needs no direction of gravity, so a wrong one cannot lock rest out.
        free = vec.norm(vec.sub(self._fast, self._gravity))
        change = vec.norm(vec.sub(self._fast, self._slow))
        free = min(free, 3.0 * change + abs(vec.norm(self._fast) - _G))
        unrest = _PER_ACCELERATION * free * free
        unrest += _PER_RATE * vec.dot(self.tilt_rate, self.tilt_rate)
        self._unrest = max(unrest, self._unrest * math.exp(-dt / _FAST_S))
        self._calm_s = self._calm_s + dt if unrest < _AT_REST else 0.0

    def _correct(self, variance: float) -> None:
        # v_ankle = v_sensor + ω × lever, with the lever pointing down the shank
        spin = vec.cross(self._gyr, self.long_axis)
        ankle = vec.add_scaled(self._sensor_velocity, spin, -self._lever_m)
        velocity_gain = self._pvv / (self._pvv + variance)
        gravity_gain = self._pvg / (self._pvv + variance)
        self._sensor_velocity = vec.add_scaled(self._sensor_velocity, ankle, -velocity_gain)
        self._gravity = vec.add_scaled(self._gravity, ankle, -gravity_gain)
        self.settled = max(self.settled, 1.0 / (1.0 + self._pgg * self._pgg / _SETTLED))
        # A gyroscope's bias shows as corrections that keep turning gravity the same way.
        share = -gravity_gain * self.settled * self.settled / (_G * _BIAS_S)
        self._bias = vec.add_scaled(self._bias, vec.cross(self.vertical, ankle), share)
        self._bias = vec.scale(self._bias, 1.0 / max(1.0, vec.norm(self._bias) / _MAX_BIAS_RAD_S))
        self._pgg -= gravity_gain * self._pvg
        self._pvg *= 1.0 - velocity_gain
        self._pvv *= 1.0 - velocity_gain
        self.velocity = vec.scale(ankle, 1.0 - velocity_gain)
        self.vertical = vec.unit(self._gravity)
        self.speed = vec.norm(self.velocity)
        self.spread = math.sqrt(self._pvv)


def _smoothed(state: Vec, value: Vec, time_constants: float) -> Vec:
    return vec.add_scaled(value, vec.sub(state, value), math.exp(-time_constants))
