"""Keys the feet and the pelvis for an unbroken run of steps."""

import math
from dataclasses import replace

from ckf_gait_ros.core.samples import RIGHT
from ckf_gait_ros.sim import _stiff_knee as stiff_knee
from ckf_gait_ros.sim._feet import Swing, step_to
from ckf_gait_ros.sim._plan import Foot, Plan
from ckf_gait_ros.sim._steps import Step

LEAD_IN_S = 0.25
_DEG = math.pi / 180
_LONGEST_LANDING_S = 0.6  # a landing is timed as in a step no longer than this
_TOES_S = 0.035  # a force plate feels the toes this long after the forefoot's fastest roll
_USUAL_STRIDE = 1.57  # leg lengths
_SPEED_CHANGE = 0.3  # the most that a step is longer than its neighbours, in leg lengths
_CLOSE = Step(0.55)

_Times = tuple[float, float, float]
"""The other foot's landing, toe-off, and this foot's landing."""


def take_steps(plan: Plan, parts: list[list[Step]], variability: float) -> list[float]:
    """Walk through the parts and come to rest, feet side by side. Gives when each part ends."""
    steps, ends = _join(parts, plan, variability)
    side = _first_side(steps)
    if steps[0].crouch_rad:  # the leg that stands first has no landing to bend it
        plan.feet[1 - side].knee.move(plan.now_s, plan.now_s + 2 * LEAD_IN_S, steps[0].crouch_rad)
    plan.now_s += LEAD_IN_S
    landings = []
    for index, step in enumerate(steps):
        before = steps[index - 1] if index else Step(2 * LEAD_IN_S)
        after = steps[index + 1] if index + 1 < len(steps) else None
        _step(plan, side, before, step, after, last_two=index >= len(steps) - 2)
        landings.append(plan.now_s)
        side = 1 - side
    plan.now_s += 0.45
    plan.path.key(plan.now_s - 0.1, plan.spot)
    for track in (plan.surge, plan.sway, plan.roll, plan.pitch, plan.yaw):
        track.key(plan.now_s, 0.0)
    plan.ceiling.key(plan.now_s, plan.floor_m)
    for foot in plan.feet:
        foot.knee.key(plan.now_s, 0.0)
        foot.twist.key(plan.now_s, 0.0)
    return [*(landings[max(end - 1, 0)] for end in ends[:-1]), plan.now_s]


def _first_side(steps: list[Step]) -> int:
    return RIGHT if steps[0].lead is None else steps[0].lead


def _join(parts: list[list[Step]], plan: Plan, variability: float) -> tuple[list[Step], list[int]]:
    """One list of steps, with those added that a change of foot or direction needs."""
    steps: list[Step] = []
    ends = []
    for part in parts:
        for step in part:
            if steps and step.forward_m * steps[-1].forward_m < 0:
                steps.append(_CLOSE)
            if steps and step.lead is not None:
                if steps[-1].forward_m:
                    steps.append(_CLOSE)
                if (_first_side(steps) + len(steps)) % 2 != step.lead:
                    steps.append(_CLOSE)
            steps.append(step)
        ends.append(len(steps))
    if not steps or replace(steps[-1], duration_s=_CLOSE.duration_s) != _CLOSE:
        steps.append(_CLOSE)

    # Nobody reaches full speed, or stops from it, in one step.
    lengths = [0.15 * plan.leg_m, *(abs(step.forward_m) for step in steps), 0.0]
    inner = range(1, len(steps) + 1)
    for order, back in ((inner, -1), (reversed(inner), 1)):
        for index in order:
            if not steps[index - 1].exact:
                near = max(lengths[index + back], 0.15 * plan.leg_m)
                lengths[index] = min(lengths[index], near + _SPEED_CHANGE * plan.leg_m)
    scatter = 1.0 + variability * plan.random.normal(size=(len(steps), 2)).clip(-2.5, 2.5)
    side = _first_side(steps)
    for index, (step, (long, slow)) in enumerate(zip(steps, scatter.tolist(), strict=True)):
        if not step.exact:
            weak = step.asymmetry * (1 if (side + index) % 2 == RIGHT else -1)
            scale = long * (1 - 0.1 * weak) * lengths[index + 1] / (abs(step.forward_m) or 1.0)
            steps[index] = replace(
                step,
                duration_s=step.duration_s * slow * (1 + 0.14 * weak),
                forward_m=step.forward_m * scale,
                up_m=step.up_m * scale,
            )
    return steps, ends


def _step(
    plan: Plan, side: int, before: Step, step: Step, after: Step | None, *, last_two: bool
) -> None:
    start_s, span_s = plan.now_s, step.duration_s
    end_s = start_s + span_s
    pace = abs(step.forward_m + before.forward_m) / (_USUAL_STRIDE * plan.leg_m)
    weak = max(0.0, step.asymmetry * (1 if side == RIGHT else -1))
    double = 0.42 if step.shuffle else 0.26 if step.stair else max(0.17, 0.38 - 0.18 * pace)
    off_s = start_s + double * span_s * (1 - 0.2 * weak)

    old_spot, old_heading, old_floor = plan.spot, plan.heading_rad, plan.floor_m
    plan.heading_rad += step.turn_rad / 2
    plan.spot += plan.forward * complex(step.forward_m, step.left_m)
    plan.heading_rad += step.turn_rad / 2
    plan.floor_m += step.up_m

    foot = plan.feet[side]
    straight = step.forward_m > 0 and not last_two and abs(step.turn_rad) < 0.2
    width = 1.0 - 0.3 * min(pace, 1.0) if straight else 1.0
    times = start_s, off_s, end_s
    swing = _swing(plan, before, step, times, min(pace, 1.25), weak)
    stiff = stiff_knee.stiffness(side, before, step)
    if stiff:
        swing = stiff_knee.swing_round(
            plan, side, swing, stiff, step.crouch_rad or before.crouch_rad
        )
    step_to(plan, foot, plan.beside(side, width), swing)
    _leg(foot, side, step, times, min(pace, 1.25), max(weak, stiff), stiff)
    plan.swings.append((side, off_s + _TOES_S, end_s))

    # The pelvis, at this landing: a little past half-way between the feet.
    if after is not None:
        share = 0.4 if step.stair and step.up_m > 0 else 0.525 if step.forward_m > 0 else 0.45
        plan.path.key(end_s, old_spot + share * (plan.spot - old_spot))
    plan.heading.key(end_s, (old_heading + plan.heading_rad) / 2)
    raised = (
        0.04 if step.stair else -0.014 if step.shuffle else -0.003 * max(0.0, 1 - pace)
    )  # on toes, or bent knees
    plan.ceiling.key(end_s, min(old_floor, plan.floor_m) + raised * plan.leg_m)
    _pelvis(plan, side, step, start_s, min(pace, 1.25), weak, stiff)
    plan.now_s = end_s


def _swing(plan: Plan, before: Step, step: Step, times: _Times, pace: float, weak: float) -> Swing:
    start_s, off_s, end_s = times
    backward = step.forward_m + before.forward_m < 0
    vigour = pace * (1 - 0.55 * weak)
    stair = step.stair or before.stair
    push_deg, landing_deg = (12 + 34 * pace) * (1 - 0.6 * weak), -18 * vigour
    clearance = 0.02 * (1 - 0.75 * weak)
    if backward:
        push_deg, landing_deg = 4.0, 18.0 * min(1.0, 2 * pace)
    elif stair:
        push_deg, landing_deg = 28.0, 18.0 if step.stair and step.up_m < 0 else 0.0
    elif step.shuffle:
        push_deg, landing_deg, clearance = 0.4 * push_deg, 0.3 * landing_deg, 0.003
    return Swing(
        heel_off_s=start_s - 0.48 * min(before.duration_s, 0.7),
        toe_off_s=off_s,
        landing_s=end_s,
        flat_s=end_s + 0.25 * min(step.duration_s, _LONGEST_LANDING_S),
        push_rad=push_deg * _DEG,
        landing_rad=landing_deg * _DEG,
        fall_m_s=0.03 + 0.19 * pace,
        clearance_m=clearance * plan.leg_m,
        likeness=0.0 if backward or stair else min(vigour, 1.0) ** 2,
        stair=stair,
    )


def _leg(
    foot: Foot, side: int, step: Step, times: _Times, pace: float, weak: float, stiff: float
) -> None:
    """The knee gives as it takes the weight, and the leg twists a little."""
    start_s, off_s, end_s = times
    soon_s = min(step.duration_s, _LONGEST_LANDING_S)
    give = pace * (1 - 0.55 * weak) * _DEG if step.forward_m > 0 else 0.0
    foot.knee.hold(start_s - LEAD_IN_S)
    landing_rad = max(6 * give + step.crouch_rad, stiff * stiff_knee.LANDING_KNEE_RAD)
    foot.knee.key(end_s - 0.1 * (end_s - off_s), landing_rad)
    foot.knee.key(end_s + 0.26 * soon_s, 19.5 * give + step.crouch_rad)
    foot.knee.key(end_s + 0.7 * soon_s, 3.3 * give + step.crouch_rad)
    outward = (1 - 2 * side) * _DEG * pace
    foot.twist.hold(start_s - LEAD_IN_S)
    foot.twist.key(off_s, 4 * outward)
    foot.twist.key(end_s + 0.25 * soon_s, -3 * outward)


def _pelvis(
    plan: Plan, side: int, step: Step, start_s: float, pace: float, weak: float, stiff: float
) -> None:
    """Sway over the standing foot, drop on the swinging side, and turn with the stride."""
    span_s = step.duration_s
    swinging = 1 if side == RIGHT else -1  # +1 while the left leg carries the weight
    sway_m = plan.leg_m * 0.024 * min(span_s / 0.55, 1.6)
    plan.sway.key(start_s + 0.55 * span_s, swinging * sway_m)
    plan.surge.key(start_s + 0.32 * span_s, 0.006 * pace)
    plan.surge.key(start_s + 0.82 * span_s, -0.006 * pace)
    drop_share, drop_deg = stiff_knee.hike(0.3, 1.0 + 2.5 * pace - 6 * weak, stiff)
    plan.roll.key(start_s + drop_share * span_s, swinging * drop_deg * _DEG)
    lean = 8 if step.shuffle else 8 * (step.up_m > 0) if step.stair else 0
    plan.pitch.key(start_s + 0.25 * span_s, (lean + 0.5 * pace) * _DEG)
    plan.pitch.key(start_s + 0.75 * span_s, (lean + 2.0 * pace) * _DEG)
    plan.yaw.key(start_s + span_s, swinging * 6 * _DEG * step.forward_m / plan.leg_m)
