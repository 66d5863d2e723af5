"""Takes a motor's vibration out of a sensor that hardly moves, so that its rest still shows.

Integration averages vibration out, and a limb in motion drowns it, so those read the sensor as it
is. So does everything while no vibration has been found.
"""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.samples import Vec

_SMOOTHING_S = 0.04  # twice over, which leaves a twenty-fifth of 20 Hz
_QUIET_RAD_S, _QUIET_M_S2 = 0.2, 0.4  # a hopping pelvis turns as little, but is thrown about
_QUIET_S = 0.15  # after this, the ringing of a footfall has died away
_MEAN_S = 0.3  # about a step
_MEMORY_S = 0.5  # longer than a knock or a tap of the foot
# The mean square of what smoothing removes, in (m/s²)². A sensor's noise is under 0.02, and an
# amplitude of 0.7 m/s² gives 0.15. Clipping keeps a knock from counting for more than its length.
_VIBRATING, _CLIPPED = 0.11, 0.2
_TURNING_RAD_S, _SWAYING_M_S2 = 0.5, 1.5  # at either, half of the reading is taken as it is


class Damper:
    """`acc` and `gyr` are the last reading, with the share `damping` of its vibration gone."""

    def __init__(self, acc: Vec, gyr: Vec) -> None:
        self.acc = self._acc_once = self._acc_twice = self._mean = acc
        self.gyr = self._gyr_once = self._gyr_twice = gyr
        self.damping = self._quiet_s = self._heard_s = self._power = 0.0

    def update(self, dt: float, acc: Vec, gyr: Vec, bias: Vec) -> None:
        gain = dt / (dt + _SMOOTHING_S)
        self._acc_once = vec.toward(self._acc_once, acc, gain)
        self._gyr_once = vec.toward(self._gyr_once, gyr, gain)
        self._acc_twice = vec.toward(self._acc_twice, self._acc_once, gain)
        self._gyr_twice = vec.toward(self._gyr_twice, self._gyr_once, gain)
        rate = vec.norm(vec.sub(self._gyr_once, bias))
        self._mean = vec.toward(self._mean, acc, dt / (dt + _MEAN_S))
        sway = vec.norm(vec.sub(self._acc_twice, self._mean))
        quiet = rate < _QUIET_RAD_S and sway < _QUIET_M_S2
        self._quiet_s = self._quiet_s + dt if quiet else 0.0
        if self._quiet_s > _QUIET_S:
            removed = vec.sub(acc, self._acc_once)
            self._heard_s = min(self._heard_s + dt, _MEMORY_S)
            power = min(vec.dot(removed, removed), _CLIPPED)
            self._power += (power - self._power) * dt / max(self._heard_s, _QUIET_S)
        self.acc, self.gyr, self.damping = acc, gyr, 0.0
        if self._power > _VIBRATING:
            self.damping = 1.0 / (1.0 + (rate / _TURNING_RAD_S) ** 4 + (sway / _SWAYING_M_S2) ** 4)
            self.acc = vec.toward(acc, self._acc_twice, self.damping)
            self.gyr = vec.toward(gyr, self._gyr_twice, self.damping)
