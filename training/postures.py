"""Going through some drawn poses, holding the last, and coming back the same way.

The supporting leg is moved by its angles, so that the hips follow the arcs that a planted foot or
knee allows. The other leg reaches for the place of its foot.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ckf_gait_ros.sim import _rotations as rot
from ckf_gait_ros.sim._track import Array
from training.kinds import Kind, Kinds
from training.motion import SHANKS, THIGHS, Motion, Z, heading, lean, wander
from training.stances import reposed

_LEG_M = 0.85  # the lengths of a pose are for a leg this long
_DEEPEST_HIP_DEG = 150.0  # the belly meets the thighs
_STEP_M, _STEP_M_S = 0.07, 0.7  # a foot that moves this fast clears the floor by about so much
_FREE_MOVE_S = 1.5  # free poses follow each other no faster than this, on the mean
_ON_THE_SIDE_M = 0.06  # a pelvis is wider than it is deep


class Pose(NamedTuple):
    """In degrees and m. The pelvis and the shank lean forwards, and the thigh is raised."""

    pelvis: float
    thigh: float
    shank: float
    heel: float = 0.0
    """How far the supporting ankle has risen."""
    ahead: float = 0.0
    """The other ankle, against the supporting one; so are `out` and `up`."""
    out: float = 0.0
    up: float = 0.0
    roll: float = 0.0
    """Of the whole body about the hips, around the forward axis; `yaw` follows it."""
    yaw: float = 0.0
    resting: bool = False
    """The hips stay where the last pose put them, and the feet move instead."""


class Timing(NamedTuple):
    """When the way there starts and ends, and when the way back does, in s."""

    start_s: float
    there_s: float
    leave_s: float
    end_s: float


def with_posture(
    motion: Motion, kind: Kind, timing: Timing, without: Kinds, random: Generator
) -> Motion:
    """The motion must halt upright for the time of the hold."""
    row = round(0.5 * (timing.there_s + timing.leave_s) * motion.rate_hz)
    facing, size = heading(motion.segments[0])[:, row], motion.lengths[1:].sum() / _LEG_M
    side, first = _standing(motion, row, facing, size)
    poses = [first, *_way(kind, first, without, random)]
    if kind is Kind.FREE:
        way_s = min(timing.there_s - timing.start_s, timing.end_s - timing.leave_s)
        more = random.integers(1 + int(way_s // _FREE_MOVE_S))
        poses += [_any_pose(first, random) for _ in range(more)]
    track, borne = _tracks(motion, poses, timing, kind, random)
    away = motion.ease(*timing[:2]) - motion.ease(*timing[2:])
    stepping = np.hypot(*motion.velocity(track[4:6]))
    # Nobody holds a pose quite still, except on the floor. A foot in the air wanders most.
    lying = kind in (Kind.LIE, Kind.FALL)
    sway = random.uniform(0.0, 1.0) ** 2 * (0.1 if lying else 1.0) + 0.3 * (kind is Kind.ONE_LEG)
    noise = sway * away * wander(motion, (8,), random.uniform(0.6, 2.0), random)
    knee_down = poses[-1].shank > 80.0
    for each in (track, borne):
        each[:3] += noise[:3] * [[2.5], [1.5], [0.0 if knee_down else 1.0]]
    track[4:7] += noise[3:6] * 0.025 * (kind is Kind.ONE_LEG)

    pelvis, _, _, heel, ahead, out, up, roll, yaw = track - np.array(first[:-1])[:, None]
    outward, upright = 2.0 * side - 1.0, _span(motion, first.thigh, first.shank)[:, None]
    hips = _span(motion, *borne[1:3]) - upright + np.outer(Z, size * heel)
    feet = np.array([hips + upright - _span(motion, *track[1:3])] * 2)
    up = up + _STEP_M * np.tanh(motion.smooth(stepping, 0.04) / _STEP_M_S)
    feet[1 - side] += size * np.array([ahead, outward * out, up])
    # The hips go over the supporting foot, or part of the way after a foot that steps aside.
    over = -0.06 * away * (kind is Kind.ONE_LEG) + 0.25 * out * (kind is Kind.LUNGE)
    hips[1] += outward * size * (over + 0.008 * noise[6])
    trunk = np.outer(random.normal([0.0, 1.0, 0.0], [0.06, 0.0, 0.1]), pelvis * (not lying))
    trunk[1] = pelvis
    trunk[0] += 2.0 * noise[7]
    roll, yaw = np.radians([roll, yaw])
    # On a side, the legs lie on one another, however wide the stance was.
    reaches = (motion.ankles()[..., row] - motion.hip_joints()[..., row]).T
    feet[:, 1] -= np.outer(rot.rotate(rot.conjugate(facing), reaches)[1], np.sin(roll) ** 2)
    none = np.zeros_like(hips)
    motion = reposed(motion, hips, none[0], np.radians(trunk), feet, none[:2], stretch=away)

    whole = rot.multiply(facing, rot.from_yaw_roll_pitch(yaw, roll, 0.0 * roll))
    whole = rot.multiply(whole, rot.conjugate(facing))
    return replace(
        motion,
        hips=motion.hips + np.outer(Z, _ON_THE_SIDE_M * np.sin(roll) ** 2),
        segments=np.array([rot.multiply(whole, segment) for segment in motion.segments]),
    )


def _way(kind: Kind, first: Pose, without: Kinds, random: Generator) -> list[Pose]:
    """The poses from `first` to the one that is held."""
    between, chance = random.uniform, random.random()
    if kind in (Kind.LIE, Kind.FALL):
        return _way_down(kind, first, without, random)
    if kind is Kind.FREE:
        return [_any_pose(first, random)]
    if kind is Kind.KNEEL:
        return _way_to_knees(random)[: random.integers(2, 5)]
    if kind is Kind.ONE_LEG:
        thigh, knee = np.radians([between(-20.0, 90.0), between(5.0, 110.0)])
        ahead = 0.5 * _LEG_M * (np.sin(thigh) + np.sin(thigh - knee))
        up = max(0.5 * _LEG_M * (2.0 - np.cos(thigh) - np.cos(thigh - knee)), 0.08)
        soft, out = between(0.0, 10.0), between(0.0, 0.55) ** 2
        return [Pose(random.normal(0.0, 6.0), soft, soft, 0.0, ahead, out - 0.05, up + 0.3 * out)]
    if kind is Kind.LUNGE:
        pelvis, long = between(-5.0, 30.0), between(0.55, 0.85)
        if chance < 0.4:  # the other foot steps forwards
            step = Pose(3.0, -14.0, 30.0, 0.04, long, 0.0, -0.04)
            low = Pose(pelvis, between(-22.0, 0.0), between(35.0, 80.0), 0.08, long, 0.0, -0.08)
        elif chance < 0.8:  # or backwards
            step = Pose(8.0, 28.0, 8.0, 0.0, -long, 0.0, 0.06)
            low = Pose(pelvis, between(45.0, 88.0), between(3.0, 25.0), 0.0, -long, 0.0, 0.08)
        else:  # or aside
            step = Pose(8.0, 20.0, 12.0, out=0.8 * long)
            low = Pose(pelvis + 15.0, between(40.0, 80.0), between(15.0, 32.0), out=0.8 * long)
        return [step, low]
    # Picking up and crouching differ in how the bend is shared between the knees and the pelvis.
    # After a stumble, one may stay in the last stride with hardly a bend.
    picking = kind is Kind.PICK_UP
    ahead = first.ahead if chance < 0.7 or first.ahead < -0.2 else between(-0.5, 0.3)
    depth = between(0.2, 1.0) if kind is Kind.CROUCH else between(0.0, 1.0) ** 1.5
    depth *= 1.0 - 0.6 * abs(ahead)
    thigh = 12.0 + 105.0 * depth
    shank = -7.0 + between(30.0, 55.0) * np.sin(0.5 * np.pi * depth) + 10.0 * (not picking)
    pelvis = between(20.0, 100.0) if picking else between(0.0, 55.0)
    heel = between(0.0, 0.06) * depth * (shank > 30.0)
    up = first.up + 0.15 * max(-ahead, 0.0) * depth
    low = Pose(min(pelvis, _DEEPEST_HIP_DEG - thigh), thigh, shank, heel, ahead, 0.0, up)
    if picking and depth < 0.35 and random.random() < 0.3:  # the rear leg rises to balance
        return [low._replace(ahead=between(-0.8, -0.6), up=between(0.15, 0.5))]
    return [low] if ahead == first.ahead else [first._replace(ahead=ahead), low]


def _any_pose(first: Pose, random: Generator) -> Pose:
    """Pelvis, thigh, shank and the other foot are drawn nearly without regard to each other."""
    between, chance = random.uniform, random.random()
    thigh = between(0.0, 110.0) if random.random() < 0.7 else first.thigh
    shank = np.clip(random.normal(0.2 * thigh, 13.0), -0.8 * max(thigh, 0.0), 55.0)
    pelvis = random.normal(0.0, 12.0) if random.random() < 0.55 else between(-25.0, 80.0)
    pose = first._replace(pelvis=min(pelvis, _DEEPEST_HIP_DEG - thigh), thigh=thigh, shank=shank)
    if chance < 0.6:
        return pose
    ahead, out = random.normal(0.0, 0.3), between(0.0, 0.6) ** 2
    up = between(0.05, 0.45) * (1.0 - thigh / 150.0) if chance > 0.8 else 0.1 * max(-ahead, 0.0)
    return pose._replace(ahead=ahead, out=out, up=up)


def _way_to_knees(random: Generator) -> list[Pose]:
    """A step, one knee down, both knees down, and back onto the heels or forwards on the hands."""
    between = random.uniform
    shank, long = between(88.0, 102.0), between(0.65, 0.85)
    heel = 0.5 * _LEG_M * np.sin(np.radians(shank - 90.0)) - 0.01  # so the knee is on the floor
    upright = Pose(between(-5.0, 20.0), between(-5.0, 15.0), shank, heel)
    last = (between(-15.0, 25.0), between(50.0, 66.0) - (shank - 95.0))
    pelvis, thigh = last if random.random() < 0.7 else (between(60.0, 90.0), between(-5.0, 30.0))
    return [
        Pose(5.0, -12.0, 32.0, 0.04, long, 0.0, -0.04),
        upright._replace(pelvis=between(0.0, 35.0), ahead=long, up=-heel),
        upright,
        upright._replace(pelvis=pelvis, thigh=thigh),
    ]


def _way_down(kind: Kind, first: Pose, without: Kinds, random: Generator) -> list[Pose]:
    """To lie on the back, the front or a side, on the floor or a bed."""
    between, chance, sign = random.uniform, random.random(), random.choice([-1.0, 1.0])
    bent = between(10.0, 60.0) if random.random() < 0.5 else between(0.0, 6.0)
    supine = Pose(between(-100.0, -70.0), 90.0 + bent, bent - 90.0, resting=True)
    supine = supine._replace(ahead=-between(0.0, 0.3) * (random.random() < 0.3))
    if chance < 0.35 and Kind.KNEEL not in without:  # forwards, over the knees
        knees = Pose(between(40.0, 80.0), between(0.0, 35.0), 90.0)
        last = Pose(between(80.0, 95.0), -between(78.0, 86.0), 92.0)
        squat = [Pose(45.0, 75.0, 45.0, 0.04, first.ahead)] * (kind is Kind.LIE)
        way = [*squat, knees, last]
        last = last._replace(shank=92.0 + 1.3 * bent * (random.random() < 0.4), resting=True)
    elif chance < 0.65 and kind is Kind.LIE:  # a seat on the bed, and the legs swing up
        last = supine._replace(yaw=sign * between(60.0, 100.0))
        way = [Pose(between(15.0, 40.0), between(62.0, 88.0), between(0.0, 20.0))]
    else:  # backwards, over the buttocks
        squat = [Pose(between(20.0, 40.0), 105.0, between(15.0, 40.0))] * (kind is Kind.LIE)
        way = [*squat, Pose(between(-35.0, 0.0), 130.0, -between(42.0, 47.0))]
        last = supine
    end = random.random()
    if end < 0.4:  # on a side, more or less curled up
        hip, knee = between(10.0, 75.0), between(10.0, 70.0)
        thigh = hip - last.pelvis
        last = last._replace(thigh=thigh, shank=knee + 0.5 * hip - thigh)
        last = last._replace(roll=sign * between(65.0, 105.0))
    elif end < 0.5 and kind is Kind.LIE and last.pelvis < 0.0:  # rolling over onto the front
        way.append(last)
        last = last._replace(thigh=90.0, shank=-86.0, ahead=0.0, roll=sign * 180.0)
    return [*way, last]


def _standing(motion: Motion, row: int, facing: Array, size: float) -> tuple[int, Pose]:
    """The side whose foot is in front, and the pose with that leg as the support."""
    back = rot.conjugate(facing)
    ankles = rot.rotate(back, motion.ankles()[..., row].T) / size
    side = int(ankles[0].argmax())
    thigh, shank = (
        np.degrees(np.arctan2(*rot.rotate(back, rot.rotate(motion.segments[at, :, row], Z))[::2]))
        for at in (THIGHS[side], SHANKS[side])
    )
    ahead, _, up = ankles[:, 1 - side] - ankles[:, side]
    return side, Pose(np.degrees(lean(motion.zeroed(0))[row]), -thigh, shank, 0.0, ahead, 0.0, up)


def _tracks(
    motion: Motion, poses: list[Pose], timing: Timing, kind: Kind, random: Generator
) -> tuple[Array, Array]:
    """Each number of a pose over time; and the same without the moves in which the hips rest."""
    track = np.outer(poses[0][:-1], np.ones_like(motion.time_s))
    borne, count = track.copy(), len(poses) - 1
    falls, free = kind is Kind.FALL, kind is Kind.FREE
    # A move starts before the last has ended, or after a pause.
    overlap = 0.55 if falls else random.uniform(-0.6 * free, 0.3)
    length = 1.0 / (count - overlap * (count - 1))
    for index, (before, after) in enumerate(pairwise(poses)):
        part = length * ((1.0 - overlap) * index + np.array([0.0, 1.0]))
        going = motion.ease(*np.interp(part, (0.0, 1.0), timing[:2]))
        if falls or (free and random.random() < 0.2):  # a floor or a seat stops the move
            going = motion.smooth(np.minimum(random.uniform(1.1, 1.4) * going, 1.0), 0.025)
        share = going - motion.ease(*np.interp(1.0 - part[::-1], (0.0, 1.0), timing[2:]))
        move = np.outer(np.subtract(after[:-1], before[:-1]), share)
        # The pelvis leans further while the hips rise or sink. Each angle leads or lags the others.
        leads = random.uniform(-1.0, 1.0, 3) * np.subtract(after[:3], before[:3]) * (not falls)
        leads[0] += random.uniform(0.0, 0.8 + free) * abs(after.thigh - before.thigh)
        move[:3] += np.outer(leads * (1.0 if free else 0.6), share * (1.0 - share))
        track += move
        borne += move * (not after.resting)
    return track, borne


def _span(motion: Motion, thigh_deg: Array | float, shank_deg: Array | float) -> Array:
    """From the ankle to the hip: forwards, leftwards and up."""
    angles = np.radians(np.array([-thigh_deg, shank_deg]))
    forwards, up = motion.lengths[1:] @ np.sin(angles), motion.lengths[1:] @ np.cos(angles)
    return np.array([forwards, 0.0 * up, up])
