"""The last seconds of each sensor's motion in its own axes, and the rests that were seen."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core._tilt import Tilt
from ckf_gait_ros.core.samples import ImuFrame, Vec

Array = NDArray[np.float64]

_ROW_S = 0.0195  # about 50 rows a second, whatever the sensors' rate
_MIN_REST_S = 0.7
_LEVEL_CHANGE_M = 0.1  # sitting down or standing up passes this; the bob of walking does not
_LEVEL_MEMORY_S = 1.5


class Rest(NamedTuple):
    """The whole body at rest, standing or not."""

    level: int
    """The same for two moments between which the pelvis neither rose nor sank."""
    end_s: float
    acc: tuple[Vec, ...]
    gyro_bias: tuple[Vec, ...]


class Motion(NamedTuple):
    """Rows of motion. Vectors are in each sensor's own axes."""

    time_s: Array
    level: Array
    up: Array
    """(rows, sensor, 3)"""
    rate: Array
    """(rows, sensor, 3), rad/s"""
    pelvis_acc: Array
    """(rows, 3), m/s² without gravity"""
    pelvis_climb: Array
    """(rows,), m/s upwards, high-passed"""

    def level_rate(self) -> Array:
        """`rate` without the part that turns the wearer round."""
        return self.rate - np.einsum("rsi,rsi->rs", self.rate, self.up)[..., None] * self.up

    def rows(self, which: slice | NDArray[np.bool_]) -> "Motion":
        return Motion(*(column[which] for column in self))


class MotionLog:
    """Takes the frames of one epoch; its memory is bounded."""

    def __init__(self, span_s: float) -> None:
        self.time_s = 0.0
        self.rests: deque[Rest] = deque(maxlen=50)
        self._tilts = [Tilt() for _ in range(3)]
        self._last_ns: int | None = None
        self._row_due_s = 0.0
        self._rows = np.empty((round(span_s / _ROW_S), 24))
        self._count = 0
        self._rise_m = 0.0
        self._level = 0
        self._resting = False

    def add(self, frame: ImuFrame) -> None:
        dt = 0.0 if self._last_ns is None else (frame.stamp_ns - self._last_ns) * 1e-9
        self._last_ns = frame.stamp_ns
        self.time_s += dt
        pelvis, left, right = self._tilts
        for tilt, sample in zip(self._tilts, frame.samples):  # noqa: B905
            tilt.update(dt, sample.acc, sample.gyr)
        climb = vec.dot(pelvis.velocity, pelvis.up)
        self._rise_m += dt * (climb - self._rise_m / _LEVEL_MEMORY_S)
        if self.time_s < self._row_due_s:
            return
        self._row_due_s = self.time_s + _ROW_S
        if abs(self._rise_m) > _LEVEL_CHANGE_M:
            self._level += 1
        self._rows[self._count % len(self._rows)] = (
            *(self.time_s, self._level, climb, *pelvis.free_acc),
            *(*pelvis.up, *left.up, *right.up, *pelvis.rate, *left.rate, *right.rate),
        )
        self._count += 1
        resting = min(pelvis.rest_s, left.rest_s, right.rest_s) >= _MIN_REST_S
        if resting:
            if self._resting:
                self.rests.pop()
            acc = pelvis.mean_acc, left.mean_acc, right.mean_acc
            bias = pelvis.bias, left.bias, right.bias
            self.rests.append(Rest(self._level, self.time_s, acc, bias))
        self._resting = resting

    def recent(self) -> Motion:
        """All rows that are kept, oldest first."""
        split = self._count % len(self._rows)
        older = self._rows[split:] if self._count >= len(self._rows) else self._rows[:0]
        rows = np.concatenate((older, self._rows[:split]))
        return Motion(
            time_s=rows[:, 0],
            level=rows[:, 1],
            pelvis_climb=rows[:, 2],
            pelvis_acc=rows[:, 3:6],
            up=rows[:, 6:15].reshape(-1, 3, 3),
            rate=rows[:, 15:24].reshape(-1, 3, 3),
        )
