"""The sampling period, from stamps with jitter, bursts and losses.

- `find_period` serves a live stream, which has a few stamps at first and must answer at once.
- `fit_period` serves a file, whose stamps may be far worse. It needs seconds of them.
- `RunningPeriod` serves frames, which may come from a user's program or another process.
"""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median_high, median_low

import numpy as np

SAME_BURST_NS = 400_000  # closer than any sensor samples
_TOLERATED_JITTER = 0.15  # the mean distance from the grid, in periods
SAME_RATE = 0.015  # of two spans with no loss
_GROUP_S = 0.5  # it holds a packet that came nearly at once
LOST = 1.7  # periods between two samples: more than jitter gives
_LONGEST_STEP, _GAIN = 1.1, 0.05  # in periods, so that a loss hardly lengthens them; 20 steps
_FIRST_STEPS = 9  # the sensors' phases can cut the first two short


def is_bunched(step_ns: int, period_ns: int) -> bool:
    return step_ns < max(SAME_BURST_NS, period_ns // 4)


def find_period(stamps: Sequence[int]) -> tuple[int, bool]:
    """The sampling period in ns (0 if it cannot be told), and whether the stamps stray from it."""
    steps = [b - a for a, b in pairwise(stamps)]
    typical = median_low(steps)
    if not is_bunched(min(steps), typical):
        periods = [max(1, round(step / typical)) for step in steps]
        period = sum(steps) // sum(periods)
        off = sum(abs(step - n * period) for step, n in zip(steps, periods, strict=True))
        if len(steps) < 8 or off <= _TOLERATED_JITTER * period * len(steps):
            return period, False
    # From the end of one burst to the end of a later one: long enough to average jitter out,
    # short enough that most spans have no loss.
    apart = max(SAME_BURST_NS, sum(steps) // len(steps) // 3)
    ends = [index for index, step in enumerate(steps) if step > apart]
    bursts = max(1, min(8 * len(ends) // len(steps), len(ends) // 2))
    spans = zip(ends, ends[bursts:], strict=False)
    estimates = [(stamps[b] - stamps[a]) // (b - a) for a, b in spans]
    return (median_low(estimates) if estimates else 0), True


def fit_period(stamps: np.ndarray) -> float:
    """In ns, from the promptest sample of one group to that of the next, where none was lost."""
    times, lag = (stamps - stamps[0]).astype(float), len(stamps) // 8
    period = float(np.median(times[lag:] - times[:-lag])) / lag
    size = min(max(round(_GROUP_S * 1e9 / max(period, 1.0)), 4), len(times) // 4)
    for _ in range(2):
        lateness = (times - period * np.arange(len(times)))[: len(times) // size * size]
        rows = lateness.reshape(-1, size).argmin(axis=1) + np.arange(0, len(lateness), size)
        counts, spans = np.diff(rows), np.diff(times[rows])
        slopes = spans / counts
        usual = np.quantile(slopes[counts >= np.median(counts)], 0.3)
        whole = np.abs(spans - usual * counts) <= SAME_RATE * usual * size
        period = float(spans[whole].sum() / counts[whole].sum() if whole.any() else usual)
    return period


class RunningPeriod:
    """A running mean. It grows slowly, so it starts from a median and not from one short step."""

    def __init__(self) -> None:
        self._first: list[float] = []
        self._period_s = 0.0

    def update(self, dt: float) -> float:
        """Take the time between two frames; give the period by which to judge it, in s."""
        if len(self._first) < _FIRST_STEPS:
            self._first.append(dt)
            self._period_s = median_high(self._first)
        period_s = self._period_s
        self._period_s += _GAIN * (min(dt, _LONGEST_STEP * period_s) - period_s)
        return period_s
