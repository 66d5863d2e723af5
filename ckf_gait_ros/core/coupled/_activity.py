"""What the wearer is doing, told from the sensors and the foot contacts alone."""

import math

from ckf_gait_ros.core import _tilt
from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.samples import FootContacts, ImuFrame

_FLAT_FROM_S, _FLAT_UNTIL_S = 0.05, 0.16
_STEP_MEMORY_S = 2.0
_MOTION_MEMORY_S = 0.5


class Activity:
    """After `update`: the time step, each sensor's reading and tilt, the contacts, and

    - `rest_s`: how long the whole body has been at rest;
    - `planted_s`: how long both ankles have been still;
    - `stepping`: both feet have lately left the ground;
    - `pelvis_stir`, `pelvis_heave`: about how fast the pelvis has lately moved, in any direction
      and vertically, in m/s;
    - `shank_stir`: how fast the quieter shank has lately turned, in rad/s.
    """

    def __init__(self, calibration: Calibration) -> None:
        sensors = calibration.sensors
        self.pelvis = _tilt.Tilt(sensors[0].gyro_bias_rad_s)
        self.left = _tilt.Tilt(sensors[1].gyro_bias_rad_s)
        self.right = _tilt.Tilt(sensors[2].gyro_bias_rad_s)
        self.planted_s = self.pelvis_stir = self.pelvis_heave = self.shank_stir = 0.0
        self._last_ns: int | None = None
        self._left_down_s = self._right_down_s = _STEP_MEMORY_S
        self._left_up_s = self._right_up_s = _FLAT_UNTIL_S
        self._velocity = self._left_rate = self._right_rate = (0.0, 0.0, 0.0)

    def update(self, frame: ImuFrame, contacts: FootContacts) -> None:
        stamp_ns = frame.stamp_ns
        self.dt = 0.0 if self._last_ns is None else (stamp_ns - self._last_ns) * 1e-9
        self._last_ns = stamp_ns
        dt = self.dt
        pelvis, left, right = frame.samples
        self.pelvis.update(dt, pelvis.acc, pelvis.gyr)
        self.left.update(dt, left.acc, left.gyr)
        self.right.update(dt, right.acc, right.gyr)
        self.rest_s = min(self.pelvis.rest_s, self.left.rest_s, self.right.rest_s)

        self.left_still, self.right_still = contacts.still
        self.left_on_ground, self.right_on_ground = contacts.on_ground
        self._left_up_s = 0.0 if self.left_on_ground else self._left_up_s + dt
        self._right_up_s = 0.0 if self.right_on_ground else self._right_up_s + dt
        # A brisk walk shakes a shank too much to look still. But as one foot leaves the ground,
        # the other lies flat under the whole weight.
        if self.left_on_ground and _FLAT_FROM_S < self._right_up_s < _FLAT_UNTIL_S:
            self.left_still = True
        if self.right_on_ground and _FLAT_FROM_S < self._left_up_s < _FLAT_UNTIL_S:
            self.right_still = True
        self.planted_s = self.planted_s + dt if self.left_still and self.right_still else 0.0
        self._left_down_s = self._left_down_s + dt if self.left_on_ground else 0.0
        self._right_down_s = self._right_down_s + dt if self.right_on_ground else 0.0
        self.stepping = max(self._left_down_s, self._right_down_s) < _STEP_MEMORY_S

        fade, follow = math.exp(-dt / _MOTION_MEMORY_S), dt / (dt + 0.1)
        self._velocity = vec.add_scaled(vec.scale(self._velocity, fade), self.pelvis.free_acc, dt)
        self._left_rate = vec.toward(self._left_rate, self.left.rate, follow)
        self._right_rate = vec.toward(self._right_rate, self.right.rate, follow)
        heave = abs(vec.dot(self._velocity, self.pelvis.up))
        turning = min(vec.norm(self._left_rate), vec.norm(self._right_rate))
        self.pelvis_stir = max(vec.norm(self._velocity), self.pelvis_stir * fade)
        self.pelvis_heave = max(heave, self.pelvis_heave * fade)
        self.shank_stir = max(turning, self.shank_stir * fade)
