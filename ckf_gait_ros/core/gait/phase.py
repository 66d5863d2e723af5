"""A continuous gait phase for each leg, from the foot contacts.

A cycle holds four events: each foot's contact and toe-off. Each leg learns where in its cycle they
fall, so every event tells the phase, however uneven the gait. Between events the phase runs on at
the recent cadence, and it meets each correction by changing its pace.
"""

import math

from ckf_gait_ros.core.gait._edges import ContactEdges
from ckf_gait_ros.core.samples import INITIAL_CONTACT, TOE_OFF, FootContacts, ImuFrame

_MIN_CYCLE_S = 0.4
_MAX_CYCLE_S = 5.0
_MAX_GAP_S = 0.25
# Where the events fall in healthy gait, until the wearer's own are known: this foot's contact, its
# toe-off, the other foot's contact, and its toe-off.
_USUAL_SHARES = (0.0, 0.62, 0.5, 0.12)
_OTHER = 2
_SHARE_LEARNING = 0.4
_CADENCE_LEARNING = 0.5
# In cycles: how soon an error is made up, and how late an event can be before walking is over.
_CATCH_UP = 0.05
_OVERDUE = 0.4
# The least and greatest pace of the phase, as a share of the cadence.
_MIN_PACE = 0.1
_MAX_PACE = 2.5
_LAST = 0.9999


class _Leg:
    """One leg's phase. Events are numbered as in `_USUAL_SHARES`; times are in s."""

    def __init__(self) -> None:
        self.phase = math.nan
        self._shares = list(_USUAL_SHARES)
        self._times = [-math.inf] * 4
        self._anchor_s = 0.0
        self._anchor = 0.0
        self._next = 1.0
        self._landed = False

    def observe(self, event: int, time: float, cycle_s: float) -> None:
        if event == INITIAL_CONTACT:
            self._learn(time)
            self._landed = not math.isnan(self.phase)
        elif self._times[event] > self._times[0] > -math.inf and not math.isnan(self.phase):
            return  # A second such event in one cycle says nothing of this leg.
        self._times[event] = time
        anchor = self._shares[event]
        self._next = 1.0
        for share in self._shares:
            if anchor < share < self._next:
                self._next = share
        if event % _OTHER == TOE_OFF and not math.isnan(self.phase):
            # A toe-off is timed less well than a contact, so it counts for half.
            anchor += 0.5 * (self._anchor + (time - self._anchor_s) / cycle_s - anchor)
        self._anchor_s = time
        self._anchor = anchor

    def _learn(self, time: float) -> None:
        cycle_s = time - self._times[0]
        if _MIN_CYCLE_S < cycle_s < _MAX_CYCLE_S:
            for event in range(1, 4):
                share = (self._times[event] - self._times[0]) / cycle_s
                if 0.0 < share < 1.0:
                    self._shares[event] += _SHARE_LEARNING * (share - self._shares[event])

    def stop(self) -> None:
        self.phase = math.nan
        self._times = [-math.inf] * 4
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


class GaitPhase:
    """The share of the cycle since each leg's initial contact."""

    def __init__(self) -> None:
        self._legs = (_Leg(), _Leg())
        self._edges: ContactEdges | None = None
        self._epoch = 0
        self._first_ns = 0
        self._now = 0.0
        self._times = [-math.inf] * 4
        self._cycle_s = math.nan

    def update(self, frame: ImuFrame, contacts: FootContacts) -> tuple[float, float]:
        """The left and right phase in [0, 1), or NaN while the wearer is not walking."""
        now = (frame.stamp_ns - self._first_ns) * 1e-9
        dt = now - self._now
        if self._edges is None or frame.epoch != self._epoch or not 0.0 <= dt <= _MAX_GAP_S:
            self._stop()
            self._edges = ContactEdges(contacts, frame.stamp_ns)
            self._epoch, self._first_ns, self._now = frame.epoch, frame.stamp_ns, 0.0
            return math.nan, math.nan
        self._now = now
        for stamp_ns, side, landed in self._edges.update(contacts, frame.stamp_ns):
            kind = INITIAL_CONTACT if landed else TOE_OFF
            self._observe(side, kind, (stamp_ns - self._first_ns) * 1e-9)
        cycle_s = self._cycle_s
        if math.isnan(cycle_s):
            return math.nan, math.nan
        left, right = self._legs
        if left.lateness(now, cycle_s) > _OVERDUE or right.lateness(now, cycle_s) > _OVERDUE:
            self._stop()
            return math.nan, math.nan
        return left.advance(now, dt, cycle_s), right.advance(now, dt, cycle_s)

    def _observe(self, side: int, kind: int, time: float) -> None:
        own, other = 2 * side + kind, 2 * (1 - side) + kind
        stride_s = time - self._times[own]
        step_s = time - self._times[other]
        if not math.isnan(self._cycle_s):
            if _MIN_CYCLE_S < stride_s < _MAX_CYCLE_S:
                self._cycle_s += _CADENCE_LEARNING * (stride_s - self._cycle_s)
        elif step_s < stride_s and _MIN_CYCLE_S < 2.0 * step_s < _MAX_CYCLE_S:
            # Walking starts when the feet have taken turns.
            whole = stride_s < min(4.0 * step_s, _MAX_CYCLE_S) and stride_s > _MIN_CYCLE_S
            self._cycle_s = stride_s if whole else 2.0 * step_s
        self._times[own] = time
        self._legs[side].observe(kind, time, self._cycle_s)
        self._legs[1 - side].observe(_OTHER + kind, time, self._cycle_s)

    def _stop(self) -> None:
        self._cycle_s = math.nan
        self._times = [-math.inf] * 4
        for leg in self._legs:
            leg.stop()
