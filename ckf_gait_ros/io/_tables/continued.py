"""A table that goes on in other files."""

import contextlib
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io._series import Span, in_series, likeness
from ckf_gait_ros.io._tables.clocks import Clock
from ckf_gait_ros.io._tables.layout import Layout
from ckf_gait_ros.io._tables.sensor import Selection, ignore
from ckf_gait_ros.io._tables.table import any_clock
from ckf_gait_ros.io._tables.text import read_lines

_LAST_LINES = 500  # more than any footer, or any run of rows that belong to other sensors


def continued(
    files: Iterable[Path],
    layout_of: Callable[[Path], Layout],
    rate_hz: float | None,
    after: Path | None = None,
) -> list[Layout]:
    """The tables that several of one family's files make up, or just the step `after` one file."""
    layouts = []
    for file in files:
        with contextlib.suppress(GaitError, OSError):
            layouts.append(layout_of(file))
    headed = [layout for layout in layouts if layout.header_rows]
    alike: dict[tuple[str, ...], dict[Path, Layout]] = {}
    for layout in headed + [_with_header(each, headed) for each in layouts if not each.header_rows]:
        alike.setdefault(layout.headings, {})[layout.path] = layout
    found = []
    for parts in (parts for parts in alike.values() if len(parts) > 1):
        clock = next(filter(None, (any_clock(part, rate_hz) for part in parts.values())), None)
        if clock is None or not clock.columns:
            continue
        spans = {file: _span(part, clock, after in (None, file)) for file, part in parts.items()}
        runs = in_series({file: span for file, span in spans.items() if span}, clock.cycle_ns())
        for first, *later in (map(parts.__getitem__, run) for run in runs if len(run) > 1):
            found.append(replace(first, later=tuple(later)))
    return found


def _with_header(layout: Layout, headed: list[Layout]) -> Layout:
    """A part with no header has that of the file whose name is most like its own."""
    model = max(headed, key=lambda other: likeness(layout.path, other.path), default=layout)
    return replace(model, path=layout.path, lines_above_data=layout.lines_above_data)


def _span(layout: Layout, clock: Clock, with_end: bool) -> Span | None:
    """A part that goes wrong further on is still a part, and reading it names the fault."""
    start_ns = end_ns = None
    with contextlib.suppress(GaitError, OSError, StopIteration, IndexError):
        start_ns = int(clock.stamper()(next(Selection(layout).rows(ignore, clock.columns)))[0])
        if with_end:
            above = sum(1 for _ in read_lines(layout.path)) - _LAST_LINES
            tail = replace(layout, lines_above_data=max(above, layout.lines_above_data))
            last = deque(Selection(tail).rows(ignore, clock.columns), maxlen=1)[0]
            end_ns = int(clock.stamper()(last)[-1])
    return None if start_ns is None else Span(start_ns, end_ns)
