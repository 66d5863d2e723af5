"""Three streams in, frames on one stamp out."""

import math
from collections import deque

from ckf_gait_ros.core.parameters.sync import SyncParameters
from ckf_gait_ros.core.samples import ImuFrame, ImuSample, Vec
from ckf_gait_ros.core.streams.health import SensorHealth


class Synchronizer:
    """Aligns the shanks to the pelvis's stamps."""

    def __init__(self, parameters: SyncParameters | None = None) -> None:
        self._max_gap_ns = round((parameters or SyncParameters()).max_gap_s * 1e9)
        self._queues: list[deque[ImuSample]] = [deque(maxlen=4096) for _ in range(3)]
        self._heard: list[int | None] = [None] * 3
        self._counts = [0] * 3
        self._last_ns: int | None = None
        self._epoch = 0

    def push(
        self, sensor: int, sample: ImuSample, received_ns: int | None = None
    ) -> list[ImuFrame]:
        """Take one raw sample; give the frames that it completes."""
        self._heard[sensor] = received_ns
        self._counts[sensor] += 1
        queue = self._queues[sensor]
        if not math.isfinite(sum(sample.acc) + sum(sample.gyr)):
            return []
        if queue and sample.stamp_ns <= queue[-1].stamp_ns:
            return []
        queue.append(sample)
        frames = []
        pelvis, left, right = self._queues
        while pelvis and left and right:
            stamp = pelvis[0].stamp_ns
            if min(left[-1].stamp_ns, right[-1].stamp_ns) < stamp:
                break
            first, second, third = pelvis.popleft(), self._at(left, stamp), self._at(right, stamp)
            if second and third:
                if self._last_ns is not None and stamp - self._last_ns > self._max_gap_ns:
                    self._epoch += 1
                self._last_ns = stamp
                frames.append(ImuFrame(stamp, (first, second, third), self._epoch))
        return frames

    def _at(self, queue: deque[ImuSample], stamp: int) -> ImuSample | None:
        while len(queue) > 1 and queue[1].stamp_ns <= stamp:
            queue.popleft()
        a = queue[0]
        if a.stamp_ns >= stamp:
            return a if a.stamp_ns == stamp else None
        b = queue[1]
        if b.stamp_ns - a.stamp_ns > self._max_gap_ns:
            return None
        k = (stamp - a.stamp_ns) / (b.stamp_ns - a.stamp_ns)
        return ImuSample(stamp, _mix(a.acc, b.acc, k), _mix(a.gyr, b.gyr, k), a.quat)

    def flush(self) -> list[ImuFrame]:
        """The frames still held back, at the end of the input."""
        return []

    def reset(self) -> None:
        """Forget what is queued, and begin a new epoch."""
        for queue in self._queues:
            queue.clear()
        self._last_ns = None
        self._epoch += 1

    def silent(self, now_ns: int) -> tuple[int, ...]:
        """The sensors not heard from for `max_gap_s`, on the clock of `received_ns`."""
        return tuple(
            sensor
            for sensor, heard in enumerate(self._heard)
            if heard is None or now_ns - heard > self._max_gap_ns
        )

    def health(self) -> tuple[SensorHealth, ...]:
        """Each sensor's stream, in the order of `SENSORS`."""
        return tuple(SensorHealth(samples=count) for count in self._counts)

    def take_notices(self) -> list[str]:
        """The warnings since the last call. Each is given once."""
        return []


def _mix(a: Vec, b: Vec, k: float) -> Vec:
    return (a[0] + k * (b[0] - a[0]), a[1] + k * (b[1] - a[1]), a[2] + k * (b[2] - a[2]))
