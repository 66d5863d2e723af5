"""The optional thigh sensors' streams. A frame takes what has come of them, and never waits."""

from ckf_gait_ros.core.parameters.sync import SyncParameters
from ckf_gait_ros.core.samples import _THIGHS, ImuFrame, ImuSample, _FullFrame
from ckf_gait_ros.core.streams._aligner import between
from ckf_gait_ros.core.streams._reading import Reading
from ckf_gait_ros.core.streams._stream import Stream
from ckf_gait_ros.core.streams.health import SensorHealth


class ThighStreams:
    """Each is ordered and screened as the other sensors are, but must be on the frames' clock."""

    def __init__(self, parameters: SyncParameters, notices: list[str]) -> None:
        self._max_gap_ns = round(parameters.max_gap_s * 1e9)
        self._streams = [
            Stream(name, parameters, notices) if getattr(parameters, name) else None
            for name in _THIGHS
        ]
        self._last: list[Reading | None] = [None, None]

    def push(self, side: int, sample: ImuSample, received_ns: int | None) -> None:
        if (stream := self._streams[side]) is not None:
            stream.push(sample, received_ns)
            if stream.jumped:
                stream.jumped = False
                stream.release()

    def joined(self, frame: ImuFrame) -> ImuFrame:
        return _FullFrame.of(frame, thighs=(self._at(0, frame[0]), self._at(1, frame[0])))

    def health(self, side: int) -> SensorHealth:
        stream = self._streams[side]
        return stream.health(0) if stream else SensorHealth()

    def _at(self, side: int, stamp_ns: int) -> ImuSample | str | None:
        if (stream := self._streams[side]) is None:
            return None
        queue, last = stream.queue, self._last[side]
        while queue and queue[0][0] <= stamp_ns:
            last = self._last[side] = queue.popleft()
        if last is None or not 0 <= stamp_ns - last[0] <= self._max_gap_ns:
            name = _THIGHS[side]
            if not stream.samples:
                return f"{name}: no sample has come; check imu/{name}, or its flag for a recording"
            return f"{name}: it is silent or late, or its clock needs sync.{name}_time_offset_s"
        if last[2] or last[0] == stamp_ns or not queue or queue[0][0] - last[0] > self._max_gap_ns:
            return last[2] or last[1]
        return between(last[1], queue[0][1], stamp_ns)
