"""Plans a whole script, adding the transitions that it leaves out."""

import math
from collections.abc import Sequence

from ckf_gait_ros.sim import _exercises as exercises
from ckf_gait_ros.sim import _postures as postures
from ckf_gait_ros.sim import activities as act
from ckf_gait_ros.sim._hopping import hop
from ckf_gait_ros.sim._jogging import jog
from ckf_gait_ros.sim._plan import Plan
from ckf_gait_ros.sim._stepping import LEAD_IN_S, take_steps
from ckf_gait_ros.sim._steps import belt_steps, steps_of

_NOT_JOINED = (
    *(act.Stand, act.SitDown, act.Sit, act.StandUp, act.Squat, act.Treadmill),
    *(act.Lunge, act.StandOnOneLeg, act.Hop, act.Jog),
)


def plan_script(
    plan: Plan, script: Sequence[act.Activity], variability: float
) -> list[tuple[act.Activity, float, float]]:
    """Fill `plan`, and give each activity with its start and end in s."""
    if isinstance(script[0], act.Sit | act.StandUp):
        postures.start_seated(plan, math.radians(act.SitDown().knee_deg), _upright(script, 0))
    spans: list[tuple[act.Activity, float, float]] = []
    while len(spans) < len(script):
        activity = script[len(spans)]
        upright = _upright(script, len(spans))
        _prepare(plan, activity, upright)
        start_s = plan.now_s
        if isinstance(activity, _NOT_JOINED):
            _perform(plan, activity, variability, upright)
            spans.append((activity, start_s, plan.now_s))
            continue
        run = []
        for following in script[len(spans) :]:
            if isinstance(following, _NOT_JOINED):
                break
            run.append(following)
        plan.unlock()
        ends = take_steps(plan, [steps_of(part, plan) for part in run], variability)
        spans += zip(run, [start_s, *ends[:-1]], ends, strict=True)
    return spans


def _upright(script: Sequence[act.Activity], index: int) -> bool:
    """Whether any part of the sitting that begins at `index` asks to be upright."""
    first = script[index]
    if not isinstance(first, act.SitDown | act.Sit):
        return False
    for following in script[index + 1 :]:
        if not isinstance(following, act.Sit):
            break
        if following.upright:
            return True
    return first.upright


def _prepare(plan: Plan, activity: act.Activity, upright: bool) -> None:
    """Get into the posture from which the activity starts."""
    if isinstance(activity, act.Sit):
        if plan.seat_knee_rad is None:
            _perform(plan, act.SitDown(), 0.0, upright)
    elif not isinstance(activity, act.StandUp):
        postures.stand_up(plan, act.StandUp().duration_s)
    if isinstance(activity, act.Stand):
        plan.lock()


def _perform(plan: Plan, activity: act.Activity, variability: float, upright: bool) -> None:
    if isinstance(activity, act.Stand):
        postures.stand(plan, activity.duration_s, math.radians(activity.sway_deg))
    elif isinstance(activity, act.SitDown):
        postures.sit_down(plan, activity.duration_s, math.radians(activity.knee_deg), upright)
    elif isinstance(activity, act.Sit):
        postures.sit(plan, activity.duration_s, activity.fidget)
    elif isinstance(activity, act.StandUp):
        postures.stand_up(plan, activity.duration_s)
    elif isinstance(activity, act.Squat):
        postures.squat(plan, activity.duration_s, math.radians(activity.knee_deg))
    elif isinstance(activity, act.Lunge):
        exercises.lunge(plan, activity.duration_s, int(activity.side))
    elif isinstance(activity, act.StandOnOneLeg):
        hip_rad = math.radians(activity.hip_deg)
        exercises.stand_on_one_leg(plan, activity.duration_s, int(activity.side), hip_rad)
    elif isinstance(activity, act.Hop):
        hop(plan, int(activity.count))
    elif isinstance(activity, act.Jog):
        jog(plan, activity, variability)
    elif isinstance(activity, act.Treadmill):
        plan.unlock()
        take_steps(plan, [belt_steps(activity, plan, plan.now_s + LEAD_IN_S)], variability)
