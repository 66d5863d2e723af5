"""Is an ankle at rest? Told from its sensor alone, so that a lost filter cannot lock itself out."""

from ckf_gait_ros.core import _signals, _tilt
from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.parameters.stillness import StillnessParameters
from ckf_gait_ros.core.samples import ImuFrame, Sides

_QUIET_S = 0.015  # two samples: one quiet sample also occurs in swing
_QUIET_AGAIN_S = 0.2  # longer than a swing glides
_SPEED_MEMORY_S = 0.25  # a heel rises within this; slower drift is the tilt's error


class _Ankle:
    def __init__(self, parameters: StillnessParameters) -> None:
        self._max_acc = parameters.max_acc_m_s2
        self._max_rate = parameters.max_rate_rad_s
        self._max_speed = parameters.max_speed_m_s
        self._smoothing_s = parameters.smoothing_s
        self._acc = self._gathered = (0.0, 0.0, 0.0)
        self._planted = self._leaving = False
        self._quiet_s = 0.0

    def update(self, dt: float, sensor: _tilt.Signal, on_ground: bool) -> bool:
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


class _Ankles:
    """Both, from signals that others share."""

    def __init__(self, parameters: StillnessParameters) -> None:
        self._left, self._right = _Ankle(parameters), _Ankle(parameters)

    def update(self, sensed: _signals.Sensed, on_ground: Sides) -> Sides:
        return (
            self._left.update(sensed.dt, sensed.left, on_ground[0]),
            self._right.update(sensed.dt, sensed.right, on_ground[1]),
        )


class StillnessDetector:
    """Causal; it starts afresh on a new epoch."""

    def __init__(self, parameters: StillnessParameters, calibration: Calibration | None = None):
        self._parameters = parameters
        self._signals = _signals.Signals(calibration)

    def update(self, frame: ImuFrame, on_ground: Sides = (True, True)) -> Sides:
        """Whether the (left, right) ankle is still enough for a zero-velocity update."""
        sensed = self._signals.update(frame)
        if sensed.dt == 0.0:
            self._ankles = _Ankles(self._parameters)
        return self._ankles.update(sensed, on_ground)
