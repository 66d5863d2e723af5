"""One leg's gait phase, between and at the events of its cycle."""

import math

from ckf_gait_ros.core.samples import INITIAL_CONTACT, TOE_OFF

MIN_CYCLE_S = 0.4
MAX_CYCLE_S = 5.0
# Where the events fall in healthy gait, until the wearer's own are known: this foot's contact, its
# toe-off, the other foot's contact, and its toe-off.
_USUAL_SHARES = (0.0, 0.62, 0.5, 0.12)
OTHER = 2
_SHARE_LEARNING = 0.4
_CATCH_UP = 0.05  # in cycles: how soon an error is made up
# The least and greatest pace of the phase, as a share of the cadence.
_MIN_PACE = 0.1
_MAX_PACE = 2.5
_LAST = 0.9999
_NAN, _NEVER = float("nan"), float("-inf")


class LegPhase:
    """One leg's phase. Events are numbered as in `_USUAL_SHARES`; times are in s."""

    def __init__(self) -> None:
        self.phase = _NAN
        self._shares = list(_USUAL_SHARES)
        self._times = [_NEVER] * 4
        self._anchor_s = 0.0
        self._anchor = 0.0
        self._next = 1.0
        self._landed = False

    def observe(self, event: int, time: float, cycle_s: float) -> None:
        if event == INITIAL_CONTACT:
            self._learn(time)
            self._landed = not math.isnan(self.phase)
        elif self._times[event] > self._times[0] > _NEVER and not math.isnan(self.phase):
            return  # A second such event in one cycle says nothing of this leg.
        self._times[event] = time
        anchor = self._shares[event]
        self._next = 1.0
        for share in self._shares:
            if anchor < share < self._next:
                self._next = share
        if event % OTHER == TOE_OFF and not math.isnan(self.phase):
            # A toe-off is timed less well than a contact, so it counts for half.
            anchor += 0.5 * (self._anchor + (time - self._anchor_s) / cycle_s - anchor)
        self._anchor_s = time
        self._anchor = anchor

    def _learn(self, time: float) -> None:
        cycle_s = time - self._times[0]
        if MIN_CYCLE_S < cycle_s < MAX_CYCLE_S:
            for event in range(1, 4):
                share = (self._times[event] - self._times[0]) / cycle_s
                if 0.0 < share < 1.0:
                    self._shares[event] += _SHARE_LEARNING * (share - self._shares[event])

    def stop(self) -> None:
        self.phase = _NAN
        self._times = [_NEVER] * 4
        self._landed = False

    def lateness(self, now: float, cycle_s: float) -> float:
        """By how many cycles the next event is overdue."""
        return self._anchor + (now - self._anchor_s) / cycle_s - self._next

    def advance(self, now: float, dt: float, cycle_s: float) -> float:
        """Move the phase towards where the last event puts it, and give it."""
        late = self.lateness(now, cycle_s)
        # An event is reported a little after it happens, so some lateness says nothing.
        target = self._next + min(late, _CATCH_UP + 0.3 * (late - _CATCH_UP))
        if math.isnan(self.phase):
            self.phase = max(0.0, min(target, _LAST))
            return self.phase
        step = dt / cycle_s
        error = target + (1.0 if self._landed else 0.0) - self.phase - step
        pace = max(_MIN_PACE, min(1.0 + error / max(_CATCH_UP, step), _MAX_PACE))
        phase = self.phase + pace * step
        if not self._landed:
            # The wrap waits for the contact.
            phase = max(self.phase, min(phase, 0.5 * (self.phase + _LAST)))
        elif phase >= 1.0:
            phase %= 1.0
            self._landed = False
        self.phase = phase
        return phase
