"""How far the pelvis's sensor has lately risen, by plain integration. No model of a body enters.

A Kalman filter holds the height h, the vertical speed v and the accelerometer's bias b:
ḣ = v − h / τ and v̇ = a − g − b. Its one measurement is v = 0, trusted as far as the wearer is
still. So the end of a movement corrects the height that was integrated during it.
"""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals.tilt import ImuSignals

BRISK_M_S = 0.12  # slower hips can be lost in the drift
QUIET_RAD_S = 0.1  # `motion` is below this in nine tenths of real rests
MEMORY_S = 6.0  # τ: longer than a change of posture, and short against the drift in a walk
_FIRST_VARIANCE_V, _FIRST_VARIANCE_B = 0.3, 0.1  # a start in mid-stride; a gain that is 3 % off
_SPEED_NOISE, _SPEED_NOISE_BY_ACC = 0.01, 0.01  # in one second, as in the coupled filter
# Each axis has its own bias, so b changes by this much for each rad/s at which the sensor turns.
_BIAS_NOISE, _BIAS_NOISE_BY_RATE = 0.003, 0.06
_MOTION_S, _MOTION_BY_ACC = 0.15, 0.3  # longer than a turning point; in rad/s for each m/s²
_SWAY_RAD_S, _REST_M_S, _SPEED_BY_MOTION_M = 0.3, 0.01, 0.5  # sway does not move the hips up
_CORRELATION_S = 0.3  # of the true speed


def likely_speed(motion: float) -> float:
    """One standard deviation of the hips' vertical speed, at this `VerticalChannel.motion`."""
    return _REST_M_S + _SPEED_BY_MOTION_M * motion * motion / (motion + _SWAY_RAD_S)


class VerticalChannel:
    """After `update`, `height_m` is h, `stddev_m` its deviation, and `speed_m_s` is v.

    `motion` is how much the wearer moves, in rad/s: the recent rates of pelvis and shanks, and the
    pelvis's acceleration.
    """

    def __init__(self) -> None:
        self.height_m = self.stddev_m = self.speed_m_s = self._bias = 0.0
        self._hh = self._hv = self._hb = self._vb = 0.0
        self._vv, self._bb, self.motion = _FIRST_VARIANCE_V, _FIRST_VARIANCE_B, 1.0

    def update(self, dt: float, pelvis: ImuSignals, shanks_rad_s: float) -> None:
        rate, acc, kept = vec.norm(pelvis.rate), vec.norm(pelvis.free_acc), 1.0 - dt / MEMORY_S
        self.height_m = kept * self.height_m + dt * self.speed_m_s
        self.speed_m_s += dt * (vec.dot(pelvis.acc, pelvis.up) - 9.81 - self._bias)
        # P = F P Fᵀ + Q, as two row operations
        self._hh = kept * (kept * self._hh + 2.0 * dt * self._hv) + dt * dt * self._vv
        self._hv, self._hb = kept * self._hv + dt * self._vv, kept * self._hb + dt * self._vb
        self._hv -= dt * self._hb
        self._vv += dt * (dt * self._bb - 2.0 * self._vb)
        self._vb -= dt * self._bb
        self._vv += dt * (_SPEED_NOISE**2 + (_SPEED_NOISE_BY_ACC * acc) ** 2)
        self._bb += dt * (_BIAS_NOISE**2 + (_BIAS_NOISE_BY_RATE * rate) ** 2)

        motion = rate + shanks_rad_s + _MOTION_BY_ACC * acc
        self.motion += (motion - self.motion) * dt / (dt + _MOTION_S)
        speed = likely_speed(self.motion)
        hv, vv, vb, innovation = self._hv, self._vv, self._vb, -self.speed_m_s
        gain = 1.0 / (vv + speed * speed * _CORRELATION_S / dt)
        self.height_m += gain * hv * innovation
        self.speed_m_s += gain * vv * innovation
        self._bias += gain * vb * innovation
        self._hh, self._hb = self._hh - gain * hv * hv, self._hb - gain * hv * vb
        self._hv, self._vv = hv - gain * hv * vv, vv - gain * vv * vv
        self._vb, self._bb = vb - gain * vv * vb, self._bb - gain * vb * vb
        self.stddev_m = math.sqrt(abs(self._hh))
