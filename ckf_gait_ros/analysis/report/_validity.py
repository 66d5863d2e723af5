"""When the result was not valid, and why."""

import itertools
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ckf_gait_ros.analysis.report._rows import Rows

_MOST_STRETCHES = 400
_MOST_REASONS = 40
_LONGEST_REASON = 500
_SEVERAL = "several: short stretches close together, for various reasons"


@dataclass
class _Total:
    first_s: float
    duration_s: float = 0.0
    count: int = 0


class Validity:
    """Totals for each reason, which are exact, and a bounded list of stretches to draw."""

    def __init__(self) -> None:
        self.frames = 0
        self.duration_s = 0.0
        self.start_time_s: float | None = None
        self.any_valid = False
        self._totals: dict[str, _Total] = {}
        self._stretches: list[list[Any]] = []  # start, end, why
        self._why = ""  # of the last row

    def add(self, rows: Rows) -> None:
        if self.start_time_s is None:
            self.start_time_s = float(rows.clock_s[0])
        self.frames += int(rows.is_frame.sum())
        self.any_valid |= bool(rows.valid.any())
        before = np.concatenate([np.array([self._why], object), rows.why[:-1]])
        for row in np.flatnonzero(rows.why != before).tolist():
            self._advance(float(rows.elapsed_s[row]))
            self._why = rows.why[row]
            if self._why:
                self._total().count += 1
                self._stretches.append([self.duration_s, self.duration_s, self._why])
        self._advance(float(rows.elapsed_s[-1]))
        self._merge_closest()

    @property
    def valid_s(self) -> float:
        invalid_s = sum(total.duration_s for total in self._totals.values())
        return max(self.duration_s - invalid_s, 0.0) if self.any_valid else 0.0

    def reasons(self) -> list[dict[str, Any]]:
        """Longest first."""
        ordered = sorted(self._totals.items(), key=lambda item: -item[1].duration_s)
        return [{**_parts(why), **asdict(total)} for why, total in ordered]

    def stretches(self) -> list[dict[str, Any]]:
        return [
            {"start_s": round(start, 3), "end_s": round(end, 3), **_parts(why)}
            for start, end, why in self._stretches
        ]

    def _advance(self, elapsed_s: float) -> None:
        if self._why:
            self._total().duration_s += elapsed_s - self.duration_s
            self._stretches[-1][1] = elapsed_s
        self.duration_s = elapsed_s

    def _total(self) -> _Total:
        why = self._why
        if why not in self._totals and len(self._totals) >= _MOST_REASONS:
            why = f"{_parts(why)['status']}: other reasons"
        return self._totals.setdefault(why, _Total(self.duration_s))

    def _merge_closest(self) -> None:
        """Past the limit, draw the shortest valid spells as not valid; never the reverse."""
        stretches = self._stretches
        excess = len(stretches) - _MOST_STRETCHES
        if excess <= 0:
            return
        spells = [b[0] - a[1] for a, b in itertools.pairwise(stretches)]
        closed = set(np.argsort(spells, kind="stable")[:excess].tolist())
        self._stretches = [stretches[0]]
        for index, stretch in enumerate(stretches[1:]):
            if index in closed:
                self._stretches[-1][1:] = stretch[1], _SEVERAL
            else:
                self._stretches.append(stretch)


def _parts(why: str) -> dict[str, str]:
    status, _, reason = why[:_LONGEST_REASON].partition(": ")
    return {"status": status, "reason": reason}
