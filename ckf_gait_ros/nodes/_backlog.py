"""How long messages were held up on their way here, and which to drop to catch up."""

_DRIFT = 1e-3  # the fastest that two hosts' clocks are taken to drift apart
_STEADY_NS, _STEADY_COUNT = 2_000_000_000, 20
_CAUGHT_UP = 0.1  # of the longest backlog


class LagMeter:
    """One topic's delay, from the middleware's times of sending and arrival.

    The samples' own stamps play no part, so any clock and any playback rate will do. The sender's
    clock may be offset: the quickest passage seen counts as none.
    """

    def __init__(self) -> None:
        self.clock_steps = 0
        self._quickest_ns = float("inf")
        self._last_ns = 0
        self._slow_count = self._slow_ns = self._slow_since_ns = 0

    def lag_ns(self, sent_ns: int, arrived_ns: int, now_ns: int, tolerated_ns: int) -> int:
        """All on system clocks. A time that the middleware does not give is 0."""
        arrived_ns = min(arrived_ns or now_ns, now_ns)
        passage = arrived_ns - (sent_ns or arrived_ns)
        elapsed = min(max(now_ns - self._last_ns, 0), _STEADY_NS)
        self._last_ns = now_ns
        self._quickest_ns = min(passage, self._quickest_ns + _DRIFT * elapsed)
        if passage - self._quickest_ns <= tolerated_ns:
            self._slow_count = 0
        elif not self._slow_count or abs(passage - self._slow_ns) > tolerated_ns:
            self._slow_count, self._slow_ns, self._slow_since_ns = 1, passage, now_ns
        elif self._slow_count < _STEADY_COUNT or abs(now_ns - self._slow_since_ns) < _STEADY_NS:
            self._slow_count += 1
        else:
            # A queue grows or drains. A steady delay is a clock that was set, or a new host.
            self._quickest_ns, self._slow_count = passage, 0
            self.clock_steps += 1
        return now_ns - arrived_ns + int(passage - self._quickest_ns)


class Backlog:
    """Admits messages until one is too old, and then none until the queues have drained."""

    def __init__(self, longest_s: float) -> None:
        self.dropped = 0
        self._dropping = False
        self._longest_ns = round(longest_s * 1e9)

    def admits(self, lag_ns: int) -> bool:
        # Dropping only the oldest would leave every later sample just as late.
        limit = self._longest_ns * _CAUGHT_UP if self._dropping else self._longest_ns
        self._dropping = lag_ns > limit
        self.dropped += self._dropping
        return not self._dropping
