"""Replays, for clocks and for calibration, and the share of each live frame that they get.

Work is counted and never timed, so that live output can be reproduced. Its unit is one step of a
filter bank in a replay.
"""

from typing import Generator, TypeVar  # noqa: UP035 (Cython 0.29 cannot subscript a class)

_T = TypeVar("_T")
Work = Generator[float, None, _T]
"""It pauses after each small part, and yields what that part cost."""

REPLAY_STEP_S = 0.02  # live; the joints fit as at 100 Hz, for two thirds of the work
SIGNALS_COST = 0.15  # of a replayed frame that steps no filter
ARRAYS_COST = 8.0  # of a pass with NumPy over some seconds of motion
_STEPS_PER_S = 115.0  # under twice what a second of tracking at 100 Hz costs
_MOST_DEBT = 30.0  # the dearest part of any work
_LONGEST_STEP_S = 0.05  # a pause in the frames earns no more than this


class Allowance:
    """What may be spent for each second of input, at any sample rate. None can be saved up."""

    def __init__(self) -> None:
        self.shared_with: Allowance | None = None
        """Another, which gets only what this one leaves."""
        self._credit = 0.0

    def earn(self, step_s: float, times: float = 1.0) -> None:
        """Once in each frame. A part that cost more than a frame's share is paid off first."""
        step_s = min(max(step_s, 0.0), _LONGEST_STEP_S)
        self._credit = min(self._credit, 0.0) + _STEPS_PER_S * times * step_s

    def charge(self, cost: float) -> None:
        self._credit = max(self._credit - cost, -_MOST_DEBT)
        if self.shared_with is not None:
            self.shared_with.charge(cost)

    def spend_on(self, work: Work[_T]) -> "tuple[_T] | None":
        """Go on with the work while there is credit; its result, if it has ended."""
        try:
            while self._credit > 0.0:
                self.charge(next(work))
        except StopIteration as end:
            return (end.value,)
        return None


def finished(work: Work[_T]) -> _T:
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value
