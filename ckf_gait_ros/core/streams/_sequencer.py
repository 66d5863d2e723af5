"""One stream's samples in the order of their stamps, with its clock's jumps told apart."""

from bisect import insort
from collections.abc import Callable
from operator import attrgetter

from ckf_gait_ros.core.parameters.sync import SyncParameters
from ckf_gait_ros.core.streams._findings import Findings
from ckf_gait_ros.core.streams._reading import RawSample, Stage

_FROZEN_SAMPLES, _FROZEN_NS = 10, 250_000_000  # no radio burst lasts this long under one stamp
_STRAYS_IN_A_JUMP = 3
_ORDERLY_SAMPLES = 2000  # after this many in order, nothing is waited for any more
_MOST_KEPT = 256
_STAMP = attrgetter("stamp_ns")


class Sequencer:
    """Drops duplicates and stray stamps, sorts in late samples, and replaces frozen stamps.

    `following` gets samples whose stamps never fall, nor rise by more than `max_gap_s`, except
    just after a call of `jump`, which gets the step in ns (0 where their source changed).
    """

    def __init__(
        self,
        parameters: SyncParameters,
        findings: Findings,
        following: Stage,
        jump: Callable[[int], None],
    ) -> None:
        self._findings, self._following, self._jump = findings, following, jump
        self._max_gap_ns = round(parameters.max_gap_s * 1e9)
        self._mode = parameters.stamps
        self._on_arrival_time = self._mode == "receive"
        self._switched = False
        self._driver_ns: int | None = None
        self._repeats = self._advances = 0
        self._repeated_since_ns = 0
        self._wait_ns = self._orderly = 0
        self.period_ns = 0
        """The sampling period, set from outside; 0 while unknown."""
        self.newest_ns = 0
        self.restart()

    def restart(self) -> None:
        """Take the next stamp as it comes."""
        self._last: RawSample | None = None
        self._waiting: list[RawSample] = []
        self._strays: list[RawSample] = []

    def push(self, sample: RawSample, received_ns: int | None) -> bool:
        """Take a sample; say whether it moved `newest_ns`."""
        stamp = sample.stamp_ns
        if stamp == self._driver_ns or self._on_arrival_time:
            self._watch_frozen(stamp, received_ns)
            if self._on_arrival_time and received_ns is not None:
                self._driver_ns, stamp = stamp, received_ns
                sample = sample.at(stamp)
        else:
            self._driver_ns, self._repeats = stamp, 0
        last, step = self._last, stamp - self.newest_ns
        if last is not None:
            if abs(step) > self._max_gap_ns:
                return self._stray(sample, step < 0)
            if self._strays:
                self._strays.clear()
            if step <= 0 or self._wait_ns:
                self._sort_in(sample, last)
                return step > 0
        self._last, self.newest_ns = sample, stamp
        self._following.take(sample)
        return True

    def flush(self) -> None:
        """Stop waiting for late samples."""
        for sample in self._waiting:
            self._last = sample
            self._following.take(sample)
        self._waiting.clear()

    def _sort_in(self, sample: RawSample, last: RawSample) -> None:
        waiting, stamp = self._waiting, sample.stamp_ns
        if sample.sample in [each.sample for each in (last, *waiting)]:
            return
        self._orderly += 1
        if stamp < self.newest_ns:
            # Only a stream that has shown disorder pays for it, and only after a missing sample.
            self._wait_ns = min(max(self._wait_ns, self.newest_ns - stamp), self._max_gap_ns // 2)
            self._orderly = 0
            self._findings.correct("order", "late samples sorted in")
        if stamp < last.stamp_ns:
            return
        self.newest_ns = max(self.newest_ns, stamp)
        insort(waiting, sample, key=_STAMP)
        while waiting and (
            2 * (waiting[0].stamp_ns - last.stamp_ns) <= 3 * self.period_ns
            or self.newest_ns - waiting[0].stamp_ns >= self._wait_ns
            or len(waiting) > _MOST_KEPT
        ):
            self._last = last = waiting.pop(0)
            self._following.take(last)
        if self._orderly > _ORDERLY_SAMPLES and not waiting:
            self._wait_ns = 0

    def _stray(self, sample: RawSample, back: bool) -> bool:
        """A stamp far from the last is a jump once others follow it, and else an outlier."""
        strays = self._strays
        apart_ns = abs(sample.stamp_ns - strays[len(strays) - 1].stamp_ns) if strays else 0
        if apart_ns > self._max_gap_ns:
            if len(strays) == 1:
                self._findings.too_sparse(apart_ns)
            strays.clear()
        strays.append(sample)
        # A few very late samples look like a step back, until the stream carries on.
        brief = back and sample.stamp_ns - strays[0].stamp_ns < self._max_gap_ns
        if len(strays) < _STRAYS_IN_A_JUMP or brief:
            del strays[: max(0, len(strays) - _MOST_KEPT)]
            return False
        strays.sort(key=_STAMP)
        self.flush()
        self._jump(0 if self._switched else strays[0].stamp_ns - self.newest_ns)
        self._switched = False
        self._waiting, self._strays = strays, []
        self.newest_ns = strays[len(strays) - 1].stamp_ns
        self.flush()
        return True

    def _watch_frozen(self, stamp: int, received_ns: int | None) -> None:
        if self._mode == "receive":
            if received_ns is None:
                self._driver_ns = stamp
                self._findings.notice("sync.stamps is receive, but there are no times of arrival")
        elif stamp != self._driver_ns:
            self._driver_ns, self._repeats = stamp, 0
            self._advances += 1
            if self._advances >= _FROZEN_SAMPLES:
                self._on_arrival_time, self._switched = False, True
                self._findings.withdraw("stamps")
        else:
            self._advances = 0
            self._repeats += 1
            if self._repeats == 1:
                self._repeated_since_ns = received_ns or 0
            if self._on_arrival_time or self._repeats < _FROZEN_SAMPLES:
                return
            what = "do not advance" if stamp else "are zero"
            if received_ns is None or self._mode == "header":
                if self._repeats > 5 * _FROZEN_SAMPLES:
                    self._findings.obstacle = f"its stamps {what}; make the driver stamp samples"
            elif received_ns - self._repeated_since_ns >= _FROZEN_NS:
                self._on_arrival_time = self._switched = True
                self._findings.correct(
                    "stamps",
                    "times of arrival used as stamps",
                    f"its stamps {what}, so the times of arrival are used; "
                    "stamps from the driver would be more accurate",
                )
