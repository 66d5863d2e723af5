"""One made movement, put into a clip at a moment where the wearer can halt."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ckf_gait_ros.sim import _rotations as rot
from ckf_gait_ros.sim._track import Array
from training import labels
from training.episodes import Episodes
from training.kinds import Kind, Kinds
from training.motion import Motion, heading, lean, retimed, rounded_line
from training.postures import Timing, with_posture
from training.stances import with_lurch

LONGEST_HOLD_S = 60.0
_SEATS_M = (0.35, 0.75)
_LURCH_S = 1.3  # of the clip: two or three steps
_BRAKING_S = 0.2  # a walk stops, or starts again, over about twice this


class Recipe(NamedTuple):
    weight: float
    """How often it is drawn, against the other kinds."""
    move_s: tuple[float, float]
    """The range of the time that the way there, or back, takes."""
    hold_s: float
    """The median."""
    in_stride: float
    """The share that interrupts a walk between two steps."""


RECIPES = {
    Kind.SEAT: Recipe(2.5, (2.0, 3.0), 7.0, 0.0),
    Kind.PICK_UP: Recipe(3.5, (0.9, 2.2), 0.4, 0.45),
    Kind.CROUCH: Recipe(1.0, (0.9, 2.5), 6.0, 0.2),
    Kind.LUNGE: Recipe(0.7, (1.5, 3.0), 6.0, 0.0),
    Kind.KNEEL: Recipe(1.0, (2.8, 5.5), 6.0, 0.0),
    Kind.ONE_LEG: Recipe(0.7, (0.7, 1.6), 11.0, 0.0),
    Kind.BACKWARD: Recipe(1.5, (0.1, 0.4), 0.3, 0.7),
    Kind.STUMBLE: Recipe(1.5, (0.6, 1.0), 2.0, 1.0),
    Kind.LIE: Recipe(1.0, (3.5, 7.0), 6.0, 0.0),
    Kind.FALL: Recipe(1.0, (1.1, 1.7), 6.0, 0.6),
    Kind.FREE: Recipe(4.5, (0.8, 7.0), 2.0, 0.3),
}


def halts(source: Motion, in_stride: bool) -> Array:
    """The times at which the wearer stands upright, or has both feet down in a level walk."""
    ankles = source.ankles()
    faster, hips = source.speed(ankles).max(axis=0), source.speed(source.hips)
    bent = np.degrees([*np.abs(source.thighs()), np.abs(lean(source.zeroed(0)))]).max(axis=0)
    step = np.abs(ankles[0] - ankles[1])
    if in_stride:
        faster = source.smooth(faster, 0.04)
        slowest = (faster < np.roll(faster, 1)) & (faster <= np.roll(faster, -1))
        able = slowest & (hips > 0.4) & (hips < 1.5) & (faster < 0.9) & (bent < 35.0)
        able &= (step[2] < 0.08) & (source.time_s > _LURCH_S + 0.3)
        if able.any():
            back = rot.conjugate(heading(source.segments[0]))
            forwards = rot.rotate(back, source.velocity(source.hips))[0]
            able &= (source.smooth(forwards, 0.4) > 0.4) & labels.stepping(source)
    else:
        able = (faster < 0.12) & (hips < 0.15) & (bent < 22.0)
        able &= (step[2] < 0.04) & (np.hypot(*step[:2]) < 0.45 * source.lengths[1:].sum())
    return source.time_s[able]


def scene(
    source: Motion,
    kind: Kind,
    moment_s: float,
    rate_hz: float,
    random: Generator,
    *,
    around_s: tuple[float, float],
    hold_s: float,
    seat_m: float | None = None,
    without: Kinds = (),
) -> tuple[Motion, Timing]:
    """`around_s` is how much of the clip is played before and after `moment_s`."""
    between, pace = random.uniform, np.exp(random.uniform(-0.3, 0.1))
    down_s, up_s = between(*RECIPES[kind].move_s, 2)
    up_s = between(*RECIPES[Kind.LIE].move_s) if kind is Kind.FALL else up_s
    walking = np.interp(moment_s, source.time_s, source.speed(source.hips)) > 0.3
    trips = walking and kind in (Kind.STUMBLE, Kind.FALL) and Kind.STUMBLE not in without
    walks_on = kind is Kind.STUMBLE and (Kind.CROUCH in without or random.random() < 0.4)
    # The movement begins during the last step, and ends during the next.
    early_s = min(between(0.2, 0.5), 0.4 * min(down_s, up_s))
    if not walking:  # or after standing for a while
        early_s = between(-0.5, 0.1) if random.random() < 0.4 else -between(1.0, 3.5)
    halt_s = 0.0 if walks_on else down_s + hold_s + up_s - 2.0 * early_s
    first_s, last_s = max(moment_s - around_s[0], 0.0), moment_s + around_s[1]
    last_s = first_s if kind is Kind.BACKWARD else min(last_s, source.time_s[-1])
    tripped_s = max(moment_s - _LURCH_S, first_s)
    old_s = np.array([first_s, tripped_s, moment_s, moment_s, last_s])
    spans_s = np.abs(np.diff(old_s)) / [pace, between(1.2, 1.6) if trips else pace, 1.0, pace]
    new_s = np.cumsum([0.0, *spans_s[:2], halt_s, spans_s[3] + 0.1])
    line = rounded_line(new_s, old_s, rate_hz, _BRAKING_S)
    motion = retimed(source, line, rate_hz)

    start_s, end_s = new_s[2] - early_s, new_s[3] + early_s
    start_s, end_s = max(start_s, 0.0), min(end_s, motion.time_s[-1])
    timing = Timing(start_s, start_s + down_s, end_s - up_s, end_s)
    episodes = Episodes(motion, random)
    episodes.restyle()
    if random.random() < 0.15:
        episodes.impair(motion.smooth(labels.stepping(motion).astype(float), 0.3))
    if kind is Kind.SEAT:
        episodes.seat(start_s, end_s, seat_m or between(*_SEATS_M), plain=seat_m is not None)
        return episodes.result(), timing
    motion = episodes.result()
    if kind is Kind.BACKWARD:
        start_s, end_s = end_s, np.inf
    elif not walks_on:
        motion = with_posture(motion, kind, timing, without, random)
    if kind is Kind.FREE:
        return replace(motion, chair=labels.needs_a_seat(motion)), timing
    if trips:
        start_s = new_s[1]
        motion = with_lurch(motion, start_s, new_s[2], random)
    during = (motion.time_s > start_s + 0.15) & (motion.time_s < end_s - 0.15)
    kinds = np.where(during, kind, motion.kinds)
    return replace(motion, chair=motion.chair & ~during, kinds=kinds), timing
