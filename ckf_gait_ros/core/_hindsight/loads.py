"""Smoothing the loads with a window that is centred on each frame, and so has no lag."""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice

import numpy as np
from numpy.typing import NDArray

from ckf_gait_ros.core.estimate import LegLoad, Loads
from ckf_gait_ros.core.pipeline import Output

_REACH_S = 0.04  # a triangle this wide on each side passes what gait has, up to 8 Hz
_BLOCK, _MARGIN = 1000, 100  # in frames; the margin is beyond the reach at any rate


def smoothed_loads(outputs: Iterable[Output]) -> Iterator[Output]:
    """The same outputs. No window reaches across a frame that has no load."""
    for known, run in groupby(outputs, lambda output: output.estimate.loads.known):
        yield from (_smoothed_run if known else iter)(run)


def _smoothed_run(run: Iterator[Output]) -> Iterator[Output]:
    held: list[tuple[Output, Loads]] = []  # each with its loads as they came
    given, more = 0, True
    while more:
        held += [(output, output.estimate.loads) for output in islice(run, _BLOCK)]
        more = len(held) - given >= _BLOCK
        end = len(held) - _MARGIN * more
        time_s = np.array([each.frame[0] - held[0][0].frame[0] for each, _ in held]) * 1e-9
        values = np.array([[(*leg[0], leg[2], *leg[3]) for leg in loads.legs] for _, loads in held])
        means = _means(time_s, values)
        means[..., :3] *= values[..., 3:4] > 0.0  # a foot in the air still has no force
        whole = means[..., 2].sum(axis=1, keepdims=True)
        means[..., 3] = np.divide(means[..., 2], whole, out=values[..., 3], where=whole > 0.0)
        rows = means[given:end].tolist()
        for (output, loads), (left, right) in zip(held[given:end], rows, strict=True):
            legs = _leg(loads.legs[0], left), _leg(loads.legs[1], right)
            output.estimate.loads = Loads(legs, loads.mass_kg)
            yield output
        held, given = held[end - _MARGIN :], _MARGIN


def _means(time_s: NDArray[np.float64], values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Neighbours count in pairs, so the window stays centred at the ends and at a gap."""
    total, weights = values.copy(), np.ones((len(values), 1, 1))
    for step in range(1, _MARGIN):
        span_s = np.abs(time_s[2 * step :] - time_s[: -2 * step])
        weight = np.maximum(1.0 - 0.5 * span_s / _REACH_S, 0.0)[:, None, None]
        if not weight.any():
            break
        total[step:-step] += weight * (values[2 * step :] + values[: -2 * step])
        weights[step:-step] += 2.0 * weight
    return total / weights


def _leg(live: LegLoad, mean: list[float]) -> LegLoad:
    """With this force, share and moments."""
    return tuple.__new__(LegLoad, (tuple(mean[:3]), live[1], mean[3], tuple(mean[4:]), *live[4:]))
