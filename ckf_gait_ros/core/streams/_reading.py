"""A sample on its way through a stream, and what then waits in the stream's queue."""

from typing import Tuple  # noqa: UP035 (Cython 0.29 cannot subscript a class)

from ckf_gait_ros.core.samples import ImuSample

Reading = Tuple[int, ImuSample, str, int, float, float, float]  # noqa: UP006
"""The stamp, the sample, its fault, the sampling period in ns, the recent turn about the vertical
in rad, how long the sample has been repeated, in s, and the periods of any dropout that it
conceals, or else 1. A plain tuple, for speed."""


class RawSample:
    """A driver's `sample`, unpacked once for all the stages: that costs more than their checks."""

    def __init__(self, sample: ImuSample) -> None:
        self.stamp_ns, acc, gyr, quat = sample
        if type(acc) is not tuple or type(gyr) is not tuple:
            acc, gyr, quat = tuple(acc), tuple(gyr), None if quat is None else tuple(quat)  # type: ignore[assignment]
            sample = ImuSample(self.stamp_ns, acc, gyr, quat)
        self.sample, self.acc, self.gyr, self.quat = sample, acc, gyr, quat

    def at(self, stamp_ns: int) -> "RawSample":
        return RawSample(ImuSample(stamp_ns, self.acc, self.gyr, self.quat))


class Stage:
    """A step of a stream. It hands what it takes to the next one, at once or later."""

    def take(self, sample: RawSample) -> None:
        raise NotImplementedError
