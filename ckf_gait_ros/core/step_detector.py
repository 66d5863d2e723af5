"""The second stage: frames in, foot contacts and events out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ckf_gait_ros.core._signals.frame import FrameSignals, SignalFilter
from ckf_gait_ros.core._signals.stillness import AnkleStillness
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.gait.swing_detector import SwingDetector
from ckf_gait_ros.core.paper.variance_detector import VarianceDetector
from ckf_gait_ros.core.samples import ContactEvent, FootContacts, ImuFrame


class StepDetector:
    """The detector that `config.step_detector` names. It reads the sensors, never the estimate."""

    def __init__(self, config: Config | None = None, calibration: Calibration | None = None):
        self._config = config = config or Config()
        self._calibration = calibration
        self._by_variance = config.step_detector == "variance"
        self._signal_filter = SignalFilter(calibration, config.sync.max_gap_s)
        self._started = False

    def reset(self) -> None:
        """Start afresh at the next frame."""
        self._started = False

    def update(
        self, frame: ImuFrame, *, _sensed: FrameSignals | None = None
    ) -> tuple[FootContacts, tuple[ContactEvent, ...]]:
        """The feet's state at this frame, and the events that it revealed."""
        signals = _sensed or self._signal_filter.update(frame)
        if signals.dt == 0.0 or not self._started:
            self._start()
        if self._by_variance:
            return self._variance.update(frame)
        on_ground, changed_ns, events = self._swings.update(frame)
        still = self._stillness.update(signals, on_ground)
        return FootContacts(frame.stamp_ns, on_ground, still, changed_ns), events

    def _start(self) -> None:
        self._started = True
        if self._by_variance:
            self._variance = VarianceDetector(self._config.paper)
        else:
            self._swings = SwingDetector(self._config.steps, self._calibration)
            self._stillness = AnkleStillness(self._config.stillness)


def _replayed(
    frames: Iterable[ImuFrame], config: Config, calibration: Calibration
) -> Iterator[tuple[FrameSignals, FootContacts]]:
    """The input of a filter that tries a calibration or a lag, at each frame with no fault."""
    detector = StepDetector(replace(config, step_detector="swing"), calibration)
    for frame in frames:
        signals = detector._signal_filter.update(frame)
        contacts, _ = detector.update(frame, _sensed=signals)
        if not frame.fault:
            yield signals, contacts
