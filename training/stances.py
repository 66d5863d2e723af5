"""Lunges, slopes and trips: the feet are put somewhere, and the legs bend to reach them."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from ckf_gait_ros.sim import _rotations as rot
from ckf_gait_ros.sim._track import Array
from training.motion import SHANKS, THIGHS, Motion, Y, Z, from_rotation_vector, heading

_SOFT_M = 0.004  # a knee straightens over this much of the leg's reach, and does not snap
_DOWNSTAIRS_M_S = 0.08  # hips that sink faster than this in a walk are on stairs


def with_lunges(motion: Motion, start_s: float, end_s: float, random: Generator) -> Motion:
    """One foot steps out in any direction, the hips dip between the feet, and it steps back."""
    between, leg_m = random.uniform, motion.lengths[1:].sum()
    hips, trunk = np.zeros((2, 3, len(motion.time_s)))
    dips = np.zeros_like(motion.time_s)
    feet, toes = np.zeros((2, *hips.shape)), np.zeros((2, hips.shape[1]))
    bearing = random.choice([0.0, 0.5 * np.pi, np.pi, between(0.0, np.pi)], p=[0.3, 0.4, 0.1, 0.2])
    reach, dip = leg_m * between(0.15, 0.9), leg_m * between(0.0, 0.4)
    step_s, pace_s, stays = between(0.5, 1.1), between(0.6, 2.2), random.random() < 0.6
    while (spare_s := end_s - start_s - 2.0 * step_s - 0.3) > 2.0 * pace_s:
        side = random.integers(2)
        outward = 1.0 - 2.0 * side
        place = reach * np.array([np.cos(bearing), outward * np.sin(bearing), 0.0])
        out_s, back_s = start_s + step_s, start_s + step_s + (spare_s if stays else 2.0 * pace_s)
        going, coming = motion.ease(start_s, out_s), motion.ease(back_s, back_s + step_s)
        out, share = going - coming, between(0.35, 0.6)
        feet[side] += np.outer(place, out)
        feet[side, 2] += between(0.1, 0.5) * (going * (1.0 - going) + coming * (1.0 - coming))
        toes[side] += outward * between(0.0, 0.8) * np.sin(bearing) * out
        hips += np.outer(share * place, out)
        at_s = out_s - 0.2 + stays * random.exponential(1.0)
        while at_s + 2.0 * pace_s < back_s + 0.1:
            hold_s = min(stays * random.exponential(0.5), back_s + 0.1 - at_s - 2.0 * pace_s)
            down = motion.bump(at_s, pace_s, hold_s)
            towards = np.sin(bearing) * between(-0.4, 0.4) + between(-0.05, 0.15)
            hips += np.outer(towards * place - [0.4 * dip * np.sin(bearing), 0.0, 0.0], down)
            dips += dip * down
            trunk += np.outer(random.normal([0.0, 1.2, 0.0], [0.3, 0.8, 0.4]) * dip, down)
            at_s += 2.0 * pace_s + hold_s + random.exponential(0.7)
        start_s = back_s + step_s + random.exponential(0.7)
    afoot = replace(motion, chair=motion.chair & ~feet.any(axis=(0, 1)))
    return reposed(afoot, hips, dips, trunk, feet, toes)


def on_a_slope(motion: Motion, random: Generator) -> Motion:
    """A part of the way made a ramp, or as steep as stairs: real descents are few in the clips."""
    between, ankles = random.uniform, motion.ankles()
    way = motion.hips[:2, np.argmax(np.hypot(*(motion.hips - motion.hips[:, :1])[:2]))]
    way = way - motion.hips[:2, 0]
    length_m = float(np.linalg.norm(way))
    if length_m < 1.5:
        return motion
    along = way / length_m @ (np.array([motion.hips, *ankles]) - motion.hips[:, :1])[:, :2]
    first_m = between(-0.5, 0.5) * length_m
    last_m = max(first_m, 0.0) + between(0.4, 1.2) * length_m
    covered = 0.1 * (
        np.logaddexp(0, (along - first_m) / 0.1) - np.logaddexp(0, (along - last_m) / 0.1)
    )
    # A step of 0.6 m becomes a stair that is 11 to 22 cm high, and as little as 27 cm deep.
    ramp = random.random() < 0.2
    steep, shorter = (between(0.03, 0.13), 0.0) if ramp else between([0.19, 0.2], [0.37, 0.55])
    heights = random.choice([-steep, steep], p=[0.65, 0.35]) * covered
    back = rot.rotate(rot.conjugate(heading(motion.segments[0])), np.append(way / length_m, 0.0))
    moves = -shorter * covered[:, None] * back
    moves[:, 2] = heights
    climbs = np.abs(motion.velocity(heights))
    moves[1:, 2] += between(0.0, 0.07) * motion.smooth(climbs[1:], 0.03) ** 2  # over the edge
    trunk = np.outer([0.0, between(0.0, 0.4), 0.0], motion.smooth(motion.velocity(heights[0]), 0.3))
    dips = between(0.0, 0.12) * motion.smooth(climbs[0], 0.3)
    bounce = motion.smooth(motion.hips[2], 0.25) - motion.hips[2]  # greater on stairs
    dips += between(0.0, 1.5) * bounce * np.minimum(5.0 * motion.smooth(climbs[0], 0.3), 1.0)
    return reposed(motion, moves[0], dips, trunk, moves[1:], np.zeros_like(heights[1:]))


def with_lurch(motion: Motion, start_s: float, end_s: float, random: Generator) -> Motion:
    """A trip in a walk: the pelvis pitches forwards and sinks, and the steps get long and high."""
    between, ankles = random.uniform, motion.ankles()
    lurch = motion.ease(start_s, start_s + between(0.3, 0.5)) - motion.ease(
        end_s - 0.4, end_s + 0.5
    )
    longer, back = between(0.1, 0.45) * lurch, rot.conjugate(heading(motion.segments[0]))
    feet = np.array([rot.rotate(back, ankle - motion.hips) for ankle in ankles]) * longer
    feet[:, 2] = (
        between(0.0, 0.1) * lurch * np.tanh(motion.smooth(motion.speed(ankles), 0.04) / 3) ** 2
    )
    trunk = np.outer(random.normal([0.0, 0.45, 0.0], [0.1, 0.17, 0.15]), lurch)
    hips, toes = np.zeros_like(trunk), np.zeros_like(feet[:, 0])
    result = reposed(motion, hips, between(0.02, 0.12) * lurch, trunk, feet, toes)
    # The hips go as much further as the steps do, so that the standing foot stays.
    gained = np.cumsum(longer * motion.velocity(motion.hips), axis=-1) / motion.rate_hz
    return replace(result, hips=result.hips + gained * [[1.0], [1.0], [0.0]])


def with_toe_landings(motion: Motion, random: Generator) -> Motion:
    """Down stairs a foot lands on its toes, so the ankle still sinks after the swing has ended."""
    sinking = -motion.smooth(motion.velocity(motion.hips[2]), 0.35)
    downstairs = np.clip(sinking / _DOWNSTAIRS_M_S - 1.0, 0.0, 1.0) * motion.walks
    ankles = motion.ankles()
    swinging = np.tanh(motion.speed(ankles[:, :2]) / 0.6) ** 2
    downstairs *= np.minimum(2.0 * motion.smooth(swinging.max(axis=0), 0.3), 1.0)
    if not downstairs.any():
        return motion
    kept = np.exp(-1.0 / (random.uniform(0.05, 0.18) * motion.rate_hz))  # as the heel comes down
    raised = motion.smooth(lfilter([1.0 - kept], [1.0, -kept], swinging * downstairs), 0.02)
    feet = random.uniform(0.03, 0.09) * raised[:, None] * np.array(Z)[:, None]
    none = np.zeros_like(motion.hips)
    return reposed(motion, none, none[0], none, feet, none[:2])


def reposed(
    motion: Motion,
    hips: Array,
    dips: Array,
    trunk: Array,
    feet: Array,
    toes: Array,
    stretch: Array | float = 0.0,
) -> Motion:
    """Hips and feet moved (forwards, leftwards, up), and pelvis and knees turned, by so much.

    The hips also sink as far as the more stretched leg needs, and by `dips` beyond that. A leg
    gets no straighter than it was, except by the share `stretch` of what is left.
    """
    facing, segments = heading(motion.segments[0]), motion.segments.copy()
    segments[0] = rot.multiply(from_rotation_vector(rot.rotate(facing, trunk)), segments[0])
    moved = replace(motion, hips=motion.hips + rot.rotate(facing, hips), segments=segments)
    ankles = motion.ankles() + np.array([rot.rotate(facing, foot) for foot in feet])
    before, after = motion.hip_joints() - motion.ankles(), moved.hip_joints() - ankles
    level = (after[:, :2] ** 2).sum(axis=1)
    longest = (1.0 - stretch) * (before**2).sum(axis=1) + stretch * motion.lengths[1:].sum() ** 2
    excess = after[:, 2] - np.sqrt(np.maximum(longest - level, 0.01))
    sunk = np.outer([0, 0, 1], dips + motion.smooth(np.maximum(excess.max(axis=0), 0.0), 0.06))
    for side in range(2):
        left = rot.rotate(motion.segments[SHANKS[side]], Y)
        turned = rot.rotate(from_rotation_vector(np.outer([0.0, 0.0, 1.0], toes[side])), left)
        old, new = _leg(motion, before[side], left), _leg(motion, after[side] - sunk, turned)
        for segment, was, now in zip((THIGHS[side], SHANKS[side]), old, new, strict=True):
            change = rot.multiply(now, rot.conjugate(was))
            segments[segment] = rot.multiply(change, motion.segments[segment])
    return replace(moved, hips=moved.hips - sunk)


def _leg(motion: Motion, reach: Array, left: Array) -> list[Array]:
    """The thigh and shank that span `reach` from ankle to hip, with the knee's axis near `left`."""
    _, thigh, shank = motion.lengths
    span = np.linalg.norm(reach, axis=0)
    axis = reach / span
    upright = np.array([1.0 + axis[2], -axis[1], axis[0], 0.0 * span])
    upright /= np.linalg.norm(upright, axis=0)
    across = rot.rotate(rot.conjugate(upright), left)
    twist = np.outer([0.0, 0.0, 1.0], np.unwrap(np.arctan2(-across[0], across[1])))
    whole = rot.multiply(upright, from_rotation_vector(twist))
    span = thigh + shank - _SOFT_M * np.logaddexp(0.0, (thigh + shank - span) / _SOFT_M)
    result = []
    for sign, own, other in ((-1.0, thigh, shank), (1.0, shank, thigh)):
        angle = np.arccos(np.clip((own**2 + span**2 - other**2) / (2.0 * own * span), -1.0, 1.0))
        result.append(rot.multiply(whole, from_rotation_vector(np.outer(Y, sign * angle))))
    return result
