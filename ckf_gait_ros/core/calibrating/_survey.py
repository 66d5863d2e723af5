"""A rough calibration from all the walking in a recording."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from ckf_gait_ros.core._signals import Signals
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating._axes import walking_axes
from ckf_gait_ros.core.calibrating._first_guess import first_guess
from ckf_gait_ros.core.calibrating._motion import Motion
from ckf_gait_ros.core.calibrating._motion_log import MotionLog
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import CalibrationError
from ckf_gait_ros.core.samples import ImuFrame

_SPAN_S = 6.0  # holds three steps of the slowest gait
_HOP_S = 2.0  # so that the windows overlap by those steps
_LEAD_IN_HOPS = 8  # the standing before the first steps
_MIN_STEPS = 3  # each leg swings, and one twice
_ENOUGH_ROWS = 4000  # about 80 s of walking


def no_walking(fault: str = "") -> CalibrationError:
    cause = f"the sensor data were refused: {fault}" if fault else "the recording has no walking"
    return CalibrationError(
        f"cannot calibrate: {cause}. It needs at least {_MIN_STEPS} steps forwards; "
        "or pass a calibration saved with the sensors in the same places"
    )


def survey(frames: Iterable[ImuFrame], config: Config) -> tuple[Calibration, slice]:
    """The calibration with an inferred zero, and which frames hold its walking.

    It stops once it has seen enough.
    """
    walks: list[Motion] = []
    signals, log = Signals(None, config.sync.max_gap_s), MotionLog(_SPAN_S)
    count, fault, first, due_s = 0, "", 0, _HOP_S
    lately: deque[int] = deque([0], maxlen=_LEAD_IN_HOPS)

    def collect() -> None:
        nonlocal first
        motion = log.recent()
        axes = walking_axes(motion)
        if axes is not None and axes.steps >= _MIN_STEPS:
            walk = motion.rows(axes.span)
            walk = walk.rows(walk.time_s > (walks[-1].time_s[-1] if walks else -1.0))
            if len(walk.time_s):
                first = first if walks else lately[0]
                walks.append(walk)

    for frame in frames:
        count += 1
        sensed = signals.update(frame)
        if frame.fault:
            fault = frame.fault
            continue
        if sensed.dt == 0.0:
            collect()
        log.add(sensed)
        if log.time_s >= due_s:
            due_s += _HOP_S
            lately.append(count)
            collect()
            if sum(len(walk.time_s) for walk in walks) >= _ENOUGH_ROWS:
                break
    collect()

    axes = walking_axes(Motion(*map(np.concatenate, zip(*walks, strict=True)))) if walks else None
    if axes is None:
        raise no_walking(fault)
    return first_guess(Body.from_parameters(config.body), axes), slice(first, count)
