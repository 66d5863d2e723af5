"""The activity of each frame of a motion, by rules. No person has checked these labels."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import find_objects, label, maximum_filter1d, minimum_filter1d

from ckf_gait_ros.core.estimate import Activity
from ckf_gait_ros.sim import _rotations as rot
from ckf_gait_ros.sim._track import Array
from training.kinds import Kind
from training.motion import SHANKS, Motion, Y, Z, heading, lean

Mask = NDArray[np.bool_]

_SWING_M_S = 0.3  # a shuffling ankle passes this; a rolling foot does not
_STRIDE_S, _DOUBLE_SUPPORT_S = 2.6, 0.8  # of very slow gait
_TRAVEL_M_S, _TURN_RAD_S = 0.1, 0.35  # slower than this, steps are on the spot
_FLIGHT_M_S, _FLIGHT_SHARE = 0.8, 0.35  # both ankles move this fast for this share of a run
_CLIMB_M_S, _SLOPE = 0.07, 0.19  # steeper than a ramp
_SEATED_RAD = np.radians([35.0, 48.0])  # the lower and the higher thigh, on a high stool
_SEATED_M_S, _SINKING_M_S = 0.08, 0.03
_UPRIGHT_RAD = np.radians(28.0)  # of thighs and knees
_BOWED_RAD, _LYING_RAD = np.radians([40.0, 60.0])  # the tilt of the pelvis
_KNEELING_RAD = np.radians(65.0)  # both shanks lean further than any ankle bends
_BALANCED = 0.25  # of the leg's length, with an upright trunk
_ON_THE_FLOOR = 0.12  # of the leg's length: hips no higher than this above the ankles


def activities(motion: Motion) -> NDArray[np.int64]:
    ankles, hips = motion.speed(motion.ankles()), motion.velocity(motion.hips)
    thighs = motion.thighs()
    result = np.full(thighs.shape[1], int(Activity.OTHER))
    bent = np.maximum(np.abs(thighs), motion.knees()).max(axis=0) > _UPRIGHT_RAD
    up = rot.rotate(rot.conjugate(motion.zeroed(0)), Z)
    bent |= up[2] < np.cos(_BOWED_RAD)
    busy = (ankles.max(axis=0) > _SWING_M_S) | (np.abs(hips[2]) > 2.0 * _SEATED_M_S)
    result[~_bridged(motion, bent | busy, 0.4)] = Activity.STANDING

    afoot, mean = stepping(motion), motion.smooth(hips, 0.35)
    steep = np.abs(mean[2]) > np.maximum(_CLIMB_M_S, _SLOPE * np.hypot(*mean[:2]))
    # The feet climb too; hips that sink into a crouch in the last step are not on stairs.
    feet = motion.smooth(motion.velocity(motion.ankles()[:, 2].mean(axis=0)), 0.35)
    steep &= feet * mean[2] > 0.25 * mean[2] ** 2
    flight = motion.smooth((ankles.min(axis=0) > _FLIGHT_M_S) * 1.0, 0.3) > _FLIGHT_SHARE
    result[afoot] = Activity.WALKING
    result[afoot & steep & (mean[2] > 0.0)] = Activity.STAIRS_UP
    result[afoot & steep & (mean[2] < 0.0)] = Activity.STAIRS_DOWN
    result[afoot & flight & ~steep] = Activity.RUNNING

    low = (np.sort(thighs, axis=0) > _SEATED_RAD[:, None]).all(axis=0) & motion.chair
    low |= motion.kinds == Kind.SEAT
    other = _on_the_floor(motion, up) | ~np.isin(motion.kinds, (0, Kind.SEAT, Kind.BACKWARD))
    low &= ~other
    slow = np.linalg.norm(motion.smooth(hips, 0.08), axis=0) < _SEATED_M_S
    # A transition lasts while the hips move, or the thighs are not yet upright.
    climb, raised = motion.smooth(hips[2], 0.12), thighs.min(axis=0) > 0.5 * _UPRIGHT_RAD
    sinking = (climb < -_SINKING_M_S) | raised & (climb < _SINKING_M_S)
    rising = (climb > _SINKING_M_S) | raised & (climb > -_SINKING_M_S)
    for (span,) in find_objects(label(low)[0]):
        rests = span.start + np.flatnonzero(slow[span])
        if len(rests):
            first, last = rests[0], rests[-1] + 1
            result[first - _leading(sinking[:first][::-1]) : first] = Activity.STAND_TO_SIT
            result[last : last + _leading(rising[last:])] = Activity.SIT_TO_STAND
            result[first:last] = Activity.SITTING
    result[other] = Activity.OTHER
    return result


def _on_the_floor(motion: Motion, up: Array) -> Mask:
    """Lying, kneeling or sitting there. `up` is in the axes of the pelvis."""
    lying = (up[2] < np.cos(_LYING_RAD)) & (up[0] > -0.5)  # and not bowing forwards
    kneeling = np.min([lean(motion.zeroed(shank)) for shank in SHANKS], axis=0) > _KNEELING_RAD
    height_m = motion.hips[2] - motion.ankles()[:, 2].min(axis=0)
    return lying | kneeling | (height_m < _ON_THE_FLOOR * motion.lengths[1:].sum())


def needs_a_seat(motion: Motion) -> Mask:
    """The hips are further behind the feet than the lean of the trunk can balance."""
    back = rot.conjugate(heading(motion.segments[0]))
    behind_m = np.min([rot.rotate(back, each - motion.hips)[0] for each in motion.ankles()], axis=0)
    behind = behind_m / motion.lengths[1:].sum()
    return behind > _BALANCED * (1.0 + np.sin(lean(motion.zeroed(0))))


def stepping(motion: Motion) -> Mask:
    """The feet take turns, and carry the body somewhere or round."""
    ankles = motion.speed(motion.ankles())
    swings = (ankles > _SWING_M_S) & (ankles > 2.0 * ankles[::-1])
    both = maximum_filter1d(swings, round(_STRIDE_S * motion.rate_hz)).all(axis=0)
    travel = np.linalg.norm(motion.smooth(motion.velocity(motion.hips), 0.4), axis=0)
    left = rot.rotate(motion.segments[0], Y)
    turn = np.abs(motion.smooth(motion.velocity(np.unwrap(np.arctan2(left[1], left[0]))), 0.4))
    going = (travel > _TRAVEL_M_S) | (turn > _TURN_RAD_S)
    moving = _bridged(motion, ankles.max(axis=0) > _SWING_M_S, _DOUBLE_SUPPORT_S)
    return both & going & moving & motion.walks


def _bridged(motion: Motion, mask: Mask, gap_s: float) -> Mask:
    """With gaps of up to `gap_s` filled."""
    size = round(gap_s * motion.rate_hz) | 1
    return minimum_filter1d(maximum_filter1d(mask, size), size)


def _leading(mask: Mask) -> int:
    return int(np.argmin(np.append(mask, False)))
