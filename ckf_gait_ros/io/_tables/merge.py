"""Several sensors' tables as one stream of samples, in the order that they were taken."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ckf_gait_ros.core._hindsight.breaks import Mover, Moves
from ckf_gait_ros.core._hindsight.retiming import Reading
from ckf_gait_ros.core._timing.search import REACH_S
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import ImuSample
from ckf_gait_ros.io._tables.rows import Warn
from ckf_gait_ros.io._tables.sensor import Block, TableSensor

_SAME_START_NS = 150_000_000
_SAME_LENGTH_NS = 30_000_000
_LATE_NS = 10**9
"""A stamp further back than this is a jump of the clock, and not a late sample."""
_JUMP_NS = 3600 * 10**9
"""And one further ahead than this is not a gap."""


class Shifts(NamedTuple):
    """What brings the sensors onto one clock."""

    ns: Sequence[int]
    restamp: bool
    """Whether the samples' stamps are shifted too, and not only their order."""
    doubt: str = ""
    """Why they may not belong together at all."""


class _Held(NamedTuple):
    """One sensor's rows that are read, and not yet given."""

    order: np.ndarray
    sensors: np.ndarray
    stamps_ns: np.ndarray
    values: np.ndarray
    """(10, n): acceleration, rate and orientation, which is NaN where it is not known."""


def merged(
    sensors: Mapping[str, TableSensor], shifts: Shifts, moves: Callable[[], Moves], warn: Warn
) -> Iterator[Reading]:
    return itertools.chain.from_iterable(_runs(sensors, shifts, moves, warn))


def _runs(
    sensors: Mapping[str, TableSensor], shifts: Shifts, moves: Callable[[], Moves], warn: Warn
) -> Iterator[Iterator[Reading]]:
    names = list(sensors)
    streams = {
        index: _ordered(_moved(sensors[name].blocks(warn), Mover(index, moves)))
        for index, name in enumerate(names)
    }
    held: dict[int, _Held] = {}
    starts: dict[str, int] = {}
    ends: dict[str, int] = {}
    while streams:
        for index in [index for index in streams if index not in held]:
            order, block = next(streams[index], (None, None))
            if order is None or block is None:
                del streams[index]
                continue
            order = np.maximum.accumulate(order + shifts.ns[index])  # a late sample stays late
            stamps_ns = block.stamps_ns + shifts.ns[index] * shifts.restamp
            quat = np.full((len(order), 4), np.nan) if block.quat is None else block.quat
            values = np.concatenate([block.acc.T, block.gyr.T, quat.T])
            held[index] = _Held(order, np.full(len(order), index), stamps_ns, values)
            starts.setdefault(names[index], int(order[0]))
            ends[names[index]] = int(order[-1])
        if held:
            yield _take_due(held)
    for name, end in ends.items():
        if (late_s := (starts[name] - min(starts.values())) * 1e-9) > 1.0:
            warn(f"{name} starts {late_s:.1f} s after the first of the sensors")
        if (early_s := (max(ends.values()) - end) * 1e-9) > 1.0:
            warn(f"{name} ends {early_s:.1f} s before the last of the sensors")


def _moved(blocks: Iterator[Block], move: Mover) -> Iterator[Block]:
    return (block._replace(stamps_ns=move(block.stamps_ns)) for block in blocks)


def _take_due(held: dict[int, _Held]) -> Iterator[Reading]:
    """The readings up to the end of the block that ends first, in order."""
    horizon, due = min(rows.order[-1] for rows in held.values()), []
    for index, rows in sorted(held.items()):
        count = int(np.searchsorted(rows.order, horizon, side="right"))
        due.append([part[..., :count] for part in rows])
        held[index] = _Held(*(part[..., count:] for part in rows))
        if count == len(rows.order):
            del held[index]
    order, *parts = (np.concatenate(part, axis=-1) for part in zip(*due, strict=True))
    ranks = np.argsort(order, kind="stable")
    sensors, stamps_ns, values = (part.take(ranks, axis=-1) for part in parts)
    return zip(sensors.tolist(), _samples(stamps_ns, values), itertools.repeat(None))


def clock_shifts(sensors: Mapping[str, TableSensor], warn: Warn) -> Shifts:
    """What to add to each sensor's stamps to bring them all onto the first one's clock.

    Tables that begin within the reach of the search in the motion are left to it. Of the others,
    those that share no time, or last equally long, were started together on different clocks.
    """
    starts = [int(next(_ordered(_blocks(*item)))[0][0]) for item in sensors.items()]
    shifts = [0] * len(starts)
    if max(starts) - min(starts) <= _SAME_START_NS:
        return Shifts(shifts, restamp=True)
    ends, last_stamps = zip(*(_end(*item) for item in sensors.items()), strict=True)
    if max(starts) - min(starts) > _JUMP_NS > max(last_stamps) - min(last_stamps):
        # A clock was set to the others' time while it recorded.
        return Shifts([last - end for last, end in zip(last_stamps, ends, strict=True)], False)
    names, doubt = list(sensors), ""
    for index, name in enumerate(names):
        lead = starts[index] - starts[0]
        apart = max(starts[index], starts[0]) >= min(ends[index], ends[0])
        equally_long = abs(ends[index] - ends[0] - lead) <= _SAME_LENGTH_NS
        if apart or (abs(lead) > REACH_S * 1e9 and equally_long):
            shifts[index] = -lead
            warn(
                f"the clock of {name} is offset by {lead * 1e-9:+.3f} s from that of {names[0]}, "
                "so they are taken to have been started together"
            )
        if apart and not equally_long:
            doubt = f"the times of {name} and {names[0]} do not overlap"
    return Shifts(shifts, True, doubt)


def _blocks(name: str, sensor: TableSensor) -> Iterator[Block]:
    blocks = sensor.blocks(lambda _: None)
    first = next(blocks, None)
    if first is None:
        raise GaitError(f"{name} has no samples: its columns are empty")
    return itertools.chain([first], blocks)


def _end(name: str, sensor: TableSensor) -> tuple[int, int]:
    """The last stamp as if the clock had never jumped, and as it stands."""
    ((order, block),) = deque(_ordered(_blocks(name, sensor)), maxlen=1)
    return int(order[-1]), int(block.stamps_ns[-1])


def _ordered(blocks: Iterator[Block]) -> Iterator[tuple[np.ndarray, Block]]:
    """Each block with its stamps as if the clock had never jumped, and no stamp were wild."""
    last: tuple[int, int] | None = None
    for block in blocks:
        stamps = block.stamps_ns
        if len(stamps) >= 3:
            padded = np.concatenate([[last[0] if last else stamps[2]], stamps, stamps[-3:-2]])
            before, after = padded[:-2], padded[2:]
            middle = np.clip(stamps, np.minimum(before, after), np.maximum(before, after))
            stamps = np.where(np.abs(stamps - middle) > _LATE_NS, middle, stamps)
        stamp, position = last or (int(stamps[0]), int(stamps[0]))
        steps = np.diff(stamps, prepend=stamp)
        jumps = (steps < -_LATE_NS) | (steps > _JUMP_NS)
        if jumps.any():
            steps[jumps] = np.median(steps[~jumps]) if not jumps.all() else 0
        order = position + np.cumsum(steps)
        last = int(stamps[-1]), int(order[-1])
        yield order, block


def _samples(stamps_ns: np.ndarray, values: np.ndarray) -> Iterator[ImuSample]:
    """Each is made only as it is taken, and so reuses the memory of the last."""
    quats: Iterable[tuple | None] = itertools.repeat(None)
    unknown = np.isnan(values[6:]).any(axis=0)
    if not unknown.all():
        quats = zip(*values[6:].tolist(), strict=True)
        if unknown.any():
            quats = [None if gap else q for q, gap in zip(quats, unknown.tolist(), strict=True)]
    acc, gyr = (zip(*part.tolist(), strict=True) for part in (values[:3], values[3:6]))
    fields = zip(stamps_ns.tolist(), acc, gyr, quats, strict=False)
    return map(tuple.__new__, itertools.repeat(ImuSample), fields)  # twice as fast as ImuSample()
