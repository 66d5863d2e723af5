"""Even stamps for a file whose stamps are coarse, or are the times at which packets arrived.

Such a stamp is never early, so the true times lie along the least lateness. A delay passes and a
loss lasts, which takes about a second of later samples to see. A live stream cannot wait for those.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ckf_gait_ros.core._signals.period import SAME_RATE, fit_period
from ckf_gait_ros.core._timing.track import MOST_SKEW
from ckf_gait_ros.core.samples import ImuSample

Reading = tuple[int, ImuSample, int | None]
"""The sensor's index, its sample, and the time of arrival in ns where that was recorded."""

_CHUNK = 4096  # readings; over two seconds at the highest rate
_LEAST_SAMPLES = 100
_BUNCHED_SHARE = 0.1  # of the steps; fewer are left to the synchroniser
_REGULAR_SHARE = 0.8  # of the packets: then they bear the device's own stamps, and need no help
_AHEAD_S = 1.0  # it holds a packet that came nearly at once
_JUMP_NS = 1e9


def retimed(
    readings: Iterator[Reading],
    rate_hz: float | None,
    notify: Callable[[str], None],
    names: Mapping[int, str],
) -> Iterator[Reading]:
    """In the same order. `rate_hz` is used if the stamps bear it out."""
    grids: dict[int, _Grid | None] = {}
    pending = list(itertools.islice(readings, _CHUNK))
    while pending:
        if len(grids) == len(names) and not any(grids.values()):
            yield from itertools.chain(pending, readings)
            return
        both = pending + list(itertools.islice(readings, _CHUNK))
        stamped: dict[int, Reading] = {}
        for sensor, name in names.items():
            rows = _distinct_rows(both, sensor)
            stamps = np.array([both[row][1][0] for row in rows], np.int64)
            if sensor not in grids and len(rows) >= _LEAST_SAMPLES:
                grids[sensor] = _Grid(stamps, rate_hz) if _is_uneven(stamps) else None
                if grids[sensor]:
                    notify(
                        f"{name}: its stamps are coarse or come in bursts, and are spaced evenly"
                    )
            if grid := grids.get(sensor):
                due = [row for row in rows if row < len(pending)]
                for row, stamp in zip(due, grid.stamps(stamps, len(due)), strict=True):
                    stamped[row] = sensor, both[row][1]._replace(stamp_ns=stamp), both[row][2]
        for row, reading in enumerate(pending):
            if row in stamped or not grids.get(reading[0]):  # any other is a duplicate
                yield stamped.get(row, reading)
        pending = both[len(pending) :]


def _distinct_rows(readings: list[Reading], sensor: int) -> list[int]:
    own = [row for row, reading in enumerate(readings) if reading[0] == sensor]
    return own[:1] + [b for a, b in itertools.pairwise(own) if readings[a][1] != readings[b][1]]


def _is_uneven(stamps: np.ndarray) -> bool:
    steps = np.diff(stamps)
    usual = steps[steps < _JUMP_NS].mean() if (steps < _JUMP_NS).any() else 0.0
    bunched = steps < usual / 4
    if steps.min() < 0 or bunched.mean() < _BUNCHED_SHARE:
        return False
    ends = np.flatnonzero(~bunched)
    if len(ends) < 8:
        return False
    periods = np.diff(stamps[ends]) / np.diff(ends)
    is_coarse = not (steps % 100_000_000).any()
    return is_coarse or np.isclose(periods, np.median(periods), 0.03).mean() < _REGULAR_SHARE


class _Grid:
    def __init__(self, stamps: np.ndarray, rate_hz: float | None) -> None:
        self._period = fit_period(stamps)
        if rate_hz and abs(self._period * rate_hz * 1e-9 - 1.0) < SAME_RATE:
            self._period = 1e9 / rate_hz
        packet = len(stamps) / np.count_nonzero(np.diff(stamps) >= self._period / 4)
        self._least_loss = max(0.7 * packet, 1.5) * self._period
        self._ahead = round(_AHEAD_S * 1e9 / self._period)
        self._last: int | None = None
        self._last_given = 0

    def stamps(self, given: np.ndarray, count: int) -> list[int]:
        """For the first `count`; the others are to look ahead."""
        jumps = np.flatnonzero(np.abs(np.diff(given)) > _JUMP_NS) + 1
        even: list[int] = []
        for run in np.split(given, jumps):
            if len(even) < count:
                even += self._run(run, min(len(run), count - len(even)))
        return even

    def _run(self, given: np.ndarray, count: int) -> list[int]:
        period, origin = self._period, int(given[0])
        lateness = given - origin - period * np.arange(len(given))
        padded = np.pad(lateness, (0, self._ahead), "edge")
        least = sliding_window_view(padded, self._ahead + 1).min(axis=1)
        # Near the end, too few samples follow to tell a delay from a loss.
        sure = max(len(least) - self._ahead // 3, 0)
        least[sure:] = np.where(least[sure:] - least[sure] < 0.25e9, least[sure], least[sure:])
        late = float(least[0])
        if self._last is not None and abs(origin - self._last_given) <= _JUMP_NS:
            late = self._last + period - origin
        even = []
        for index, target in enumerate(least[:count].tolist()):
            if target - late > self._least_loss:
                late += period * round((target - late) / period)
            else:
                late += min(max(target - late, -MOST_SKEW * period), MOST_SKEW * period)
            even.append(origin + round(late + index * period))
        self._last, self._last_given = even[-1], int(given[count - 1])
        return even
