"""A sensor's sampling period, from stamps with jitter, bursts and losses."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low

SAME_BURST_NS = 400_000  # closer than any sensor samples
_TOLERATED_JITTER = 0.15  # the mean distance from the grid, in periods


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
