"""A continuous gait phase for each leg, from the foot contacts.

A cycle holds four events: each foot's contact and toe-off. Each leg learns where in its cycle they
fall, so every event tells the phase, however uneven the gait. Between events the phase runs on at
the recent cadence, and it meets each correction by changing its pace.
"""

import math

from ckf_gait_ros.core.gait._edges import ContactEdges
from ckf_gait_ros.core.gait._leg_phase import MAX_CYCLE_S, MIN_CYCLE_S, OTHER, LegPhase
from ckf_gait_ros.core.samples import INITIAL_CONTACT, TOE_OFF, FootContacts, ImuFrame

_MAX_GAP_S = 0.25
_CADENCE_LEARNING = 0.5
_OVERDUE = 0.4  # in cycles: how late an event can be before walking is over


class GaitPhase:
    """The share of the cycle since each leg's initial contact."""

    def __init__(self) -> None:
        self._legs = (LegPhase(), LegPhase())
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
            if MIN_CYCLE_S < stride_s < MAX_CYCLE_S:
                self._cycle_s += _CADENCE_LEARNING * (stride_s - self._cycle_s)
        elif step_s < stride_s and MIN_CYCLE_S < 2.0 * step_s < MAX_CYCLE_S:
            # Walking starts when the feet have taken turns.
            whole = stride_s < min(4.0 * step_s, MAX_CYCLE_S) and stride_s > MIN_CYCLE_S
            self._cycle_s = stride_s if whole else 2.0 * step_s
        self._times[own] = time
        self._legs[side].observe(kind, time, self._cycle_s)
        self._legs[1 - side].observe(OTHER + kind, time, self._cycle_s)

    def _stop(self) -> None:
        self._cycle_s = math.nan
        self._times = [-math.inf] * 4
        for leg in self._legs:
            leg.stop()
