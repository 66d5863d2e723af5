"""Finds each stride of strides.csv in the rows, and averages the angles over the gait cycle."""

import functools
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
_FEWEST = 3  # on each side; with fewer steady strides, less typical ones are used too
_LENGTH_CHANGE, _LENGTH_NOISE_M = 0.3, 0.05  # more from one stride to the next is not steady
_LONGEST_STRIDE_S = 10.0
_MOST_MARKS = 2000
_PHASES = np.linspace(0.0, 1.0, 51)
_KNEE = JOINTS.index("knee_flexion")


class Cycles:
    """A stride counts only once valid rows are found from its start to its end."""

    def __init__(self, path: Path, with_reference: bool) -> None:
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
        # By source (estimate, reference), joint, stride and phase; half floats keep hours small.
        self._curves = np.zeros((1 + with_reference, len(JOINTS), len(table), len(_PHASES)), "f2")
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
                    for source in (rows.angles, rows.reference)[: len(self._curves)]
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
            self._curves[:, :, found] = curves

    def _own(self, found: Any, side: int, end_s: Array, knee_range_deg: Array) -> Any:
        """Which strides are those of these rows: a clock that restarts repeats its times."""
        stated = self._columns["knee_range_deg"][found]
        own = np.abs(knee_range_deg - stated) < 10.0 + 0.25 * stated
        for index in np.flatnonzero(own).tolist():
            mark = side, round(float(end_s[index]), 3)
            own[index] = mark not in self._found_at
            self._found_at.add(mark)
        return own

    @functools.cached_property
    def table(self) -> pd.DataFrame:
        """The strides found, by time; `used` marks those behind the figures. Read it last."""
        extra = {"side": self._side, "end_s": self._end_s, "turning": self._turning}
        table = pd.DataFrame({**self._columns, **extra})
        table["x"], table["y"] = self._footprint.T
        table = table.dropna(subset=["end_s"]).sort_values("end_s")
        # The strides that start and end a straight walk would show an asymmetry that is not there.
        leg = table.groupby("side")
        follows = (leg["end_s"].diff() - table["duration_s"]).abs() < 0.1
        longer_m = np.maximum(table["length_m"], leg["length_m"].shift(1))
        alike = leg["length_m"].diff().abs() <= _LENGTH_CHANGE * longer_m + _LENGTH_NOISE_M
        joined = follows & alike & ~table["turning"] & ~leg["turning"].shift(1, fill_value=True)
        table["steady"] = joined & joined.groupby(table["side"]).shift(-1, fill_value=False)
        straight = ~table["turning"]
        counts = [np.bincount(table["side"][k], minlength=2) for k in (table["steady"], straight)]
        if (counts[0] >= np.maximum(_FEWEST, counts[1] / 3)).all():
            return table.assign(used=table["steady"])
        return table.assign(used=straight | (counts[1].min() < _FEWEST))

    def curves(self) -> dict[str, Any]:
        """By side, source and joint: the count of strides, and mean and SD over the cycle."""
        result: dict[str, Any] = {side: {"estimate": {}, "reference": {}} for side in SIDES}
        for index, side in enumerate(SIDES):
            used = self.table.index[self.table["used"] & (self.table["side"] == index)]
            for source, joints in zip(result[side].values(), self._curves, strict=False):
                for joint, strides in zip(JOINTS, joints, strict=True):
                    whole = pd.DataFrame(strides[used].astype(float)).dropna()
                    if len(whole):
                        mean, sd = listed([whole.mean(), whole.std()], 2)
                        source[joint] = {"count": len(whole), "mean": mean, "sd": sd}
        return result

    def marks(self) -> dict[str, Any]:
        """Each side's strides, or an even sample of them, for the timeline and the path."""
        table, marks = self.table, {}
        for index, side in enumerate(SIDES):
            own = table[table["side"] == index]
            own = own.iloc[:: max(1, math.ceil(len(own) / _MOST_MARKS))]
            marks[side] = {name: listed(own[name], 2) for name in ("end_s", "speed_m_s", "x", "y")}
            marks[side]["used"] = own["used"].tolist()
        return marks
