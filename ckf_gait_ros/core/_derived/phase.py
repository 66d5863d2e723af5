"""A continuous gait phase for each leg, from the foot contacts and the shanks' motion.

A cycle holds four events: each foot's contact and toe-off. Each leg learns where in its cycle they
fall, so every event tells when its next contact is due, however uneven the gait. In a swing, so
does how far the shank has turned. The phase meets each correction by changing its pace.
"""

from math import inf, nan

from ckf_gait_ros.core._derived.edges import ContactEdges
from ckf_gait_ros.core._derived.leg_phase import MAX_CYCLE_S, MIN_CYCLE_S, OTHER, LegPhase
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.samples import INITIAL_CONTACT, TOE_OFF, FootContacts, ImuFrame, ImuSample

_FIRST_CYCLE_S = 1.25  # a first step is a little slower than those that follow
_CADENCE_LEARNING, _FIRST_LEARNING = 0.25, 1.3  # the first few steps count for more
_OVERDUE = 0.4  # in cycles: how late a toe-off can be before walking is over
# A shank has made the first share of its usual turn when its swing is seen to begin, and turns
# evenly through the second share of the swing. That corrects the prediction within the third, in s.
_SWEEP_FROM, _SWEEP_SPAN, _SWEEP_S = 0.13, 0.78, 0.35
_SWEEP_LEARNING = 0.4
# Both feet down for longer than this is a halt, unless the wearer's double support is nearly that
# long and the trailing shank still turns as it does before a step.
_HALT_S, _USUAL_FACTOR, _TURNING_RAD_S = 0.25, 1.35, 0.4


class Phase:
    """The share of the cycle since each leg's initial contact."""

    def __init__(self) -> None:
        self._left, self._right = LegPhase(), LegPhase()
        self._edges: ContactEdges | None = None
        self._epoch = self._first_ns = 0
        self._now, self._cycle_s, self._double_s = 0.0, _FIRST_CYCLE_S, 0.0
        self._sweeps, self._usual_sweeps = [0.0, 0.0], [0.0, 0.0]
        self._times, self._known, self._walking = [-inf] * 4, 0, False

    def update(self, frame: ImuFrame, contacts: FootContacts) -> tuple[float, float]:
        """The left and right phase in [0, 1), or NaN while the wearer is not walking."""
        stamp_ns, samples, epoch, _ = frame
        now = (stamp_ns - self._first_ns) * 1e-9
        dt = now - self._now
        if self._edges is None or epoch != self._epoch or not self._edges.continues(stamp_ns):
            self._stop()
            self._edges, self._times = ContactEdges(contacts, stamp_ns), [-inf] * 4
            self._left, self._right = LegPhase(), LegPhase()
            self._epoch, self._first_ns, self._now = epoch, stamp_ns, 0.0
            return nan, nan
        self._now = now
        for event_ns, side, landed in self._edges.update(contacts, stamp_ns):
            kind = INITIAL_CONTACT if landed else TOE_OFF
            self._observe(side, kind, (event_ns - self._first_ns) * 1e-9)
        if not self._walking:
            return nan, nan
        left_down, right_down = self._edges.on_ground
        cycle_s, since_s, halted = self._cycle_s, now - max(self._times), False
        if left_down and right_down:
            late = max(self._left.lateness(now, cycle_s), self._right.lateness(now, cycle_s))
            trailing = 2 if self._times[0] > self._times[2] else 1
            turning = not samples or _tilting(samples[trailing]) > _TURNING_RAD_S
            halted = since_s > max(_HALT_S, turning * _USUAL_FACTOR * self._double_s)
            over = halted and late > _OVERDUE
        else:
            over = since_s > 0.5 * MAX_CYCLE_S
            if not left_down:
                self._follow_swing(0, self._left, self._right, samples, dt)
            if not right_down:
                self._follow_swing(1, self._right, self._left, samples, dt)
        if over:
            self._stop()
        else:
            self._left.advance(now, dt, cycle_s, left_down, halted)
            self._right.advance(now, dt, cycle_s, right_down, halted)
        return self._left.phase, self._right.phase

    def progress(self) -> tuple:
        """For the last frame: `Estimate`'s `stance_progress`, `swing_progress`, `phase_rate_hz`."""
        if self._edges is None or not self._walking:
            return (nan, nan), (nan, nan), (nan, nan)
        left, right = self._left, self._right
        left_down, right_down = self._edges.on_ground
        return (
            (left.progress if left_down else nan, right.progress if right_down else nan),
            (nan if left_down else left.progress, nan if right_down else right.progress),
            (left.rate_hz, right.rate_hz),
        )

    def _follow_swing(
        self, side: int, own: LegPhase, other: LegPhase, samples: tuple, dt: float
    ) -> None:
        self._sweeps[side] += dt * _tilting(samples[1 + side]) if samples else 0.0
        if self._usual_sweeps[side] > 0.0:
            done = _SWEEP_FROM + _SWEEP_SPAN * min(
                self._sweeps[side] / self._usual_sweeps[side], 1.0
            )
            lands_s = self._now + (1.0 - done) * own.swing_share() * self._cycle_s
            weight = dt / (dt + _SWEEP_S)
            own.expect(INITIAL_CONTACT, lands_s, self._cycle_s, weight)
            other.expect(OTHER + INITIAL_CONTACT, lands_s, self._cycle_s, weight)

    def _observe(self, side: int, kind: int, time: float) -> None:
        times, own, other = self._times, 2 * side + kind, 2 * (1 - side) + kind
        stride_s, step_s = time - times[own], time - times[other]
        if min(stride_s, 2.0 * step_s) > MAX_CYCLE_S and kind == TOE_OFF:
            self._known = 0
        took_turns = step_s < stride_s
        if took_turns:
            whole = stride_s < min(4.0 * step_s, MAX_CYCLE_S)
            self._learn_cycle(stride_s if whole else 2.0 * step_s)
        if kind == INITIAL_CONTACT and self._sweeps[side] > 0.0:
            usual = self._usual_sweeps[side] or self._sweeps[side]
            self._usual_sweeps[side] = usual + _SWEEP_LEARNING * (self._sweeps[side] - usual)
        if kind == TOE_OFF and time - times[2 * (1 - side)] < 0.5 * self._cycle_s:
            self._double_s = max(time - times[2 * (1 - side)], 0.8 * self._double_s)
        times[own], self._sweeps[side] = time, 0.0
        if not self._known and not took_turns and stride_s < 0.5 * MAX_CYCLE_S:
            self._stop()  # one foot taps
            return
        self._walking = True
        self._left.observe(kind + OTHER * side, time, self._cycle_s)
        self._right.observe(kind + OTHER * (1 - side), time, self._cycle_s)

    def _learn_cycle(self, cycle_s: float) -> None:
        if MIN_CYCLE_S < cycle_s < MAX_CYCLE_S:
            self._known += 1
            gain = max(_CADENCE_LEARNING, _FIRST_LEARNING / (1.0 + self._known))
            self._cycle_s += gain * (cycle_s - self._cycle_s)

    def _stop(self) -> None:
        self._walking = False
        self._left.stop()
        self._right.stop()


def _tilting(sample: ImuSample) -> float:
    """A shank's rate, less that about what it feels as up."""
    return vec.norm(vec.cross(sample[2], vec.unit(sample[1])))
