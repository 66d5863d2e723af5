"""Is an ankle at rest? Told from its sensor alone, so that a lost filter cannot lock itself out."""

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core._tilt import Tilt
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.parameters.stillness import StillnessParameters
from ckf_gait_ros.core.samples import ImuFrame, ImuSample, Vec

_QUIET_S = 0.015
_QUIET_AGAIN_S = 0.2
_SPEED_MEMORY_S = 0.25


class StillnessDetector:
    """Causal; it starts afresh on a new epoch."""

    def __init__(self, parameters: StillnessParameters, calibration: Calibration | None = None):
        self._parameters = parameters
        self._calibration = calibration
        self._epoch = -1

    def update(
        self, frame: ImuFrame, on_ground: tuple[bool, bool] = (True, True)
    ) -> tuple[bool, bool]:
        """Whether the (left, right) ankle is still enough for a zero-velocity update."""
        if frame.epoch != self._epoch:
            self._epoch, self._last_ns = frame.epoch, frame.stamp_ns
            self._left, self._right = self._ankle(1), self._ankle(2)
        dt = (frame.stamp_ns - self._last_ns) * 1e-9
        self._last_ns = frame.stamp_ns
        return self._left.update(dt, frame.samples[1], on_ground[0]), self._right.update(
            dt, frame.samples[2], on_ground[1]
        )

    def _ankle(self, sensor: int) -> "_Ankle":
        known = self._calibration
        return _Ankle(
            self._parameters, known.sensors[sensor].gyro_bias_rad_s if known else (0.0, 0.0, 0.0)
        )


class _Ankle:
    def __init__(self, parameters: StillnessParameters, gyro_bias: Vec) -> None:
        self._max_acc = parameters.max_acc_m_s2
        self._max_rate = parameters.max_rate_rad_s
        self._smoothing_s = parameters.smoothing_s
        self._tilt = Tilt(gyro_bias)
        self._max_speed = parameters.max_speed_m_s
        self._acc = self._gathered = (0.0, 0.0, 0.0)
        self._planted = self._leaving = False
        self._quiet_s = 0.0

    def update(self, dt: float, sample: ImuSample, on_ground: bool) -> bool:
        self._tilt.update(dt, sample.acc, sample.gyr)
        gain = dt / (dt + self._smoothing_s) if dt > 0.0 else 1.0
        self._acc = vec.add_scaled(self._acc, vec.sub(self._tilt.free_acc, self._acc), gain)
        quiet = vec.norm(self._acc) < self._max_acc and vec.norm(self._tilt.rate) < self._max_rate
        # A steady glide reads like rest, so an ankle that has gathered speed is not still again
        # until it lands, or stays quiet for longer than any swing does.
        self._quiet_s = self._quiet_s + dt if quiet else 0.0
        if not on_ground:
            self._planted = self._leaving = False
        elif self._quiet_s > (_QUIET_AGAIN_S if self._leaving else _QUIET_S) and not self._planted:
            self._planted, self._leaving, self._gathered = True, False, (0.0, 0.0, 0.0)
        elif self._planted:
            self._gathered = vec.add_scaled(
                vec.scale(self._gathered, 1.0 - dt / _SPEED_MEMORY_S), self._tilt.free_acc, dt
            )
            if vec.norm(self._gathered) > self._max_speed:
                self._planted, self._leaving, self._quiet_s = False, True, 0.0
        return quiet and self._planted
