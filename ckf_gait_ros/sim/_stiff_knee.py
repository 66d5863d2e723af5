"""Changes a step for a knee that bends too little: the hip hikes and the leg swings round."""

import math

from ckf_gait_ros.core.samples import RIGHT
from ckf_gait_ros.sim._feet import Swing
from ckf_gait_ros.sim._plan import Plan
from ckf_gait_ros.sim._steps import Step

_MOST_KNEE_RAD = math.radians(20.0)  # a third of a healthy swing's peak
_HIKE_DEG = 7.0  # lifts the swinging hip by about 2 cm, which such a knee needs to clear the floor
_HIKE_SHARE = 0.5  # of the step: the hip is highest as the foot passes the other one
_OUTWARD = 0.11  # leg lengths: about 6° of abduction in mid-swing
_LOST_PUSH = 0.15  # of the heel's rise; with more, the trailing leg drags the pelvis down
_RELEASE = 0.2  # the last share of the swing, in which any knee is nearly straight
LANDING_KNEE_RAD = math.radians(18.0)
"""Asked of such a knee before it lands, or the hiked hip would snap it straight."""
_SET_S = 0.05  # the limits are set this long before they act, beyond the smoothing of keys


def stiffness(side: int, before: Step, step: Step) -> float:
    """That of the leg which takes `step`, from 0 to 1. It is 0 where the floor changes height."""
    if before.up_m or step.up_m:
        return 0.0
    # A step without a length only brings the feet together, and belongs to the walk before it.
    signed = step.stiff_knee if step.forward_m else step.stiff_knee or before.stiff_knee
    return max(0.0, signed if side == RIGHT else -signed)


def swing_round(plan: Plan, side: int, swing: Swing, stiff: float, crouch_rad: float) -> Swing:
    """Key the knee's limit and the ankle's outward arc, and give the swing that suits them."""
    foot, off_s, landing_s = plan.feet[side], swing.toe_off_s, swing.landing_s
    set_s = swing.heel_off_s - _SET_S
    foot.most_knee.move(set_s - _SET_S, set_s, _MOST_KNEE_RAD + crouch_rad)
    foot.lowest.move(set_s - _SET_S, set_s, plan.floor_m + foot.ankle_m)
    foot.stiffness.move(swing.heel_off_s, off_s, stiff)
    foot.stiffness.move(landing_s - _RELEASE * (landing_s - off_s), landing_s, 0.0)
    outward = plan.forward * 1j * (1 - 2 * side) * stiff * _OUTWARD * plan.leg_m
    foot.outward.hold(off_s)
    foot.outward.key((off_s + landing_s) / 2, outward, 0j)
    foot.outward.key(landing_s, 0j, 0j)
    return swing._replace(push_rad=swing.push_rad * (1 - _LOST_PUSH * stiff))


def hike(share: float, drop_deg: float, stiff: float) -> tuple[float, float]:
    """When in the step, and how far, the swinging hip drops, given what a healthy one does."""
    return share + stiff * (_HIKE_SHARE - share), drop_deg - stiff * (_HIKE_DEG + drop_deg)
