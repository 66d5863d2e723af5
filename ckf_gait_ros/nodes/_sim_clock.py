"""The simulated time at which a message arrived."""

from collections import deque

_REMEMBERED = 2048
_LONGEST_STEP_NS = 200_000_000  # a longer one is a seek


class SimClock:
    """The node's own clock will not do: a bag advances it only 40 times a second, and it has
    moved on by the time that a queued message is read.
    """

    def __init__(self) -> None:
        self._ticks: deque[tuple[int, int]] = deque(maxlen=_REMEMBERED)

    def add(self, sim_ns: int, arrived_ns: int) -> None:
        """Take one /clock message, and its time of arrival on the system clock."""
        self._ticks.appendleft((sim_ns, arrived_ns))

    def at(self, arrived_ns: int) -> int | None:
        """None before the first /clock. It runs on at the last pace, for one step at most."""
        ticks = iter(self._ticks)
        last = next((tick for tick in ticks if tick[1] <= arrived_ns), None)
        if last is None:
            return None
        before = next(ticks, last)
        step, took = last[0] - before[0], last[1] - before[1]
        if took <= 0 or not 0 < step <= _LONGEST_STEP_NS:
            return last[0]
        return last[0] + step * min(arrived_ns - last[1], took) // took
