"""From clips to what the network learns on: its inputs and right answers, 20 rows a second."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ckf_gait_ros.core._observer.features import PERIOD_S, UNCHANGED_AFTER_S, Features
from ckf_gait_ros.core._signals.frame import SignalFilter
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.samples import ImuFrame
from ckf_gait_ros.sim import _rotations as rot
from ckf_gait_ros.sim._track import Array
from training import labels, sensors
from training.episodes import Episodes
from training.kinds import Kind, Kinds
from training.motion import Motion, heading, mirrored, retimed, rounded_line, scaled
from training.scenes import LONGEST_HOLD_S, RECIPES, halts, scene
from training.sources import Clip
from training.stances import on_a_slope, with_lunges, with_toe_landings

WINDOW = 100  # rows between two gradient steps: 5 s, a stride or a rise and what follows it
_RATES = ((100.0, 1), (100.0, 2), (120.0, 2), (120.0, 3), (128.0, 1), (128.0, 2))  # Hz, and every
_SOURCE_S = 22.0
_SIMULATED_SHARE = 0.25  # of the draws; these sequences are longer
_SCENE_SHARE = 0.43  # of the draws; scenes are short, so they are a third of the data
_TRIES = 30  # clips that are searched for a halt, before another kind is drawn

Pause = tuple[float, float]


class TrainingSequence(NamedTuple):
    """From a start of the network's memory."""

    inputs: NDArray[np.float16]
    answers: NDArray[np.float16]
    """In the order of the network's means."""
    activities: NDArray[np.int8]


def sequences(
    optical: Sequence[Clip],
    simulated: Sequence[Clip],
    hours: float,
    random: Generator,
    without: Kinds = (),
) -> Iterator[TrainingSequence]:
    rows = 0
    for motion, pauses, every in motions(optical, simulated, random, without):
        if rows * PERIOD_S >= 3600.0 * hours:
            return
        for sequence in _record(motion, pauses, every, random):
            rows += len(sequence.inputs)
            yield sequence


def motions(
    optical: Sequence[Clip], simulated: Sequence[Clip], random: Generator, without: Kinds
) -> Iterator[tuple[Motion, list[Pause], int]]:
    """Without end: a drawn motion, its halts, and every how many frames the sensors sample it."""
    weights = np.array([clip.weight for clip in optical])
    unseen = {*without, Kind.FALL} if Kind.LIE in without else without  # a fall ends in lying
    kinds = [kind for kind in Kind if kind not in unseen]
    shares = np.array([RECIPES[kind].weight for kind in kinds])

    def source() -> Motion:
        if random.random() < _SIMULATED_SHARE:
            return simulated[int(random.integers(len(simulated)))].motion
        return optical[random.choice(len(optical), p=weights / weights.sum())].motion

    while True:
        rate_hz, every = _RATES[random.integers(len(_RATES))]
        if not kinds or random.random() > _SCENE_SHARE:
            yield *_compose(source(), rate_hz, without, random), every
            continue
        kind = kinds[random.choice(len(kinds), p=shares / shares.sum())]
        in_stride = random.random() < RECIPES[kind].in_stride
        for _ in range(_TRIES):
            if len(moments := halts(clip := source(), in_stride)):
                hold_s = min(RECIPES[kind].hold_s * np.exp(random.normal()), LONGEST_HOLD_S)
                motion, timing = scene(
                    _resized(clip, random),
                    kind,
                    random.choice(moments),
                    rate_hz,
                    random,
                    around_s=(random.uniform(3.0, 7.0), random.uniform(1.5, 5.0)),
                    hold_s=hold_s,
                    without=without,
                )
                before = max(timing.start_s - 3.0, 0.0), timing.start_s
                yield motion, [before if random.random() < 0.6 else timing[::3]], every
                break


def _resized(motion: Motion, random: Generator) -> Motion:
    """With another leg length, and mirrored or not."""
    leg_m = random.uniform(0.58, 0.75) if random.random() < 0.1 else random.normal(0.84, 0.06)
    motion = scaled(motion, leg_m / motion.lengths[1:].sum())
    return mirrored(motion) if random.random() < 0.5 else motion


def _compose(
    source: Motion, rate_hz: float, without: Kinds, random: Generator
) -> tuple[Motion, list[Pause]]:
    """A new person doing a part of the clip at another pace, with halts and episodes put in."""
    source_s, pauses = _timeline(source, rate_hz, without, random)
    motion = _resized(retimed(source, source_s, rate_hz), random)
    level, unhurried = np.ptp(motion.hips[2]) < 0.15, motion.speed(motion.hips).max() < 1.9
    if level and unhurried and random.random() < 0.5:
        motion = on_a_slope(motion, random)
    if random.random() < 0.7:
        motion = with_toe_landings(motion, random)
    episodes, thighs = Episodes(motion, random), np.degrees(motion.thighs())
    episodes.restyle()
    lunges = []
    if random.random() < 0.35:
        episodes.impair(motion.smooth(labels.stepping(motion).astype(float), 0.3))
    for start_s, end_s in pauses:
        row = round(0.5 * (start_s + end_s) * rate_hz)
        kind = random.random()
        if thighs[:, row].min() > 50.0 and motion.chair[row]:
            episodes.fidget(start_s, end_s)
        elif np.abs(thighs[:, row]).max() > 22.0:
            continue
        elif kind < 0.5:
            episodes.chair(start_s, end_s, without)
        elif kind < 0.73:
            episodes.exercise(start_s, end_s, without)
        elif kind < 0.87 and Kind.LUNGE not in without:
            lunges.append((start_s + 0.2, end_s))
    motion = episodes.result()
    for span in lunges:
        motion = with_lunges(motion, *span, random)
    return motion, pauses


def _timeline(
    source: Motion, rate_hz: float, without: Kinds, random: Generator
) -> tuple[Array, list[Pause]]:
    """For each new frame its time in the source; and the halts, in the new time."""
    length_s = source.time_s[-1]
    first_s = max(0.0, random.uniform(-5.0, length_s - _SOURCE_S + 5.0)) if length_s > 12.0 else 0.0
    last_s = min(first_s + _SOURCE_S, length_s)
    hips = source.speed(source.hips)
    # Flight keeps to gravity only at its own pace.
    pace = random.uniform(0.88, 1.12) if hips.max() > 2.5 else np.exp(random.uniform(-0.55, 0.35))
    still = (source.speed(source.ankles()).max(axis=0) < 0.12) & (hips < 0.15)
    if random.random() < 0.8:  # people halt upright or seated, and seldom half-way
        thighs = np.degrees(source.thighs())
        still &= (np.abs(thighs).max(axis=0) < 22.0) | (thighs.min(axis=0) > 50.0) & source.chair
    moments = source.time_s[still & (source.time_s >= first_s) & (source.time_s <= last_s)]
    count = random.integers(0, 3) if len(moments) else 0
    new_s, old_s = [0.0], [first_s]
    pauses: list[Pause] = []
    for moment_s in np.sort(random.choice(moments, count)) if count else ():
        if pauses and moment_s < old_s[-1] + 2.5:
            continue
        start_s = new_s[-1] + (moment_s - old_s[-1]) / pace
        pauses.append((start_s, start_s + min(2.0 + np.exp(random.normal(2.15, 1.0)), 150.0)))
        new_s += pauses[-1]
        old_s += [moment_s, moment_s]
    new_s.append(new_s[-1] + (last_s - old_s[-1]) / pace)
    line = rounded_line(new_s, [*old_s, last_s], rate_hz, 0.12)
    # Backwards: sitting down for rising, and down the stairs for up.
    if random.random() < 0.08 and Kind.BACKWARD not in without:
        return line[::-1], [(new_s[-1] - end, new_s[-1] - start) for start, end in pauses]
    return line, pauses


def _record(
    motion: Motion, pauses: list[Pause], every: int, random: Generator
) -> Iterator[TrainingSequence]:
    """One long sequence of the motion, and short ones that start anywhere in it."""
    standing_seen = bool(random.random() < 0.6)
    readings = sensors.read(motion, standing_seen, random)
    size = 1.0 if random.random() < 0.3 else motion.lengths[1:].sum() / 0.845  # no height given
    body = Body.from_height(1.72 * size)
    calibration = Calibration(
        body=body,
        sensors=sensors.calibrations(sensors.found_levers(readings.levers, body, random)),
        standing_seen=standing_seen,
    )
    joints = motion.velocity(np.array([motion.hips, *motion.ankles()]))
    velocities = [
        rot.rotate(rot.conjugate(heading(motion.segments[segment])), velocity)
        for segment, velocity in zip((0, 2, 4), joints, strict=True)
    ]
    answers = np.vstack((motion.thighs(), *velocities, *readings.up)).T
    activities, count = labels.activities(motion), len(answers)
    table = np.concatenate((readings.acc, readings.gyr), axis=1).transpose(2, 0, 1)

    first = round(random.uniform(0.0, 0.3) * count)
    if pauses and random.random() < 0.5:  # a start at rest, on a seat as often as not
        first = round(random.uniform(*pauses[0]) * motion.rate_hz)
    window = round((WINDOW * PERIOD_S) * motion.rate_hz)
    starts = random.integers(0, max(count - window // 2, 1), 1 + count // (6 * window))
    for start, end in [(first, count), *((at, at + window) for at in starts)]:
        frames = np.arange(start + 2, min(end, count - 2), every)
        for _ in range(random.poisson(len(frames) * every / motion.rate_hz / 90.0)):  # a dropout
            lost = random.uniform(start, end) + np.array([0.0, random.uniform(0.1, 0.6)]) * 100.0
            frames = frames[(frames < lost[0]) | (frames > lost[1])]
        rows, inputs, ups = _features(table, frames, motion.rate_hz, calibration)
        late = random.integers(WINDOW // 2) * (random.random() < 0.2)  # the signals ran before
        if len(rows) - late > WINDOW // 5:
            wanted = answers[rows]
            wanted[:, -9:] -= ups  # the network corrects each sensor's own sense of up
            yield TrainingSequence(
                np.array(inputs[late:], np.float16),
                wanted[late:].astype(np.float16),
                (activities[rows[late:]] - 1).astype(np.int8),
            )


def _features(
    table: Array, frames: NDArray[np.int64], rate_hz: float, calibration: Calibration
) -> tuple[list[int], list[list[float]], Array]:
    signal_filter, features = SignalFilter(max_gap_s=0.04), Features(calibration)
    rows, inputs, ups = [], [], []
    for row, readings in zip(frames.tolist(), table[frames].tolist(), strict=True):
        # Plain tuples, which are much quicker to make than `ImuSample`s.
        samples: Any = [(0, (x[0], x[1], x[2]), (x[3], x[4], x[5])) for x in readings]
        signals = signal_filter.update(ImuFrame(round(row * 1e9 / rate_hz), samples))
        if features.add(signals) and signals.rest_s < UNCHANGED_AFTER_S:
            rows.append(row)
            inputs.append(features.values[:])
            ups.append(signals.pelvis.up + signals.left.up + signals.right.up)
    return rows, inputs, np.array(ups)
