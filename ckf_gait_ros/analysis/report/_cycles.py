"""Finds each stride of strides.csv in the rows, and averages the angles over the gait cycle."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ckf_gait_ros.analysis.metrics import Array
from ckf_gait_ros.analysis.report._numbers import listed
from ckf_gait_ros.analysis.report._rows import Rows, read_table
from ckf_gait_ros.core.estimate import ANGLES, POINTS
from ckf_gait_ros.core.samples import SIDES

TURN_DEG = 25.0
"""A stride in which the pelvis turns further is part of a turn."""
JOINTS = tuple(angle.removeprefix("left_") for angle in ANGLES[: len(ANGLES) // 2])

_NUMBERS = (
    *("start_time", "end_time", "duration_s", "length_m", "speed_m_s"),
    *("stance_share", "knee_range_deg", "hip_range_deg"),
)
_FEWEST_STRAIGHT = 2  # on each side; with fewer, the turning strides are used too
_LONGEST_STRIDE_S = 10.0
_MOST_MARKS = 2000
_PHASES = np.linspace(0.0, 1.0, 51)
_KNEE = JOINTS.index("knee_flexion")


class Cycles:
    """A stride counts only once valid rows are found from its start to its end."""

    def __init__(self, path: Path) -> None:
        types = {**dict.fromkeys(_NUMBERS, float), "side": object}
        table = pd.concat([*read_table(path, types)] or [pd.DataFrame(columns=list(types))])
        self.listed_count = len(table)
        sound = np.isfinite(table[list(_NUMBERS)].to_numpy(float)).all(axis=1)
        table = table[sound & table["side"].isin(SIDES) & (table["duration_s"] > 0)]
        self._columns = {name: table[name].to_numpy(float) for name in _NUMBERS}
        self._side = (table["side"] == SIDES[1]).to_numpy(int)
        self._end_s = np.full(len(table), np.nan)  # elapsed; NaN until found
        self._turning = np.zeros(len(table), bool)
        self._footprint = np.full((len(table), 2), np.nan)
        # Count, sum and sum of squares, by turning, side, source (estimate, reference) and joint.
        self._sums = np.zeros((3, 2, 2, 2, len(JOINTS), len(_PHASES)))
        self._tail: Rows | None = None
        self._found_at: set[tuple[int, float]] = set()

    def add(self, rows: Rows) -> None:
        rows = rows if self._tail is None else self._tail.then(rows)
        edges = np.flatnonzero(np.diff(rows.valid, prepend=False, append=False))
        for first, last in edges.reshape(-1, 2).tolist():
            if last - first > 3:
                self._find(rows.take(slice(first, last)))
        self._tail = rows.take(rows.elapsed_s >= rows.elapsed_s[-1] - _LONGEST_STRIDE_S)

    def _find(self, rows: Rows) -> None:
        """Take the strides that lie within these rows, which are all valid."""
        starts, ends, clock_s = self._columns["start_time"], self._columns["end_time"], rows.clock_s
        inside = (starts >= clock_s[0] - 1e-6) & (ends <= clock_s[-1] + 1e-6)
        inside &= np.isnan(self._end_s)
        for side, name in enumerate(SIDES):
            found = np.flatnonzero(inside & (self._side == side))
            if not found.size:
                continue
            times = starts[found, None] + _PHASES * (ends - starts)[found, None]
            columns = range(side * len(JOINTS), (side + 1) * len(JOINTS))
            curves = np.array(
                [
                    [np.interp(times, clock_s, source[:, column]) for column in columns]
                    for source in (rows.angles, rows.reference)
                ]
            )
            end_s = np.interp(ends[found], clock_s, rows.elapsed_s)
            own = self._own(found, side, end_s, np.ptp(curves[0, _KNEE], axis=1))
            found, times, curves = found[own], times[own], curves[:, :, own]
            self._end_s[found] = end_s[own]

            heading = np.interp(times[:, [0, -1]], clock_s, np.unwrap(np.nan_to_num(rows.heading)))
            self._turning[found] = np.abs(heading[:, 1] - heading[:, 0]) > math.radians(TURN_DEG)
            ankle = 3 * POINTS.index(f"{name}_ankle")
            for axis in (0, 1):
                place = rows.positions[:, ankle + axis]
                self._footprint[found, axis] = np.interp(ends[found], clock_s, place)
            for turning in (0, 1):
                chosen = curves[:, :, self._turning[found] == turning]
                whole = np.broadcast_to(np.isfinite(chosen).all(-1, keepdims=True), chosen.shape)
                chosen = np.where(whole, chosen, 0.0)
                self._sums[:, turning, side] += np.array([whole, chosen, chosen**2]).sum(axis=3)

    def _own(self, found: Any, side: int, end_s: Array, knee_range_deg: Array) -> Any:
        """Which strides are those of these rows: a clock that restarts repeats its times."""
        stated = self._columns["knee_range_deg"][found]
        own = np.abs(knee_range_deg - stated) < 10.0 + 0.25 * stated
        for index in np.flatnonzero(own).tolist():
            mark = side, round(float(end_s[index]), 3)
            own[index] = mark not in self._found_at
            self._found_at.add(mark)
        return own

    def table(self) -> pd.DataFrame:
        """The strides found, by time, with `used` true for those behind the figures."""
        extra = {"side": self._side, "end_s": self._end_s, "turning": self._turning}
        table = pd.DataFrame({**self._columns, **extra})
        table["x"], table["y"] = self._footprint.T
        table["used"] = self.turns_used | ~self._turning
        return table.dropna(subset=["end_s"]).sort_values("end_s")

    @property
    def turns_used(self) -> bool:
        return bool(self._sums[0, 0, :, 0, 0, 0].min() < _FEWEST_STRAIGHT)

    def curves(self) -> dict[str, Any]:
        """By side, source and joint: the count of strides, and mean and SD over the cycle."""
        count, total, squares = self._sums.sum(axis=1) if self.turns_used else self._sums[:, 0]
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = total / count
            sd = np.sqrt(np.maximum(squares - total * mean, 0.0) / (count - 1))
        return {
            side: {
                source: {
                    joint: {
                        "count": int(count[i, j, k, 0]),
                        "mean": listed(mean[i, j, k], 2),
                        "sd": listed(sd[i, j, k], 2),
                    }
                    for k, joint in enumerate(JOINTS)
                    if count[i, j, k, 0]
                }
                for j, source in enumerate(("estimate", "reference"))
            }
            for i, side in enumerate(SIDES)
        }

    def marks(self) -> dict[str, Any]:
        """Each side's strides, or an even sample of them, for the timeline and the path."""
        table, marks = self.table(), {}
        for index, side in enumerate(SIDES):
            own = table[table["side"] == index]
            own = own.iloc[:: max(1, math.ceil(len(own) / _MOST_MARKS))]
            marks[side] = {name: listed(own[name], 2) for name in ("end_s", "speed_m_s", "x", "y")}
            marks[side]["used"] = own["used"].tolist()
        return marks
