"""Which files are the parts of one recording. Names say which may be, and times which are."""

import itertools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ckf_gait_ros.io._tables.columns import words

JOINED = "these follow on in time, and are read as one"
WHEN_JOINED = "files are joined only if they have the same columns and their times follow on"

_LONGEST_GAP_NS = 5 * 10**9  # a logger opens its next file sooner than a person starts a trial
_LONGEST_OVERLAP_NS = 50_000_000  # a repeated or late row, or one of another sensor in the table
_NUMBERING = re.compile(
    r"\d+|[^lr]|a[a-z]|pm|part|pt|seg(ment)?|chunk|split|file|cont(d|inued)?|of|zip|gz"
)
"""What may differ between the parts' names. L and R are sides."""


class Span(NamedTuple):
    """The stamps of a file's first and last row. Nothing follows a file whose end is not known."""

    start_ns: int
    end_ns: int | None


def family(name: Path) -> frozenset[str]:
    """The same for pelvis.csv, pelvis (2).csv and part3/pelvis.csv."""
    return frozenset(token for token in _tokens(name) if not _NUMBERING.fullmatch(token))


def name_agreement(first: Path, second: Path) -> tuple[int, int]:
    """How far the names agree from the start, and from the end: imu1_2 goes with imu1_1."""
    a, b = _tokens(first), _tokens(second)
    return _agreeing(a, b), _agreeing(a[::-1], b[::-1])


def in_series(spans: Mapping[Path, Span], cycle_ns: int = 0) -> list[list[Path]]:
    """The files of one family, as runs that follow on. The clock wraps after `cycle_ns`, if any."""

    def gap_ns(first: Path, second: Path) -> float:
        start_ns, end_ns = spans[first]
        if end_ns is None:
            return float("inf")
        gap, half = spans[second].start_ns - end_ns, cycle_ns // 2
        gap = (gap + half) % cycle_ns - half if cycle_ns else gap
        is_beside = gap < 0 <= end_ns - start_ns < -4 * gap  # brief files, of the same moment
        return float("-inf") if is_beside else gap

    ranks = {
        pair: (name_agreement(*pair), -gap)
        for pair in itertools.permutations(spans, 2)
        if -_LONGEST_OVERLAP_NS <= (gap := gap_ns(*pair)) <= _LONGEST_GAP_NS
    }
    runs = {file: [file] for file in spans}
    for first, second in sorted(ranks, key=ranks.__getitem__, reverse=True):
        before, after = runs[first], runs[second]
        if before is after or before[-1] != first or after[0] != second:
            continue
        # Two that ran at the same time are two sensors, and here no name says which is this one.
        if not any(
            ranks.get((first, other), [None])[0] == ranks[first, second][0]
            and max(gap_ns(second, other), gap_ns(other, second)) < -_LONGEST_OVERLAP_NS
            for other in spans.keys() - {second}
        ):
            runs |= dict.fromkeys(before + after, before + after)
    return [run for file, run in runs.items() if run[0] == file]


def _tokens(name: Path) -> list[str]:
    return re.findall(r"\d+|[^\d ]+", " ".join(words(str(name))))


def _agreeing(a: list[str], b: list[str]) -> int:
    return sum(itertools.takewhile(bool, map(str.__eq__, a, b)))
