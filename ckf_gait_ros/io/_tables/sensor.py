"""One sensor in a table, as blocks of samples in SI units."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ckf_gait_ros.io._tables import motion
from ckf_gait_ros.io._tables.clocks import Clock
from ckf_gait_ros.io._tables.columns import label_key
from ckf_gait_ros.io._tables.fields import Field, Marks
from ckf_gait_ros.io._tables.layout import Layout
from ckf_gait_ros.io._tables.numbers import is_missing
from ckf_gait_ros.io._tables.rows import Rows, Warn, read_rows


class Block(NamedTuple):
    stamps_ns: np.ndarray
    acc: np.ndarray
    gyr: np.ndarray
    quat: np.ndarray | None


@dataclass(frozen=True)
class Selection:
    """The rows of one sensor: all, or those with its label in a column."""

    layout: Layout
    label_column: int | None = None
    label: str = ""
    notice: str = ""

    def rows(self, warn: Warn, filled: tuple[int, ...] = ()) -> Iterator[Rows]:
        """Without the rows in which a `filled` column is empty."""
        warned = False
        for rows in read_rows(self.layout, warn):
            if self.label_column is not None:
                labels = rows.column(self.label_column)
                rows = rows.where([label_key(cell) == label_key(self.label) for cell in labels])
            for column in filled if rows.numbers is None else ():
                keep = [cell[-1:].isdigit() or not is_missing(cell) for cell in rows.column(column)]
                if not all(keep):
                    if not warned:
                        name, line = self.layout.path.name, rows.lines[keep.index(False)]
                        warn(f"{name}: rows with no time are left out, first at line {line}")
                    rows, warned = rows.where(keep), True
            if rows:
                yield rows


@dataclass(frozen=True, kw_only=True)
class Orientation:
    form: str
    """One of quat, matrix and euler."""
    field: Field
    is_ned: bool = False

    def values(self, rows: Rows, marks: Marks) -> np.ndarray:
        quat = self.field.values(rows, marks)
        if self.form != "quat":
            quat = motion.from_matrix(quat) if self.form == "matrix" else motion.from_euler(quat)
        return motion.ned_to_enu(quat) if self.is_ned else quat


@dataclass(frozen=True, kw_only=True)
class OrientationFile:
    """Orientations in a table of their own, on the same clock."""

    selection: Selection
    clock: Clock
    field: Field
    marks: Marks

    def attached(self, blocks: Iterator[Block], warn: Warn) -> Iterator[Block]:
        source, stamper = self.selection.rows(warn, self.clock.columns), self.clock.stamper()
        stamps, quat = np.empty(0, np.int64), np.empty((0, 4))
        for block in blocks:
            while not len(stamps) or stamps[-1] < block.stamps_ns[-1]:
                rows = next(source, None)
                if rows is None:
                    break
                first = max(0, int(np.searchsorted(stamps, block.stamps_ns[0])) - 1)
                stamps = np.concatenate([stamps[first:], stamper(rows)])
                quat = np.vstack([quat[first:], self.field.values(rows, self.marks)])
            yield block._replace(quat=motion.interpolated(block.stamps_ns, stamps, quat))


@dataclass(frozen=True, kw_only=True)
class TableSensor:
    selection: Selection
    format: str
    clock: Clock
    marks: Marks
    acc: Field
    acc_is_free: bool = False
    """`acc` is in the world's axes, without gravity."""
    gyr: Field | None
    orientation: Orientation | None
    orientation_file: OrientationFile | None = None
    shares_rows: bool = False
    """Other sensors stand in the same rows, so an empty row is not a lost sample."""
    notices: list[str] = field(default_factory=list)

    def blocks(self, warn: Warn) -> Iterator[Block]:
        if self.orientation_file:
            return self.orientation_file.attached(self._blocks(warn), warn)
        return self._blocks(warn)

    def _blocks(self, warn: Warn) -> Iterator[Block]:
        stamper, deriver = self.clock.stamper(), motion.RateDeriver()
        for rows in self.selection.rows(warn, self.clock.columns):
            stamps, acc = stamper(rows), self.acc.values(rows, self.marks)
            if self.shares_rows:
                keep = ~np.isnan(acc).all(axis=1)
                if not keep.any():
                    continue
                rows, stamps, acc = rows.where(keep.tolist()), stamps[keep], acc[keep]
            quat = self.orientation.values(rows, self.marks) if self.orientation else None
            if self.gyr:
                gyr = self.gyr.values(rows, self.marks)
            if quat is not None:
                if not self.gyr:
                    gyr = deriver.rates(stamps, quat)
                if self.acc_is_free:
                    acc = motion.with_gravity(acc, quat)
            yield Block(stamps, acc, gyr, quat)
