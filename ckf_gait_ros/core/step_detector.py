"""The second stage: frames in, foot contacts and events out."""

from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.gait.swing_detector import SwingDetector
from ckf_gait_ros.core.paper.variance_detector import VarianceDetector
from ckf_gait_ros.core.samples import ContactEvent, FootContacts, ImuFrame
from ckf_gait_ros.core.stillness import StillnessDetector


class StepDetector:
    """The detector that `config.step_detector` names. It reads the sensors, never the estimate."""

    def __init__(self, config: Config | None = None, calibration: Calibration | None = None):
        self._config = config = config or Config()
        self._calibration = calibration
        self._by_variance = config.step_detector == "variance"
        self._epoch: int | None = None

    def reset(self) -> None:
        """Start afresh at the next frame."""
        self._epoch = None

    def update(self, frame: ImuFrame) -> tuple[FootContacts, tuple[ContactEvent, ...]]:
        """The feet's state at this frame, and the events that it revealed."""
        if frame.epoch != self._epoch:
            self._start(frame.epoch)
        if self._by_variance:
            return self._variance.update(frame)
        on_ground, changed_ns, events = self._swings.update(frame)
        still = self._stillness.update(frame, on_ground)
        return FootContacts(frame.stamp_ns, on_ground, still, changed_ns), events

    def _start(self, epoch: int) -> None:
        self._epoch = epoch
        if self._by_variance:
            self._variance = VarianceDetector(self._config.paper)
        else:
            self._swings = SwingDetector(self._config.steps, self._calibration)
            self._stillness = StillnessDetector(self._config.stillness, self._calibration)
