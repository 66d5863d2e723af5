"""Writing the motion for OpenSim, in the coordinates of its gait2392 model."""

import math
import os
from pathlib import Path
from typing import TextIO

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.estimate import Estimate, Pose
from ckf_gait_ros.core.pipeline import Output
from ckf_gait_ros.io._atomic import hidden_beside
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
_MIN_STRETCH_NS = 10**9


class MotionWriter:
    """Streams the valid outputs into .mot files, one for each unbroken stretch of a second or more.

    The format has no flag, OpenSim draws a line across missing rows, and it cannot read NaN. The
    longest stretch goes to `path`, such as angles.mot, and the others to angles_2.mot and so on.
    """

    def __init__(self, path: str | os.PathLike[str]):
        self._path = Path(path)
        self._stretches: list[tuple[int, Path]] = []
        self._file: TextIO | None = None
        self._epoch = self._rows = self._first_ns = self._last_ns = 0
        self._heading = 0.0
        self.paths: list[Path] = []
        """The files, once it is closed."""

    def add(self, output: Output) -> None:
        estimate, epoch = output.estimate, output.frame.epoch
        if not estimate.valid or epoch != self._epoch:
            self._end_stretch()
        if not estimate.valid or estimate.pose is None:
            return
        if self._file is None:
            self._file = hidden_beside(self._path).open("w", encoding="ascii", newline="")
            self._epoch, self._first_ns = epoch, estimate.stamp_ns
            self._rows, self._heading = 0, 0.0
            self._file.write(_header(0))
        self._last_ns = estimate.stamp_ns
        self._file.write(seconds(self._last_ns) + _ROW % self._coordinates(estimate, estimate.pose))
        self._rows += 1

    def close(self) -> None:
        self._end_stretch()
        stretches, self._stretches = self._stretches, []
        longest = max(stretches, default=None)
        for number, (_, file) in enumerate(sorted(stretches, key=lambda s: s is not longest), 1):
            stem = self._path.stem + (f"_{number}" if number > 1 else "")
            self.paths.append(file.replace(self._path.with_stem(stem)))

    def __enter__(self) -> "MotionWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _end_stretch(self) -> None:
        file, self._file = self._file, None
        if file is None:
            return
        with file:
            file.seek(0)
            file.write(_header(self._rows))
        if self._last_ns - self._first_ns >= _MIN_STRETCH_NS:
            self._stretches.append((self._last_ns - self._first_ns, Path(file.name)))
        else:
            Path(file.name).unlink()

    def _coordinates(self, estimate: Estimate, pose: Pose) -> tuple[float, ...]:
        # OpenSim's X, Y and Z are our x, z and −y, so its Z-X-Y angles are our Y-X-Z ones.
        pitch, roll, heading = vec.euler_yxz(_LEVEL, pose.orientations[0])
        self._heading += math.remainder(heading - self._heading, math.tau)
        x, y, z = vec.add(
            pose.positions[0], vec.rotate(pose.orientations[0], _ORIGIN_FROM_MID_HIP_M)
        )
        left, right = estimate.angles[:4], estimate.angles[4:8]
        legs = (*right[:3], -right[3], *left[:3], -left[3])  # its knees bend towards the negative
        pelvis = (-pitch, roll, self._heading)
        return (*map(math.degrees, pelvis), x, z, -y, *map(math.degrees, legs))


def _header(rows: int) -> str:
    """Always equally long, so that the count can be filled in at the end."""
    return (
        f"Coordinates\nversion=1\nnRows={rows:010d}\nnColumns={len(COORDINATES) + 1}\n"
        "inDegrees=yes\nendheader\n" + "\t".join(("time", *COORDINATES)) + "\n"
    )
