"""Writing the motion for OpenSim, in the coordinates of its gait2392 model."""

import math
import os
from pathlib import Path

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.estimate import Estimate, Pose
from ckf_gait_ros.core.pipeline import Output
from ckf_gait_ros.io._cells import seconds

COORDINATES = (
    *(f"pelvis_{name}" for name in ("tilt", "list", "rotation", "tx", "ty", "tz")),
    *(
        f"{name}_{side}"
        for side in "rl"
        for name in ("hip_flexion", "hip_adduction", "hip_rotation", "knee_angle")
    ),
)

_ORIGIN_FROM_MID_HIP_M = (0.0707, 0.0, 0.0661)  # the model's pelvis, in our axes
_LEVEL = (1.0, 0.0, 0.0, 0.0)
_ROW = "\t%.5f" * len(COORDINATES) + "\n"
_UNKNOWN = "\tnan" * len(COORDINATES) + "\n"


class MotionWriter:
    """Streams outputs into a .mot file, which runs from the first valid frame to the last.

    The format has no flag, and OpenSim draws a line across missing rows. So a break in the valid
    frames is one row of NaN. Time must rise, so it runs on where the clock jumps back.
    """

    def __init__(self, path: str | os.PathLike[str]):
        self._file = Path(path).open("w", encoding="ascii", newline="")  # noqa: SIM115
        self.rows = 0
        self.breaks = 0
        self._last_ns: int | None = None
        self._offset_ns = 0
        self._epoch: int | None = None
        """Of the frame before, if that was valid."""
        self._heading = 0.0
        self._write_header()

    def add(self, output: Output) -> None:
        estimate = output.estimate
        if not estimate.valid or estimate.pose is None:
            self._epoch = None
            return
        time_ns = estimate.stamp_ns + self._offset_ns
        if self._last_ns is not None:
            if time_ns <= self._last_ns:
                self._offset_ns += self._last_ns + 10**9 - time_ns
                time_ns = self._last_ns + 10**9
            if output.frame.epoch != self._epoch:
                self._file.write(seconds((self._last_ns + time_ns) // 2) + _UNKNOWN)
                self.rows += 1
                self.breaks += 1
        self._last_ns, self._epoch = time_ns, output.frame.epoch
        self._file.write(seconds(time_ns) + _ROW % self._coordinates(estimate, estimate.pose))
        self.rows += 1

    def close(self) -> None:
        with self._file:
            self._file.seek(0)
            self._write_header()

    def __enter__(self) -> "MotionWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _coordinates(self, estimate: Estimate, pose: Pose) -> tuple[float, ...]:
        # OpenSim's X, Y and Z are our x, z and −y, so its Z-X-Y angles are our Y-X-Z ones.
        pitch, roll, heading = vec.euler_yxz(_LEVEL, pose.orientations[0])
        self._heading += math.remainder(heading - self._heading, math.tau)
        x, y, z = vec.add(
            pose.positions[0], vec.rotate(pose.orientations[0], _ORIGIN_FROM_MID_HIP_M)
        )
        left, right = estimate.angles[:4], estimate.angles[4:]
        legs = (*right[:3], -right[3], *left[:3], -left[3])  # its knees bend towards the negative
        pelvis = (-pitch, roll, self._heading)
        return (*map(math.degrees, pelvis), x, z, -y, *map(math.degrees, legs))

    def _write_header(self) -> None:
        """Always equally long, so that the count can be filled in at the end."""
        self._file.write(
            f"Coordinates\nversion=1\nnRows={self.rows:010d}\nnColumns={len(COORDINATES) + 1}\n"
            "inDegrees=yes\nendheader\n" + "\t".join(("time", *COORDINATES)) + "\n"
        )
