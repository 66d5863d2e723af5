"""The last seconds of each sensor's motion in its own axes, and the rests that were seen."""

import struct
from collections import deque

import numpy as np

from ckf_gait_ros.core import _tilt
from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.calibrating._motion import Motion, Rest
from ckf_gait_ros.core.samples import ImuFrame

_ROW = struct.Struct("24d")
_ROW_S = 0.0195  # about 50 rows a second, whatever the sensors' rate
_MIN_REST_S = 0.7
_LEVEL_CHANGE_M = 0.1  # sitting down or standing up passes this; the bob of walking does not
_LEVEL_MEMORY_S = 1.5


class MotionLog:
    """Takes the frames of one epoch; its memory is bounded."""

    def __init__(self, span_s: float) -> None:
        self.time_s = self._row_due_s = self._rise_m = 0.0
        self.rests: deque = deque(maxlen=50)
        self._pelvis, self._left, self._right = _tilt.Tilt(), _tilt.Tilt(), _tilt.Tilt()
        self._last_ns: int | None = None
        self._rows: deque = deque(maxlen=round(span_s / _ROW_S))
        self._level = 0
        self._resting = False

    def add(self, frame: ImuFrame) -> None:
        dt = 0.0 if self._last_ns is None else (frame.stamp_ns - self._last_ns) * 1e-9
        self._last_ns = frame.stamp_ns
        self.time_s += dt
        pelvis, left, right = frame.samples
        self._pelvis.update(dt, pelvis.acc, pelvis.gyr)
        self._left.update(dt, left.acc, left.gyr)
        self._right.update(dt, right.acc, right.gyr)
        climb = vec.dot(self._pelvis.velocity, self._pelvis.up)
        self._rise_m += dt * (climb - self._rise_m / _LEVEL_MEMORY_S)
        if self.time_s >= self._row_due_s:
            self._row_due_s = self.time_s + _ROW_S
            self._add_row(climb)

    def _add_row(self, climb: float) -> None:
        pelvis, left, right = self._pelvis, self._left, self._right
        if abs(self._rise_m) > _LEVEL_CHANGE_M:
            self._level += 1
        values = [self.time_s, self._level, climb]
        for vector in (
            pelvis.free_acc,
            pelvis.up,
            left.up,
            right.up,
            pelvis.rate,
            left.rate,
            right.rate,
        ):
            values.extend(vector)
        self._rows.append(_ROW.pack(*values))
        resting = min(pelvis.rest_s, left.rest_s, right.rest_s) >= _MIN_REST_S
        if resting:
            if self._resting:
                self.rests.pop()
            acc = [pelvis.mean_acc, left.mean_acc, right.mean_acc]
            bias = [pelvis.bias, left.bias, right.bias]
            self.rests.append(Rest(self._level, self.time_s, tuple(acc), tuple(bias)))
        self._resting = resting

    def recent(self) -> Motion:
        """All rows that are kept, oldest first."""
        rows = np.frombuffer(b"".join(self._rows)).reshape(-1, 24)
        return Motion(
            time_s=rows[:, 0],
            level=rows[:, 1],
            pelvis_climb=rows[:, 2],
            pelvis_acc=rows[:, 3:6],
            up=rows[:, 6:15].reshape(-1, 3, 3),
            rate=rows[:, 15:24].reshape(-1, 3, 3),
        )
