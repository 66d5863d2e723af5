"""One leg's gait phase: the time since its contact, over that and the time until the next."""

from math import inf, nan

from ckf_gait_ros.core.samples import INITIAL_CONTACT, TOE_OFF

MIN_CYCLE_S = 0.4
MAX_CYCLE_S = 5.0
# Where the events fall in healthy gait, until the wearer's own are known: this foot's contact, its
# toe-off, the other foot's contact, and its toe-off.
_USUAL_SHARES = (0.0, 0.62, 0.5, 0.12)
OTHER = 2
_SHARE_LEARNING = 0.2
_TOE_OFF_WEIGHT = 0.5  # a toe-off is timed less well than a contact
_REPORTED = 0.05  # in cycles: an event is reported this late, so that much lateness says nothing
_CATCH_UP = 0.03  # in cycles: how soon an error is made up
# The least and greatest pace of the phase, as a share of the cadence.
_MIN_PACE = 0.1
_MAX_PACE = 2.5
_SAME_BOUT = 1.5  # in cycles: an older contact does not begin the cycle of a first step
_LAST = 0.9999


class LegPhase:
    """Events are numbered as in `_USUAL_SHARES`; times are in s.

    `progress` is that of the stance or the swing, whichever the leg is in.
    """

    def __init__(self) -> None:
        self._shares = list(_USUAL_SHARES)
        self._times = [-inf] * 4
        self._began_s = self._due_s = self._next = self.progress = 0.0
        self.stop()

    def stop(self) -> None:
        self.phase = self.rate_hz = nan
        self._running = self._landed = False

    def observe(self, event: int, time: float, cycle_s: float) -> None:
        anchor = self._shares[event]
        if event == INITIAL_CONTACT:
            self._learn(time)
            self._began_s, self._landed = time, self._running
        elif not self._running:
            if time - self._times[0] > _SAME_BOUT * cycle_s:
                self._began_s = time - anchor * cycle_s
        elif event >= OTHER and self._times[event] > self._began_s:
            return  # A second such event in one cycle says nothing of this leg.
        weight = _TOE_OFF_WEIGHT if self._running and event % OTHER == TOE_OFF else 1.0
        self._due_s += weight * (time + (1.0 - anchor) * cycle_s - self._due_s)
        if event < OTHER or not self._running:
            self.progress = 0.0
        self._times[event], self._running, self._next = time, True, 1.0
        for share in self._shares:
            if anchor < share < self._next:
                self._next = share

    def expect(self, event: int, time: float, cycle_s: float, weight: float) -> None:
        """The motion says that a contact will come at this time."""
        share = self._shares[event] if event else 1.0
        self._due_s += weight * (time + (1.0 - share) * cycle_s - self._due_s)

    def _learn(self, time: float) -> None:
        cycle_s = time - self._times[0]
        if MIN_CYCLE_S < cycle_s < MAX_CYCLE_S and self._running:
            for event in range(1, 4):
                share = (self._times[event] - self._times[0]) / cycle_s
                if 0.0 < share < 1.0:
                    self._shares[event] += _SHARE_LEARNING * (share - self._shares[event])

    def swing_share(self) -> float:
        return 1.0 - self._shares[TOE_OFF]

    def lateness(self, now: float, cycle_s: float) -> float:
        """By how many cycles the next event is overdue."""
        return 1.0 - self._next - (self._due_s - now) / cycle_s

    def advance(self, now: float, dt: float, cycle_s: float, on_ground: bool, halted: bool) -> None:
        """Move the phase towards where the events put it."""
        left_s = max(self._due_s - now, (1.0 - self._next - _REPORTED) * cycle_s, 1e-3)
        target = (now - self._began_s) / (now - self._began_s + left_s)
        if not halted:
            since_s = now - (self._began_s if on_ground else max(self._times[1], self._began_s))
            until_s = left_s - on_ground * self.swing_share() * cycle_s
            self.progress = max(self.progress, since_s / (since_s + max(until_s, 1e-3)))
        if self.phase != self.phase:  # NaN
            self.phase, self.rate_hz = min(target, _LAST), 1.0 / cycle_s
        elif halted:
            self.rate_hz = 0.0
        elif dt > 0.0:
            step = dt / cycle_s
            error = target + self._landed - self.phase - step
            pace = max(_MIN_PACE, min(1.0 + error / max(_CATCH_UP, step), _MAX_PACE))
            phase = self.phase + pace * step
            if not self._landed:
                # The wrap waits for the contact.
                phase = max(self.phase, min(phase, 0.5 * (self.phase + _LAST)))
            self.rate_hz = (phase - self.phase) / dt
            self.phase, self._landed = phase % 1.0, self._landed and phase < 1.0
