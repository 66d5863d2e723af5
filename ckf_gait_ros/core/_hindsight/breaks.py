"""Where a sensor's stamps in a table do not run on, and the moving of those that come after."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

BREAK_NS = 100_000_000  # the synchroniser bridges a shorter gap, and sorts in a row that is so late
_STRAY_ROWS = 20  # stamps that leave and come back within these are wild or late, and no break


class Break(NamedTuple):
    """A dropout, or a jump of the clock."""

    sensor: int
    row: int
    """The first after it."""
    before_ns: int
    step_ns: int
    """Beyond the usual period."""


class Timeline(NamedTuple):
    breaks: list[Break]
    end_ns: int


Moves = Mapping[Break, int]
"""What is added to a sensor's stamps from each break on, besides what earlier ones add."""


def timeline(sensor: int, blocks: Iterable[np.ndarray]) -> Timeline:
    breaks: list[Break] = []
    stamps, rows = np.empty(0, np.int64), 0
    for block in blocks:
        stamps, rows = np.concatenate([stamps[-1:], block]), rows + len(block)
        steps = np.diff(stamps)
        for at in np.flatnonzero(np.abs(steps) > BREAK_NS).tolist():
            step_ns = int(steps[at]) - min(max(int(np.median(steps)), 0), BREAK_NS)
            new = Break(sensor, rows - len(steps) + at, int(stamps[at]), step_ns)
            if (
                breaks
                and new.row - breaks[-1].row <= _STRAY_ROWS
                and step_ns * breaks[-1].step_ns < 0
            ):
                old = breaks.pop()
                new = old._replace(row=new.row, step_ns=old.step_ns + step_ns)
                if abs(new.step_ns) <= BREAK_NS:
                    continue
            breaks.append(new)
    # A few stamps at either end that lie apart from the rest are wild.
    end_ns = int(stamps[-1]) if rows else 0
    while breaks and rows - breaks[-1].row <= _STRAY_ROWS:
        end_ns = breaks.pop().before_ns
    return Timeline([each for each in breaks if each.row > _STRAY_ROWS], end_ns)


class Mover:
    """Moves one sensor's stamps, block by block. `moves` is asked only once there is a break."""

    def __init__(self, sensor: int, moves: Callable[[], Moves]) -> None:
        self._sensor, self._moves = sensor, moves
        self._own: Sequence[tuple[int, int]] | None = None
        self._rows, self._last = 0, np.empty(0, np.int64)

    def __call__(self, stamps: np.ndarray) -> np.ndarray:
        if self._own is None and (np.abs(np.diff(stamps, prepend=self._last)) > BREAK_NS).any():
            self._own = [(b.row, ns) for b, ns in self._moves().items() if b.sensor == self._sensor]
        first, self._last = self._rows, stamps[-1:]
        self._rows += len(stamps)
        for row, move_ns in self._own or ():
            stamps = stamps + move_ns * (np.arange(first, self._rows) >= row)
        return stamps
