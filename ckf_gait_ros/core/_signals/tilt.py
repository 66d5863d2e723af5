"""Which way is up for one sensor, from that sensor alone.

In a frame that the gyroscope holds still, gravity is constant and the velocity stays bounded. A
two-state Kalman filter on each axis tells them apart. It cannot lose track, so everything that
must not depend on the estimator's state is built on it.
"""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals.vibration import Damper
from ckf_gait_ros.core.samples import Vec

_GRAVITY_DRIFT = 0.1  # (m/s²)² a second: how fast gyroscope errors turn the frame
_VELOCITY_NOISE = 0.6  # (m/s)² s: a limb swings at about 1.5 m/s for 0.3 s
_ACC_NOISE = 1.0  # (m/s²)² s: the reading as a measure of gravity, when the sensor hardly turns
_FIRST_VARIANCE = 4.0  # of velocity and of gravity: a limb may be in full swing at the start
_NOISE_SMOOTHING_S = 0.04  # takes out sensor noise and a slight vibration
_REST_SMOOTHING_S = 0.5  # longer than a limb pauses in a stride
_REST_RATE_RAD_S = 0.06  # away from its recent mean; postural sway stays below
_REST_ACC_M_S2 = 0.35  # likewise
_SURE_REST_S = 0.3  # the turning point of a movement is briefer
_MAX_BIAS_RAD_S = 0.15  # the worst of uncalibrated gyroscopes
_GIVEN_BIAS_S = 0.2  # of rest, which a given bias is worth: it changes at each switch-on
_BIAS_MEMORY_S = 5.0  # averages the sway out, and follows a sensor that warms up
_BIAS_GAIN = 0.1  # 1/s, in motion: slow against a stride
_SETTLED_S = 1.5  # before this, gravity turns because the first guess was wrong


class ImuSignals:
    """One sensor at one frame, in its own axes. It does not change once `TiltFilter` has given it.

    `acc` and `gyr` are the reading, `mean_acc` the recent mean, and `bias` the gyroscope's as far
    as it is known. `up` is a unit vector, with an error of `stddev` rad. `free_acc` lacks gravity,
    `rate` lacks the bias, and `velocity` is high-passed. `rest_s` is how long the rest has lasted.
    `free_acc`, `rate` and the rest lack `vibration`, the share `damping` of what a motor adds.
    """

    def __init__(self) -> None:
        self.rest_s = self.stddev = self.damping = 0.0
        self.acc = self.gyr = self.mean_acc = self.bias = self.vibration = (0.0, 0.0, 0.0)
        self.up = self.free_acc = self.rate = self.velocity = (0.0, 0.0, 0.0)


class TiltFilter:
    """Follows one sensor through unbroken samples."""

    def __init__(self, gyro_bias: Vec = (0.0, 0.0, 0.0)) -> None:
        self._bias = gyro_bias
        self._age_s = self._rest_s = 0.0
        self._rested_s = _GIVEN_BIAS_S
        self._started = False
        self._frame = (1.0, 0.0, 0.0, 0.0)
        self._velocity = (0.0, 0.0, 0.0)
        self._p_vv, self._p_vg, self._p_gg = _FIRST_VARIANCE, 0.0, _FIRST_VARIANCE

    def update(self, dt: float, acc: Vec, gyr: Vec) -> ImuSignals:
        """Take a sample (m/s², rad/s) that came `dt` s after the last; 0 for the first."""
        if not self._started:
            self._damper = Damper(acc, gyr)
        damper = self._damper
        damper.update(dt, acc, gyr, self._bias)
        rate = vec.sub(damper.gyr, self._bias)
        motion = vec.dot(rate, rate) + abs(vec.norm(damper.acc) - 9.81)
        if not self._started:
            self._started = True
            self._gravity = self._mean_acc = self._smooth_acc = acc
            self._mean_gyr = self._smooth_gyr = gyr
            self._p_gg *= 1.0 + motion * motion
        if dt > 0.0:
            self._age_s += dt
            turn = vec.from_rotation_vector(vec.scale(vec.sub(gyr, self._bias), dt))
            self._frame = vec.normalized(vec.multiply(self._frame, turn))
            before = self._gravity
            self._separate(dt, vec.rotate(self._frame, acc), motion)
            if self._age_s > _SETTLED_S:  # a bias shows as gravity that keeps turning in the frame
                turned = vec.unrotate(self._frame, vec.cross(before, self._gravity))
                self._bias = vec.add_scaled(self._bias, turned, _BIAS_GAIN / 9.81**2)
            self._watch_rest(dt, damper.acc, damper.gyr)
        gravity = vec.unrotate(self._frame, self._gravity)
        signal = ImuSignals()
        signal.acc, signal.gyr, signal.rate, signal.bias = acc, gyr, rate, self._bias
        signal.up, signal.free_acc = vec.unit(gravity), vec.sub(damper.acc, gravity)
        signal.stddev = math.sqrt(self._p_gg) / 9.81
        signal.velocity = vec.unrotate(self._frame, self._velocity)
        signal.mean_acc, signal.rest_s = self._mean_acc, self._rest_s
        signal.vibration, signal.damping = vec.sub(acc, damper.acc), damper.damping
        return signal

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
        fast = dt / (dt + _NOISE_SMOOTHING_S)
        slow = dt / (dt + min(_REST_SMOOTHING_S, self._age_s))
        self._smooth_acc = vec.toward(self._smooth_acc, acc, fast)
        self._smooth_gyr = vec.toward(self._smooth_gyr, gyr, fast)
        self._mean_acc = vec.toward(self._mean_acc, acc, slow)
        self._mean_gyr = vec.toward(self._mean_gyr, gyr, slow)
        if (
            vec.norm(vec.sub(self._smooth_gyr, self._mean_gyr)) < _REST_RATE_RAD_S
            and vec.norm(vec.sub(self._smooth_acc, self._mean_acc)) < _REST_ACC_M_S2
            and vec.norm(self._mean_gyr) < _MAX_BIAS_RAD_S
        ):
            self._rest_s += dt
        else:
            self._rest_s = 0.0
        if self._rest_s > _SURE_REST_S:
            self._rested_s = min(self._rested_s + dt, _BIAS_MEMORY_S)
            self._bias = vec.toward(self._bias, gyr, dt / self._rested_s)
