"""How far a sensor has lately moved, by plain integration. No model of a body enters.

For each axis, a Kalman filter holds the displacement p, the speed v, and b, what the accelerometer
reads at rest: ṗ = v − p / τ and v̇ = a − b. Its one measurement is v = 0, trusted as far as the
wearer is still. So the end of a movement corrects the way that was integrated during it.
"""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals.tilt import ImuSignals
from ckf_gait_ros.core.samples import Vec

BRISK_M_S = 0.12  # slower hips can be lost in the drift
QUIET_RAD_S = 0.1  # `Frame.motion` is below this in nine tenths of real rests
MEMORY_S = 6.0  # τ: longer than a change of posture, and short against the drift in a walk
_FIRST_VARIANCE_V = 0.3  # a start in mid-stride
_SPEED_NOISE, _SPEED_NOISE_BY_ACC = 0.01, 0.01  # in one second, as in the coupled filter
# Each axis has its own bias, so b changes by this much for each rad/s at which the sensor turns.
_BIAS_NOISE_BY_RATE = 0.06
_SWAY_RAD_S, _REST_M_S, _SPEED_BY_MOTION_M = 0.3, 0.01, 0.5  # sway does not move the hips up
_SWAY_M = 0.1  # but it moves them horizontally, by this much for each radian
_CORRELATION_S = 0.3  # of the true speed


def likely_speed(motion: float, axis: int) -> float:
    """One standard deviation of the hips' speed along an axis of the world, at this `motion`."""
    swaying = _SWAY_M * motion * (axis < 2)
    return _REST_M_S + swaying + _SPEED_BY_MOTION_M * motion * motion / (motion + _SWAY_RAD_S)


class Displacement:
    """`position` is p, `stddev_m` its deviation on each axis, and `velocity` is v.

    b begins as `bias`, with the deviation `stddev`, and drifts by `noise` in one second.
    """

    def __init__(self, bias: Vec, stddev: float, noise: float) -> None:
        self.position = self.velocity = (0.0, 0.0, 0.0)
        self.bias, self._noise, self._memory_s = bias, noise, MEMORY_S
        self.stddev_m = self._pp = self._pv = self._pb = self._vb = 0.0
        self._vv, self._bb = _FIRST_VARIANCE_V, stddev * stddev

    def update(self, dt: float, acc: Vec, sensor: ImuSignals, speed: float) -> None:
        """`acc` is the `sensor`'s reading in axes that do not turn. `speed` is the likely one."""
        rate, free = vec.norm(sensor.rate), vec.norm(sensor.free_acc)
        kept = 1.0 - dt / self._memory_s
        self.position = vec.add_scaled(vec.scale(self.position, kept), self.velocity, dt)
        self.velocity = vec.add_scaled(self.velocity, vec.sub(acc, self.bias), dt)
        # P = F P Fᵀ + Q, as two row operations
        self._pp = kept * (kept * self._pp + 2.0 * dt * self._pv) + dt * dt * self._vv
        self._pv, self._pb = kept * self._pv + dt * self._vv, kept * self._pb + dt * self._vb
        self._pv -= dt * self._pb
        self._vv += dt * (dt * self._bb - 2.0 * self._vb)
        self._vb -= dt * self._bb
        self._vv += dt * (_SPEED_NOISE**2 + (_SPEED_NOISE_BY_ACC * free) ** 2)
        self._bb += dt * (self._noise**2 + (_BIAS_NOISE_BY_RATE * rate) ** 2)

        pv, vv, vb, innovation = self._pv, self._vv, self._vb, vec.scale(self.velocity, -1.0)
        gain = 1.0 / (vv + speed * speed * _CORRELATION_S / dt)
        self.position = vec.add_scaled(self.position, innovation, gain * pv)
        self.velocity = vec.add_scaled(self.velocity, innovation, gain * vv)
        self.bias = vec.add_scaled(self.bias, innovation, gain * vb)
        self._pp, self._pb = self._pp - gain * pv * pv, self._pb - gain * pv * vb
        self._pv, self._vv = pv - gain * pv * vv, vv - gain * vv * vv
        self._vb, self._bb = vb - gain * vv * vb, self._bb - gain * vb * vb
        self.stddev_m = math.sqrt(abs(self._pp))
