"""Is an ankle at rest? Told from its sensor alone, so that a lost filter cannot lock itself out."""

from ckf_gait_ros.core import _tilt
from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.parameters.stillness import StillnessParameters
from ckf_gait_ros.core.samples import ImuFrame, Sides, Vec

_QUIET_S = 0.015
_QUIET_AGAIN_S = 0.2
_SPEED_MEMORY_S = 0.25


class _Ankle:
    def __init__(self, parameters: StillnessParameters, gyro_bias: Vec) -> None:
        self._max_acc = parameters.max_acc_m_s2
        self._max_rate = parameters.max_rate_rad_s
        self._max_speed = parameters.max_speed_m_s
        self._smoothing_s = parameters.smoothing_s
        self._sensor = _tilt.Tilt(gyro_bias)
        self._acc = self._gathered = (0.0, 0.0, 0.0)
        self._planted = self._leaving = False
        self._quiet_s = 0.0

    def update(self, dt: float, acc: Vec, gyr: Vec, on_ground: bool) -> bool:
        sensor = self._sensor
        sensor.update(dt, acc, gyr)
        self._acc = vec.toward(
            self._acc, sensor.free_acc, dt / (dt + self._smoothing_s) if dt > 0.0 else 1.0
        )
        quiet = vec.norm(self._acc) < self._max_acc and vec.norm(sensor.rate) < self._max_rate
        self._quiet_s = self._quiet_s + dt if quiet else 0.0
        # A steady glide reads like rest, so an ankle that has gathered speed is not still again
        # until it lands, or stays quiet for longer than any swing does.
        if not on_ground:
            self._planted = self._leaving = False
        elif self._planted:
            kept = vec.scale(self._gathered, 1.0 - dt / _SPEED_MEMORY_S)
            self._gathered = vec.add_scaled(kept, sensor.free_acc, dt)
            if vec.norm(self._gathered) > self._max_speed:
                self._planted, self._leaving, self._quiet_s = False, True, 0.0
        elif self._quiet_s > (_QUIET_AGAIN_S if self._leaving else _QUIET_S):
            self._planted, self._leaving, self._gathered = True, False, (0.0, 0.0, 0.0)
        return quiet and self._planted


class StillnessDetector:
    """Causal; it starts afresh on a new epoch."""

    def __init__(self, parameters: StillnessParameters, calibration: Calibration | None = None):
        self._parameters = parameters
        self._biases = [(0.0, 0.0, 0.0)] * 3
        if calibration is not None:
            self._biases = [sensor.gyro_bias_rad_s for sensor in calibration.sensors]
        self._epoch = -1

    def update(self, frame: ImuFrame, on_ground: Sides = (True, True)) -> Sides:
        """Whether the (left, right) ankle is still enough for a zero-velocity update."""
        if frame.epoch != self._epoch:
            self._epoch, self._last_ns = frame.epoch, frame.stamp_ns
            self._left = _Ankle(self._parameters, self._biases[1])
            self._right = _Ankle(self._parameters, self._biases[2])
        dt = (frame.stamp_ns - self._last_ns) * 1e-9
        self._last_ns = frame.stamp_ns
        _, left, right = frame.samples
        return (
            self._left.update(dt, left.acc, left.gyr, on_ground[0]),
            self._right.update(dt, right.acc, right.gyr, on_ground[1]),
        )
