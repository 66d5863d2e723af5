"""A quantity over time, given by keys and interpolated without overshoot."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicHermiteSpline

Array = NDArray[np.float64]

_EARLIEST_S = -10.0
_SHORTEST_S = 1e-3


class Track:
    """Keys in order of time. A complex value is a point on the floor, x + iy."""

    def __init__(self, value: complex = 0.0) -> None:
        self._times = [_EARLIEST_S]
        self._values = [value]
        self._slopes: dict[int, complex] = {}

    @property
    def value(self) -> complex:
        """That of the last key."""
        return self._values[-1]

    @property
    def keyed(self) -> bool:
        """Whether it has any key but its first value."""
        return len(self._times) > 1

    def key(self, time_s: float, value: complex, slope: complex | None = None) -> None:
        """Pass through `value`, at the given slope or else at one that suits the neighbours."""
        if slope is not None:
            self._slopes[len(self._times)] = slope
        self._times.append(max(time_s, self._times[-1] + _SHORTEST_S))
        self._values.append(value)

    def hold(self, until_s: float) -> None:
        """Keep the last value, unless the keys already reach that far."""
        if until_s > self._times[-1] + _SHORTEST_S:
            self.key(until_s, self.value)

    def move(self, start_s: float, end_s: float, value: complex) -> None:
        self.hold(start_s)
        self.key(end_s, value)

    def curve(self) -> Callable[[Array], Array]:
        """The cubic through the keys, constant before the first and after the last."""
        times = np.array([*self._times, self._times[-1] + 1.0])
        values = np.array([*self._values, self.value]) * 1.0
        secants = np.diff(values) / np.diff(times)
        before, after = secants[:-1], secants[1:]
        # Van Leer's mean of the secants: zero beside a hold and at a turning point.
        slopes = np.zeros_like(values)
        total = np.maximum(abs(before) + abs(after), 1e-300)
        slopes[1:-1] = (before * abs(after) + after * abs(before)) / total
        for index, slope in self._slopes.items():
            slopes[index] = slope
        real = CubicHermiteSpline(times, values.real, slopes.real)
        if not np.iscomplexobj(values):
            return lambda time_s: real(np.clip(time_s, times[0], times[-1]))
        imag = CubicHermiteSpline(times, values.imag, slopes.imag)

        def point(time_s: Array) -> Array:
            inside = np.clip(time_s, times[0], times[-1])
            return real(inside) + 1j * imag(inside)

        return point
