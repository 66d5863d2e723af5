"""Processing that may use the whole recording."""

from collections.abc import Callable, Iterable, Iterator

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating.survey import survey
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.pipeline import Output, Pipeline
from ckf_gait_ros.core.samples import ImuFrame

FrameSource = Callable[[], Iterable[ImuFrame]]
"""Opens the aligned recording afresh on each call."""


def calibrate(frames: FrameSource, config: Config) -> Calibration:
    """The calibration of a recording. Raises `CalibrationError` if it has no walking."""
    return survey(frames(), Body.from_parameters(config.body))[0]


def process(
    frames: FrameSource, config: Config, calibration: Calibration | None = None
) -> Iterator[Output]:
    """One output for each frame, in order, in bounded memory."""
    return map(Pipeline(config, calibration or calibrate(frames, config)).update, frames())
