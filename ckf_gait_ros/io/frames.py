"""A recording as aligned frames."""

import functools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import cast

from ckf_gait_ros.core._timing.finding import Clocks, Finding, Verdict
from ckf_gait_ros.core._timing.monitor import ClockMonitor
from ckf_gait_ros.core._timing.whole import rate_factor
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.parameters.sync import SyncParameters
from ckf_gait_ros.core.samples import _THIGHS, SENSORS, ImuFrame, JointSample, Vec
from ckf_gait_ros.core.streams._motion_clock import clock_words
from ckf_gait_ros.core.streams._streams import Streams
from ckf_gait_ros.io._breaks import Moves
from ckf_gait_ros.io._hindsight import UnusableRecording, examined
from ckf_gait_ros.io._input import Reading
from ckf_gait_ros.io._joints import JointQueue, JointSource
from ckf_gait_ros.io._jumps import Doubt, mended
from ckf_gait_ros.io._retiming import retimed
from ckf_gait_ros.io.recording import Recording

MIN_DURATION_S = 1.0
_MAX_NOTICES = 100
_NOTABLE_LOSS = 0.005
_BIAS_FRAMES = 3000  # by then a large bias has been measured, or is refused until it is


class Frames:
    """Call it to stream the frames from the start; `core.offline` takes it as it is."""

    def __init__(
        self,
        recording: Recording,
        parameters: SyncParameters | None = None,
        on_frames: Callable[[int], object] | None = None,
        *,
        hindsight: bool = False,
        _config: Config | None = None,
    ):
        """`on_frames` is told of each thousand frames, for a progress bar.

        With `hindsight`, a first pass mends the clocks from the start, and refuses a recording
        whose axes are wrong. Without it, the frames are those that the nodes would make.
        """
        self._on_frames, self._hindsight = on_frames, hindsight
        left, right = map(bool, recording.thighs)
        self._recording = recording
        self._parameters = replace(
            parameters or SyncParameters(), left_thigh=left, right_thigh=right
        )
        self._names = SENSORS + _THIGHS * (left or right)
        self._config = _config or Config()  # for the search for a lag
        self._notices: dict[str, None] = {}
        self._offsets_ns = [
            round(getattr(self._parameters, f"{name}_time_offset_s") * 1e9) for name in self._names
        ]
        self._doubts: Sequence[Doubt] = ()

    @property
    def warnings(self) -> list[str]:
        """What the reader, the synchronizer and `notify` have said so far, each once."""
        return list(dict.fromkeys([*self._recording.warnings, *self._notices]))

    def notify(self, notice: str) -> None:
        if len(self._notices) >= _MAX_NOTICES and notice not in self._notices:
            notice = "there are more warnings than can be listed"
        self._notices[notice] = None

    def __call__(self) -> Iterator[ImuFrame]:
        """Raises `GaitError` at the end if the frames were too few, or nearly all faulty."""
        return cast(Iterator[ImuFrame], self.with_joints(None))

    def with_joints(self, joints: JointSource | None) -> Iterator[ImuFrame | JointSample]:
        """The same, with a robot's readings between the frames, as they would have arrived."""
        count, duration_ns = 0, 0
        faults: Counter[str] = Counter()
        last: ImuFrame | None = None
        search = ClockMonitor(self._config, checked=self._clocks is not None)
        synchronizer = Streams(self._parameters, search, self._clocks, self._biases)
        for frame in self._aligned(synchronizer, JointQueue(joints()) if joints else None):
            if isinstance(frame, JointSample):
                yield frame
                continue
            count += 1
            if count % 1000 == 0 and self._on_frames:
                self._on_frames(1000)
            if last is not None and last.epoch == frame.epoch:
                duration_ns += frame.stamp_ns - last.stamp_ns
            if frame.fault:
                faults[frame.fault] += 1
            last = frame
            yield frame
        path = self._recording.path
        if not count:
            raise GaitError(f"{path} has no moment with a usable sample from all three sensors")
        if faults.total() > 0.95 * count:
            raise GaitError(f"{path} cannot be used: {faults.most_common(1)[0][0]}")
        if duration_ns < MIN_DURATION_S * 1e9:
            raise GaitError(
                f"{path} is too short: the three sensors have {duration_ns * 1e-9:.2f} s of usable "
                f"samples together, and at least {MIN_DURATION_S:g} s is needed"
            )

    def _readings(self, moves: Moves | None = None) -> Iterator[Reading]:
        """As the synchroniser is to get them; or with other `moves`, to try those."""
        source = self._recording.input
        readings = self._recording._moved(
            self._offsets_ns, lambda: self._moves if moves is None else moves
        )
        if self._parameters.stamps == "receive" or (source.has_arrivals and not self._hindsight):
            return readings
        return retimed(readings, source.assumed_rate_hz, self.notify, self._names)

    @functools.cached_property
    def _moves(self) -> Moves:
        """What mends the clocks' jumps. It is asked for before the rows at the first are given."""

        def tried(moves: Moves) -> Iterator[ImuFrame]:
            push = Streams(self._parameters).push
            readings = self._readings(moves)
            return (frame for reading in readings for frame in push(*reading))

        if self._parameters.stamps == "header":
            return {}
        sources = self._recording.sources
        lines = self._recording.input._timelines(sources, self._offsets_ns[: len(sources)])
        told = self._recording.warnings.copy()
        moves, self._doubts = mended(lines, tried, self._config, self.notify)
        self._recording.warnings[:] = told  # what a wrong guess gave is not true
        return moves

    def _doubted(self, frame: ImuFrame) -> ImuFrame:
        """With the fault of a jump that is not mended. What follows one begins a new epoch."""
        stamp_ns = frame.stamp_ns
        faults = (d.fault for d in self._doubts if d.start_ns < stamp_ns <= d.end_ns)
        epoch = frame.epoch + sum(doubt.end_ns < stamp_ns for doubt in self._doubts)
        return frame._replace(epoch=epoch, fault=next(faults, frame.fault))

    def _clock_problems(self) -> Iterator[str]:
        """What to set, so that the angles are right from the start without hindsight."""
        try:
            leads = self._clocks.finding.leads if self._clocks else ()
        except GaitError as error:
            yield str(error)
            return
        yield from (doubt.fault for doubt in self._doubts if doubt.fault)
        for name, line in zip(SENSORS, leads, strict=False):
            if any(line):
                offset_s = getattr(self._parameters, f"{name}_time_offset_s") - line.lead_s
                remedy = f"or set sync.{name}_time_offset_s to {offset_s:.3f}"
                yield f"{name}: {clock_words(*line)}; synchronise the sensors, {remedy}"

    @functools.cached_property
    def _biases(self) -> Sequence[Vec]:
        """With hindsight, the large ones that the first rest shows, however late it comes."""
        synchronizer = Streams(self._parameters)
        if self._hindsight:
            readings = self._readings()
            frames = (frame for reading in readings for frame in synchronizer.push(*reading))
            for count, frame in enumerate(frames):
                if count > _BIAS_FRAMES and not frame.fault:
                    break
        return synchronizer.removed_biases()

    @functools.cached_property
    def _clocks(self) -> Clocks | None:
        """What must be known before the first frame is given."""

        def unmended(streams: Streams | None = None) -> Iterator[ImuFrame]:
            streams = streams or Streams(self._parameters, biases=self._biases)
            return cast(Iterator[ImuFrame], self._aligned(streams, None))

        rate_hz = self._recording.input.assumed_rate_hz
        if rate_hz and (factor := rate_factor(unmended(), self._config)) != 1.0:
            self.notify(
                f"the motion contradicts --sample-rate {rate_hz:g}: it fits about "
                f"{rate_hz * factor:.0f} Hz better, so the angles may be wrong"
            )
        if not self._hindsight:
            return None
        try:
            streams = Streams(self._parameters, biases=self._biases)
            clocks = examined(
                unmended(streams),
                streams.kind_of,
                self._config,
                clocks=self._parameters.stamps != "header",
            )
            if clocks is None and (doubt := self._recording.input.doubt):
                raise UnusableRecording(
                    f"{doubt}, and their motion does not match; they are from different "
                    "recordings, or sync.<sensor>_time_offset_s must give their clocks' offset"
                )
        except UnusableRecording as error:
            raise GaitError(f"{self._recording.path} cannot be used: {error}") from None
        return clocks or Clocks(0, Finding(Verdict.UNKNOWN))  # the live watch would find no more

    def _aligned(
        self, synchronizer: Streams, joints: JointQueue | None
    ) -> Iterator[ImuFrame | JointSample]:
        push, join, readings = synchronizer.push, synchronizer.joined, self._readings()
        if any(self._recording.thighs):
            readings = _optional_first(readings)
        try:
            for sensor, sample, received_ns in readings:
                if joints and received_ns is not None:
                    yield from joints.until(received_ns, arrived=True)
                for frame in push(sensor, sample, received_ns):
                    if joints:
                        yield from joints.until(frame.stamp_ns, arrived=False)
                    frame = self._doubted(frame) if self._doubts else frame
                    yield join(frame)
            last = map(self._doubted, synchronizer.flush())
            yield from map(join, last)
            for name, health in zip(SENSORS, synchronizer.health(), strict=True):
                if health.lost > _NOTABLE_LOSS * health.samples:
                    self.notify(f"{name}: {health.lost} of its samples are lost or unusable")
        finally:
            for notice in synchronizer.take_notices():
                self.notify(notice)


def _optional_first(readings: Iterator[Reading]) -> Iterator[Reading]:
    """Where no arrival is recorded, they go before the last required sample of their stamp."""
    held = None
    for reading in readings:
        if reading[0] >= len(SENSORS) or reading[2] is not None:
            yield reading
        else:
            if held:
                yield held
            held = reading
    if held:
        yield held
