"""Writing the pipeline's output as angles.csv, pose.csv, events.csv and strides.csv."""

import contextlib
import math
import os
import struct
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import numpy as np

from ckf_gait_ros.core.estimate import ANGLES, POINTS, SEGMENTS, Activity, Status, Stride
from ckf_gait_ros.core.samples import EVENT_KINDS, SIDES
from ckf_gait_ros.io._cells import number, number_rows, seconds, text
from ckf_gait_ros.io._messages.fields import progress_numbers

if TYPE_CHECKING:
    from ckf_gait_ros.core.pipeline import Output

_PROGRESS = "stance_progress", "swing_progress", "phase_rate_hz"
COLUMNS = {
    "angles.csv": (
        "time",
        "valid",
        *(f"{angle}_deg" for angle in ANGLES),
        "status",
        "reason",
        *(f"{angle}_rate_deg_s" for angle in ANGLES),
        *(f"{angle}_stddev_deg" for angle in ANGLES),
        *(f"{side}_phase" for side in SIDES),
        *(f"{side}_on_ground" for side in SIDES),
        "activity",
        "activity_probability",
        *(f"{side}_{name}" for side in SIDES for name in _PROGRESS),
        "slope_deg",
        "lying",
    ),
    "pose.csv": (
        "time",
        "valid",
        *(f"{point}_{axis}" for point in POINTS for axis in "xyz"),
        *(f"{segment}_q_{axis}" for segment in SEGMENTS for axis in "wxyz"),
    ),
    "events.csv": ("time", "side", "event", "detected_at"),
    "strides.csv": (
        "start_time",
        "end_time",
        "side",
        "duration_s",
        "length_m",
        "speed_m_s",
        "stance_share",
        "knee_range_deg",
        "hip_range_deg",
    ),
}

_BLOCK_ROWS = 256
_ANGLE_DECIMALS, _POSE_DECIMALS = 4, 5
_JOINTS = struct.Struct(f"{3 * len(ANGLES) + len(SIDES)}d")
_NUMBERS = struct.Struct(f"{len(SIDES) * len(_PROGRESS) + 1}d")
_POSE_CELLS = 3 * len(POINTS) + 4 * len(SEGMENTS)
_POSE = struct.Struct(f"{_POSE_CELLS}d")
_NO_POSE = _POSE.pack(*[math.nan] * _POSE_CELLS)
_STATUS_NAMES = {status: status.name.lower() for status in Status}
_CONTACTS = ((",0,0,", ",0,1,"), (",1,0,", ",1,1,"))
_ACTIVITY_NAMES = {activity: f"{activity.name.lower()}," for activity in Activity}


class ResultWriter:
    """Streams outputs into the four tables in `folder`, replacing any that are there."""

    def __init__(self, folder: str | os.PathLike[str]):
        Path(folder).mkdir(parents=True, exist_ok=True)
        self._files: dict[str, TextIO] = {}
        with contextlib.ExitStack() as stack:
            for name, columns in COLUMNS.items():
                file = stack.enter_context(Path(folder, name).open("w", -1, "utf-8", newline=""))
                file.write(",".join(columns) + "\n")
                self._files[name] = file
            self._open_files = stack.pop_all()
        self._rows: list[tuple[str, str, str, bytes, bytes, bytes, str]] = []

    def add(self, output: "Output") -> None:
        _, contacts, events, estimate, strides = output
        stamp_ns, status, reason, angles, rates, stddevs, pose, phase = estimate
        activity, chance = estimate.activity, estimate.activity_probability
        if pose is None:
            packed_pose = _NO_POSE
        else:
            p, q = pose
            packed_pose = _POSE.pack(
                *p[0], *p[1], *p[2], *p[3], *p[4], *p[5], *p[6], *q[0], *q[1], *q[2], *q[3], *q[4]
            )
        left, right = contacts.on_ground
        self._rows.append(
            (
                seconds(stamp_ns) + (",1" if status is Status.TRACKING else ",0"),
                f",{_STATUS_NAMES[status]},{reason and text(reason)}",
                _CONTACTS[bool(left)][bool(right)]
                + _ACTIVITY_NAMES[activity]
                + (f"{chance:.3f}" if math.isfinite(chance) else ""),
                _JOINTS.pack(*angles, *rates, *stddevs, *phase),
                packed_pose,
                _NUMBERS.pack(*progress_numbers(estimate)),
                ",1\n" if estimate.lying else ",0\n",
            )
        )
        for event in events:
            self._files["events.csv"].write(
                f"{seconds(event.stamp_ns)},{SIDES[event.side]},{EVENT_KINDS[event.kind]},"
                f"{seconds(event.detected_ns)}\n"
            )
        for stride in strides:
            self._files["strides.csv"].write(_stride_row(stride))
        if len(self._rows) >= _BLOCK_ROWS:
            self._write_rows()

    def close(self) -> None:
        with self._open_files:
            self._write_rows()

    def __enter__(self) -> "ResultWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _write_rows(self) -> None:
        rows, self._rows = self._rows, []
        if not rows:
            return
        starts, states, contacts, packed_joints, packed_poses, packed_more, lying = zip(
            *rows, strict=True
        )
        joints = np.frombuffer(b"".join(packed_joints)).reshape(len(rows), -1).copy()
        joints[:, :-2] *= 180.0 / math.pi
        joints[:, -2:] = np.minimum(joints[:, -2:], 1.0 - 10.0**-_ANGLE_DECIMALS)  # below 1 always
        angles = number_rows(joints[:, : len(ANGLES)], _ANGLE_DECIMALS)
        others = number_rows(joints[:, len(ANGLES) :], _ANGLE_DECIMALS)
        more = np.frombuffer(b"".join(packed_more)).reshape(len(rows), -1).copy()
        more[:, -1] *= 180.0 / math.pi
        progress = number_rows(more, _ANGLE_DECIMALS)
        cells = zip(starts, angles, states, others, contacts, progress, lying, strict=True)
        self._files["angles.csv"].write("".join(map("".join, cells)))
        poses = np.frombuffer(b"".join(packed_poses)).reshape(len(rows), -1)
        lines = map("".join, zip(starts, number_rows(poses, _POSE_DECIMALS), strict=True))
        self._files["pose.csv"].write("\n".join(lines) + "\n")


def _stride_row(stride: Stride) -> str:
    measures = (
        stride.duration_s,
        stride.length_m,
        stride.speed_m_s,
        stride.stance_share,
        math.degrees(stride.knee_range_rad),
        math.degrees(stride.hip_range_rad),
    )
    cells = [seconds(stride.start_ns), seconds(stride.end_ns), SIDES[stride.side]]
    return ",".join(cells + [number(value, _ANGLE_DECIMALS) for value in measures]) + "\n"
