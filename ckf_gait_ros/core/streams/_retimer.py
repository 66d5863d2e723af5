"""Even stamps for a sensor that samples evenly but is stamped late, or in bursts."""

from collections import deque
from collections.abc import Callable
from itertools import pairwise

from ckf_gait_ros.core.samples import ImuSample
from ckf_gait_ros.core.streams._findings import Findings
from ckf_gait_ros.core.streams._period import SAME_BURST_NS, find_period

_WINDOW, _REVIEW_EVERY = 192, 64  # stamps
_PULL_EARLIER, _PULL_LATER = 0.3, 0.1  # a stamp can be late, but never early
_CATCHING_UP_NS = 25_000_000
_MOST_PENDING = 128


class Retimer:
    """Learns the sampling period. Regular stamps pass untouched; others go on an even grid."""

    def __init__(
        self, stamp_is_first: bool, findings: Findings, emit: Callable[[ImuSample], None]
    ) -> None:
        self._stamp_is_first, self._findings, self._emit = stamp_is_first, findings, emit
        self.period_ns = 0
        """0 until it is known."""
        self._uneven = False
        self._stamps: deque[int] = deque(maxlen=_WINDOW)
        self._expected = (1, 0)  # the steps that confirm the period
        self._surprises = 0
        self._pending: list[ImuSample] = []
        self._last_ns: int | None = None

    def push(self, sample: ImuSample) -> None:
        """Take a sample whose stamp is not before the last one's."""
        stamp, last = sample[0], self._last_ns
        self._stamps.append(stamp)
        if last is None or not self._expected[0] <= stamp - last <= self._expected[1]:
            self._surprises += 1
            self._review(last is not None and not self._uneven and self._bunched(stamp - last))
            if self._uneven:
                self._retime(sample)
                return
            if last is not None and stamp - last < SAME_BURST_NS:
                return
        self._last_ns = stamp
        self._emit(sample)

    def flush(self) -> None:
        """Give up what is pending, and take the next stamp as it comes."""
        if self._pending:
            self._release(len(self._pending), self._stamps[len(self._stamps) - 1])
        self._last_ns = None
        self._stamps.clear()

    def _bunched(self, step_ns: int) -> bool:
        return step_ns < max(SAME_BURST_NS, self.period_ns // 4)

    def _review(self, bunched: bool) -> None:
        count = len(self._stamps)
        if count < 4 or not (bunched or self._surprises >= min(count // 2, _REVIEW_EVERY)):
            return
        self._surprises = 0
        period, uneven = find_period(list(self._stamps))
        if not period or (self._uneven and not uneven and count < _WINDOW):
            return
        if self._pending and not uneven:
            return
        self.period_ns, self._uneven = period, uneven
        self._expected = (1, 0) if uneven else (period - period // 7, period + period // 7)
        if uneven:
            self._findings.correct(
                "timing",
                "uneven stamps re-timed",
                "its stamps jitter or come in bursts, so its samples are spaced evenly",
            )
        else:
            self._findings.withdraw("timing")

    def _retime(self, sample: ImuSample) -> None:
        """Hold samples until it shows where they lie: late stamps catch up, a loss does not."""
        pending, period, last = self._pending, self.period_ns, self._last_ns
        if self._stamp_is_first:
            start = sample[0] if last is None else max(sample[0], last + period // 2)
            in_burst = len(self._stamps) > 1 and self._bunched(
                sample[0] - self._stamps[len(self._stamps) - 2]
            )
            pending.append(sample)
            if last is not None and last - sample[0] > _MOST_PENDING * period // 4:
                pending.clear()
            else:
                self._release(1, last + period if in_burst and last is not None else start)
            return
        pending.append(sample)
        while pending:
            last = self._last_ns
            origin = pending[0][0] if last is None else last
            lateness = [s[0] - origin - (i + 1) * period for i, s in enumerate(pending)]
            late = lateness[len(pending) - 1]
            if last is not None and late < period // 2:
                pull = _PULL_LATER if late > 0 else _PULL_EARLIER
                shift = min(round(pull * late), late + period // 2)
                self._release(len(pending), sample[0] - late + shift)
                return
            ends = [i for i, (a, b) in enumerate(pairwise(pending)) if b[0] - a[0] > period // 2]
            may_catch_up = len(pending) < max(3, _CATCHING_UP_NS // period) and last is not None
            if not ends or may_catch_up:
                del pending[: max(0, len(pending) - _MOST_PENDING)]
                return
            # The first burst is whole and still late: what is missing before it was lost.
            late = min(lateness[ends[0] :])
            lost = round(late / period) * period if last is not None else late
            shift = lost + round(_PULL_LATER * (late - lost))
            self._release(ends[0] + 1, origin + (ends[0] + 1) * period + shift)

    def _release(self, count: int, end_ns: int) -> None:
        """Emit the first `count` pending samples, a period apart, the last at `end_ns`."""
        period = self.period_ns
        for index, sample in enumerate(self._pending[:count]):
            stamp = end_ns - (count - 1 - index) * period
            if self._last_ns is None or stamp - self._last_ns > period // 4:
                self._last_ns = stamp
                self._emit(ImuSample(stamp, sample[1], sample[2], sample[3]))
        del self._pending[:count]
