"""The whole method: samples → frames → foot contacts → pose."""

from typing import NamedTuple

from ckf_gait_ros.core._signals import Signals
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import Estimate, Stride
from ckf_gait_ros.core.samples import ContactEvent, FootContacts, ImuFrame, ImuSample
from ckf_gait_ros.core.step_detector import StepDetector
from ckf_gait_ros.core.streams.synchronizer import Synchronizer
from ckf_gait_ros.core.tracker import Tracker


class Output(NamedTuple):
    """All that one frame gave."""

    frame: ImuFrame
    contacts: FootContacts
    events: tuple[ContactEvent, ...]
    estimate: Estimate
    strides: tuple[Stride, ...]


class Pipeline:
    """The three stages that the nodes run, for a control loop without ROS. Strictly causal."""

    def __init__(self, config: Config | None = None, calibration: Calibration | None = None):
        config = config or Config()
        self.synchronizer = Synchronizer(config.sync)
        signals = Signals(calibration, config.sync.max_gap_s, shared=True)
        self.step_detector = StepDetector(config, calibration, _signals=signals)
        self.tracker = Tracker(config, calibration, _signals=signals)

    def push(self, sensor: int, sample: ImuSample, received_ns: int | None = None) -> list[Output]:
        """Take one sample of `PELVIS`, `LEFT_SHANK` or `RIGHT_SHANK`; give the frames it completes.

        `received_ns` is the time of arrival, which stands in for missing or offset stamps.
        """
        return [self.update(frame) for frame in self.synchronizer.push(sensor, sample, received_ns)]

    def update(self, frame: ImuFrame) -> Output:
        """Take one frame that is already aligned and screened."""
        contacts, events = self.step_detector.update(frame)
        estimate, strides = self.tracker.update(frame, contacts)
        return Output(frame, contacts, events, estimate, strides)
