"""One sensor's orientation: the driver's where there is one, else 6-axis VQF."""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.calibration import SensorCalibration
from ckf_gait_ros.core.samples import GRAVITY_M_S2, ImuSample, Quat, Vec
from ckf_gait_ros.io._optional import needing

_COAST_S = 0.25  # the gyroscope alone bridges this long a gap in the driver's orientation
_REST_S, _REST_RATE_RAD_S = 0.3, 0.2
_GREATEST_BIAS_DEG_S = 10.0  # VQF stops at 2, which untrimmed gyroscopes exceed
_UP = (0.0, 0.0, 1.0)


def about_vertical(angle: float) -> Quat:
    return (math.cos(0.5 * angle), 0.0, 0.0, math.sin(0.5 * angle))


class SensorOrientation:
    """Sensor to a z-up world. The heading is arbitrary, and does not jump as the source changes."""

    def __init__(self, sensor: SensorCalibration, tilt_time_s: float) -> None:
        self._sensor = sensor
        self._tilt_time_s = tilt_time_s
        self._quat: Quat | None = None
        self._heading: Quat = (1.0, 0.0, 0.0, 0.0)  # from the source's world to ours
        self._from_driver = False
        self._missing_s = 0.0
        self._has_moved = False
        self._last_gyr: Vec = (0.0, 0.0, 0.0)
        self._vqf: _Vqf | None = None
        self.tilt_age_s = 0.0
        """For how long gravity has been averaged; infinite once the tilt is known."""

    def update(self, sample: ImuSample, dt_s: float) -> Quat:
        # The mean rate over the step, less the bias.
        rate = vec.scale(vec.add(sample.gyr, self._last_gyr), 0.5)
        rate, self._last_gyr = vec.sub(rate, self._sensor.gyro_bias_rad_s), sample.gyr
        if self._quat is None:
            self._from_driver = sample.quat is not None
            self._quat = sample.quat or vec.between(sample.acc, _UP)
            self.tilt_age_s = math.inf if self._from_driver else 0.0
            return self._quat
        if sample.quat is not None:
            source, changed = sample.quat, not self._from_driver
            self._from_driver, self._missing_s, self._vqf = True, 0.0, None
            self.tilt_age_s = math.inf
        else:
            self._missing_s += dt_s
            self.tilt_age_s += dt_s
            if self._from_driver and self._missing_s < _COAST_S:
                self._quat = _coasted(self._quat, rate, dt_s)
                return self._quat
            self._from_driver = changed = False
            if self._is_known_from_rest(rate):
                self.tilt_age_s, self._vqf = math.inf, None
            if self._vqf is None or not self._vqf.suits(dt_s):
                self._vqf, changed = self._new_vqf(self._quat, dt_s), True
            source = self._vqf.update(rate, sample.acc, dt_s)
        if changed:
            w, _, _, z = vec.multiply(_coasted(self._quat, rate, dt_s), vec.conjugate(source))
            self._heading = about_vertical(2.0 * math.atan2(z, w))
        self._quat = vec.multiply(self._heading, source)
        return self._quat

    def _is_known_from_rest(self, rate: Vec) -> bool:
        """A start at rest gives the tilt. VQF would go on averaging, through the first steps."""
        if self._has_moved or self.tilt_age_s == math.inf:
            return False
        self._has_moved = vec.norm(rate) > _REST_RATE_RAD_S
        return not self._has_moved and self.tilt_age_s >= _REST_S

    def _new_vqf(self, quat: Quat, dt_s: float) -> "_Vqf":
        if self.tilt_age_s >= self._tilt_time_s:
            return _Vqf(dt_s, self._tilt_time_s, self._sensor.mounting, vec.unrotate(quat, _UP))
        self.tilt_age_s = 0.0
        return _Vqf(dt_s, self._tilt_time_s, self._sensor.mounting, None)


def _coasted(quat: Quat, rate: Vec, dt_s: float) -> Quat:
    return vec.multiply(quat, vec.from_rotation_vector(vec.scale(rate, dt_s)))


class _Vqf:
    """The `vqf` package, which takes a fixed period, fitted to time steps that vary.

    It is run in the segment's axes: it clips its bias axis by axis, which would otherwise make the
    result depend on how the sensor is strapped on.
    """

    def __init__(self, period_s: float, tilt_time_s: float, mounting: Quat, up: Vec | None) -> None:
        import numpy as np

        with needing("on a sensor that gives no usable orientation, the paper's filter"):
            from vqf import VQF
        self._period_s = self._usual_s = min(max(period_s, 1e-3), 0.05)
        self._to_segment = vec.conjugate(mounting)
        self._filter = VQF(self._period_s, tauAcc=tilt_time_s, biasClip=_GREATEST_BIAS_DEG_S)
        self._gyr, self._acc = np.zeros(3), np.zeros(3)
        if up is not None:
            # VQF starts by averaging gravity for tauAcc. A known tilt is handed over as that rest.
            gravity = vec.scale(vec.rotate(self._to_segment, up), GRAVITY_M_S2)
            rest = np.tile(gravity, (int(tilt_time_s / self._period_s) + 2, 1))
            self._filter.updateBatch(np.zeros_like(rest), rest)
            self._filter.setBiasEstimate(np.zeros(3), math.radians(0.5))

    def suits(self, dt_s: float) -> bool:
        """Whether the recent time steps, of which this is the latest, are near the period."""
        self._usual_s += 0.05 * (min(max(dt_s, 1e-3), 0.05) - self._usual_s)
        return 0.6 < self._usual_s / self._period_s < 1.6

    def update(self, rate: Vec, force: Vec, dt_s: float) -> Quat:
        steps = max(round(dt_s / self._period_s), 1)
        stretch = dt_s / (steps * self._period_s)
        gyr, acc = self._gyr, self._acc
        gyr[0], gyr[1], gyr[2] = vec.scale(vec.rotate(self._to_segment, rate), stretch)
        acc[0], acc[1], acc[2] = vec.rotate(self._to_segment, force)
        for _ in range(steps):
            self._filter.update(gyr, acc)
        w, x, y, z = self._filter.getQuat6D().tolist()
        return vec.multiply((w, x, y, z), self._to_segment)
