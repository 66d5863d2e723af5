"""Processing that may use the whole recording."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating._audition import Audition, Verdict
from ckf_gait_ros.core.calibrating._survey import no_walking, survey
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.coupled._smoother import Smoother
from ckf_gait_ros.core.coupled.estimator import CoupledEstimator
from ckf_gait_ros.core.errors import CalibrationError
from ckf_gait_ros.core.estimate import Estimate
from ckf_gait_ros.core.gait.strides import StrideMeter
from ckf_gait_ros.core.pipeline import Output, Pipeline
from ckf_gait_ros.core.samples import ImuFrame
from ckf_gait_ros.core.step_detector import StepDetector

FrameSource = Callable[[], Iterable[ImuFrame]]
"""Opens the aligned recording afresh on each call."""

Notify = Callable[[str], None]
"""Is told each thing that the user should know."""


def calibrate(frames: FrameSource, config: Config) -> Calibration:
    """The calibration of a recording: a rough one, refined by the coupled filter.

    Raises `CalibrationError` if there is no walking, or the legs are swapped.
    """
    rough, span = survey(frames(), Body.from_parameters(config.body))
    detector = StepDetector(replace(config, step_detector="swing"), rough)
    audition, epoch, best = None, None, None
    for frame in islice(frames(), span.start, span.stop):
        if frame.fault:
            epoch = None
            continue
        if audition is None or frame.epoch != epoch:
            epoch, audition = frame.epoch, Audition(config, rough)
        audition.update(frame, detector.update(frame)[0])
        if best is None or audition.walked_s > best.walked_s:
            best = audition
    if best is None or not best.walked_s:  # the shanks swung, but the feet took no steps
        raise no_walking()
    if best.verdict() is Verdict.SWAPPED:
        raise CalibrationError(f"cannot calibrate: {Verdict.SWAPPED.value}")
    return best.estimator._latest_calibration()


def process(
    frames: FrameSource,
    config: Config,
    calibration: Calibration | None = None,
    notify: Notify | None = None,
) -> Iterator[Output]:
    """One output for each frame, in order, in bounded memory. The coupled estimate is smoothed."""
    pipeline = Pipeline(config, calibration or calibrate(frames, config))
    outputs = _live(pipeline, frames(), notify)
    return _smoothed(pipeline, outputs, config) if config.estimator == "coupled" else outputs


def _live(
    pipeline: Pipeline, frames: Iterable[ImuFrame], notify: Notify | None
) -> Iterator[Output]:
    for frame in frames:
        yield pipeline.update(frame)
        if notify:
            for notice in pipeline.tracker.take_notices():
                notify(notice)


def _smoothed(pipeline: Pipeline, outputs: Iterable[Output], config: Config) -> Iterator[Output]:
    smoother, strides, epoch = Smoother(config.coupled), StrideMeter(), None
    waiting: deque[Output] = deque()

    def release(estimates: list[Estimate]) -> Iterator[Output]:
        nonlocal strides, epoch
        for estimate in estimates:
            frame, contacts, events, _, _ = waiting.popleft()
            if frame.epoch != epoch:
                strides, epoch = StrideMeter(), frame.epoch
            yield Output(frame, contacts, events, estimate, strides.update(estimate, contacts))

    for output in outputs:
        waiting.append(output)
        estimator = pipeline.tracker._estimator
        leader = estimator._leader if isinstance(estimator, CoupledEstimator) else None
        yield from release(smoother.add(output.estimate, leader if output.estimate.pose else None))
    yield from release(smoother.flush())
