"""Which way is up for one sensor, from that sensor alone.

In a frame that the gyroscope holds still, gravity is constant and the velocity stays bounded. A
two-state Kalman filter on each axis tells them apart. It cannot lose track, so everything that
must not depend on the estimator's state is built on it.
"""

import math

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.samples import Vec

_GRAVITY_DRIFT = 0.1  # (m/s²)² a second: how fast gyroscope errors turn the frame
_VELOCITY_NOISE = 0.6  # (m/s)² s: a limb swings at about 1.5 m/s for 0.3 s
_ACC_NOISE = 1.0  # (m/s²)² s: the reading as a measure of gravity, when the sensor hardly turns
_REST_SMOOTHING_S = 0.5
_REST_RATE_RAD_S = 0.06  # away from its recent mean; postural sway stays below
_REST_ACC_M_S2 = 0.35
_MAX_BIAS_RAD_S = 0.15
_BIAS_MEMORY_S = 5.0
_BIAS_GAIN = 0.1  # 1/s, in motion


class Tilt:
    """After `update`, in the sensor's axes: `up`, `free_acc`, `rate` and a high-passed `velocity`.

    `rest_s` is how long the sensor has been at rest, `stddev` the error of `up` in rad, and `bias`
    the gyroscope's as far as it is known.
    """

    def __init__(self, gyro_bias: Vec = (0.0, 0.0, 0.0)) -> None:
        self.bias = gyro_bias
        self.age_s = 0.0
        self.rest_s = 0.0
        self._rested_s = 0.2  # what the bias that was given is worth
        self._started = False
        self._frame = (1.0, 0.0, 0.0, 0.0)
        self._velocity = (0.0, 0.0, 0.0)
        self._p_vv, self._p_vg, self._p_gg = 4.0, 0.0, 4.0

    def update(self, dt: float, acc: Vec, gyr: Vec) -> None:
        """Take a sample (m/s², rad/s) that came `dt` s after the last; 0 for the first."""
        self.acc, self.gyr = acc, gyr
        self.rate = vec.sub(gyr, self.bias)
        motion = vec.dot(self.rate, self.rate) + abs(vec.norm(acc) - 9.81)
        if not self._started:
            self._started = True
            self._gravity = self.mean_acc = self._smooth_acc = acc
            self._mean_gyr = self._smooth_gyr = gyr
            self._p_gg *= 1.0 + motion * motion
        if dt > 0.0:
            self.age_s += dt
            turn = vec.from_rotation_vector(vec.scale(self.rate, dt))
            self._frame = vec.normalized(vec.multiply(self._frame, turn))
            before = self._gravity
            self._separate(dt, vec.rotate(self._frame, acc), motion)
            if self.age_s > 1.5:  # a bias shows as gravity that keeps turning in the frame
                turned = vec.unrotate(self._frame, vec.cross(before, self._gravity))
                self.bias = vec.add_scaled(self.bias, turned, _BIAS_GAIN / 9.81**2)
            self._watch_rest(dt, acc, gyr)
        gravity = vec.unrotate(self._frame, self._gravity)
        self.up = vec.unit(gravity)
        self.free_acc = vec.sub(acc, gravity)
        self.stddev = math.sqrt(self._p_gg) / 9.81
        self.velocity = vec.unrotate(self._frame, self._velocity)

    def _separate(self, dt: float, acc: Vec, motion: float) -> None:
        # v += (a − g) dt
        self._velocity = vec.add_scaled(self._velocity, vec.sub(acc, self._gravity), dt)
        self._p_vv += dt * (dt * self._p_gg - 2.0 * self._p_vg)
        self._p_vg -= dt * self._p_gg
        self._p_gg += dt * _GRAVITY_DRIFT
        # v ≈ 0
        self._correct(
            vec.scale(self._velocity, -1.0),
            self._p_vv,
            self._p_vg,
            self._p_vv + _VELOCITY_NOISE / dt,
        )
        # g ≈ a, the more so the less the sensor moves
        noise = _ACC_NOISE * (1.0 + motion * motion) / dt
        self._correct(vec.sub(acc, self._gravity), self._p_vg, self._p_gg, self._p_gg + noise)

    def _correct(self, residual: Vec, with_v: float, with_g: float, variance: float) -> None:
        self._velocity = vec.add_scaled(self._velocity, residual, with_v / variance)
        self._gravity = vec.add_scaled(self._gravity, residual, with_g / variance)
        self._p_vv -= with_v * with_v / variance
        self._p_vg -= with_v * with_g / variance
        self._p_gg -= with_g * with_g / variance

    def _watch_rest(self, dt: float, acc: Vec, gyr: Vec) -> None:
        fast = dt / (dt + 0.04)  # takes out sensor noise and vibration
        slow = dt / (dt + min(_REST_SMOOTHING_S, self.age_s))
        self._smooth_acc = vec.toward(self._smooth_acc, acc, fast)
        self._smooth_gyr = vec.toward(self._smooth_gyr, gyr, fast)
        self.mean_acc = vec.toward(self.mean_acc, acc, slow)
        self._mean_gyr = vec.toward(self._mean_gyr, gyr, slow)
        if (
            vec.norm(vec.sub(self._smooth_gyr, self._mean_gyr)) < _REST_RATE_RAD_S
            and vec.norm(vec.sub(self._smooth_acc, self.mean_acc)) < _REST_ACC_M_S2
            and vec.norm(self._mean_gyr) < _MAX_BIAS_RAD_S
        ):
            self.rest_s += dt
        else:
            self.rest_s = 0.0
        if self.rest_s > 0.3:
            self._rested_s = min(self._rested_s + dt, _BIAS_MEMORY_S)
            self.bias = vec.toward(self.bias, gyr, dt / self._rested_s)
