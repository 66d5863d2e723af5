"""Even stamps for a sensor that samples evenly but is stamped late, or in bursts."""

from collections import deque
from itertools import pairwise

from ckf_gait_ros.core._signals.period import SAME_BURST_NS, find_period, is_bunched
from ckf_gait_ros.core.streams._findings import Findings
from ckf_gait_ros.core.streams._reading import RawSample, Stage

_WINDOW, _REVIEW_EVERY = 192, 64  # stamps
_PULL_EARLIER, _PULL_LATER = 0.3, 0.1  # a stamp can be late, but never early
_CATCHING_UP_NS = 25_000_000
_MOST_PENDING = 128


class Retimer(Stage):
    """Learns the sampling period. Regular stamps pass untouched; others go on an even grid."""

    def __init__(self, stamp_is_first: bool, findings: Findings, following: Stage) -> None:
        self._stamp_is_first, self._findings, self._following = stamp_is_first, findings, following
        self.period_ns = 0
        """0 until it is known."""
        self._uneven = False
        self._stamps: deque[int] = deque(maxlen=_WINDOW)
        self._surprises = 0
        self._pending: list[RawSample] = []
        self._last_ns: int | None = None

    def take(self, sample: RawSample) -> None:
        """Take a sample whose stamp is not before the last one's."""
        stamp, last = sample.stamp_ns, self._last_ns
        self._stamps.append(stamp)
        step, period = 0 if last is None else stamp - last, self.period_ns
        if self._uneven or not period or abs(step - period) > period // 7:
            self._surprises += 1
            self._review(last is not None and not self._uneven and is_bunched(step, period))
            if self._uneven:
                self._retime(sample)
                return
            if last is not None and step < SAME_BURST_NS:
                return
        self._last_ns = stamp
        self._following.take(sample)

    def flush(self) -> None:
        """Give up what is pending, and take the next stamp as it comes."""
        if self._pending:
            self._release(len(self._pending), self._stamps[len(self._stamps) - 1])
        self._last_ns = None
        self._stamps.clear()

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
        if uneven:
            self._findings.correct(
                "timing",
                "uneven stamps re-timed",
                "its stamps jitter or come in bursts, so its samples are spaced evenly",
            )
        else:
            self._findings.withdraw("timing")

    def _retime(self, sample: RawSample) -> None:
        """Hold samples until it shows where they lie: late stamps catch up, a loss does not."""
        pending, period, last = self._pending, self.period_ns, self._last_ns
        if self._stamp_is_first:
            start = sample.stamp_ns if last is None else max(sample.stamp_ns, last + period // 2)
            count = len(self._stamps)
            in_burst = count > 1 and is_bunched(sample.stamp_ns - self._stamps[count - 2], period)
            pending.append(sample)
            if last is not None and last - sample.stamp_ns > _MOST_PENDING * period // 4:
                pending.clear()
            else:
                self._release(1, last + period if in_burst and last is not None else start)
            return
        pending.append(sample)
        while pending:
            last = self._last_ns
            origin = pending[0].stamp_ns if last is None else last
            lateness = [s.stamp_ns - origin - (i + 1) * period for i, s in enumerate(pending)]
            late = lateness[len(pending) - 1]
            if last is not None and late < period // 2:
                pull = _PULL_LATER if late > 0 else _PULL_EARLIER
                shift = min(round(pull * late), late + period // 2)
                self._release(len(pending), sample.stamp_ns - late + shift)
                return
            ends = [
                i
                for i, (a, b) in enumerate(pairwise(pending))
                if b.stamp_ns - a.stamp_ns > period // 2
            ]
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
                self._following.take(sample.at(stamp))
        del self._pending[:count]
