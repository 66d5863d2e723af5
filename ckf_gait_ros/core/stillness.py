"""Is an ankle at rest? Told from its sensor alone, so that a lost filter cannot lock itself out."""

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core._tilt import Tilt
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.parameters.stillness import StillnessParameters
from ckf_gait_ros.core.samples import ImuFrame, ImuSample, Vec


class StillnessDetector:
    """Causal; it starts afresh on a new epoch."""

    def __init__(self, parameters: StillnessParameters, calibration: Calibration | None = None):
        self._parameters = parameters
        self._calibration = calibration
        self._epoch = -1

    def update(self, frame: ImuFrame) -> tuple[bool, bool]:
        """Whether the (left, right) ankle is still enough for a zero-velocity update."""
        if frame.epoch != self._epoch:
            self._epoch, self._last_ns = frame.epoch, frame.stamp_ns
            self._left, self._right = self._ankle(1), self._ankle(2)
        dt = (frame.stamp_ns - self._last_ns) * 1e-9
        self._last_ns = frame.stamp_ns
        return self._left.update(dt, frame.samples[1]), self._right.update(dt, frame.samples[2])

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
        self._acc = (0.0, 0.0, 0.0)

    def update(self, dt: float, sample: ImuSample) -> bool:
        self._tilt.update(dt, sample.acc, sample.gyr)
        gain = dt / (dt + self._smoothing_s) if dt > 0.0 else 1.0
        self._acc = vec.add_scaled(self._acc, vec.sub(self._tilt.free_acc, self._acc), gain)
        return vec.norm(self._acc) < self._max_acc and vec.norm(self._tilt.rate) < self._max_rate
