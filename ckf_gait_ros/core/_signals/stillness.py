"""Is an ankle at rest? Told from its sensor alone, so that a lost filter cannot lock itself out."""

from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals.tilt import ImuSignals
from ckf_gait_ros.core.parameters.stillness import StillnessParameters
from ckf_gait_ros.core.samples import Sides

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

    def update(self, dt: float, sensor: ImuSignals, on_ground: bool) -> bool:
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


class AnkleStillness:
    """Both, from signals that others share."""

    def __init__(self, parameters: StillnessParameters) -> None:
        self._left, self._right = _Ankle(parameters), _Ankle(parameters)

    def update(self, frame: Frame, on_ground: Sides) -> Sides:
        return (
            self._left.update(frame.dt, frame.left, on_ground[0]),
            self._right.update(frame.dt, frame.right, on_ground[1]),
        )
