"""A rough calibration from all the walking and standing in a recording."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating._axes import walking_axes
from ckf_gait_ros.core.calibrating._first_guess import first_guess, standing_rest
from ckf_gait_ros.core.calibrating._motion import Motion, Rest
from ckf_gait_ros.core.calibrating._motion_log import MotionLog
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.errors import CalibrationError
from ckf_gait_ros.core.samples import ImuFrame

_SPAN_S = 6.0
_HOP_S = 2.0
_LEAD_IN_HOPS = 8
_MIN_STEPS = 3
_ENOUGH_ROWS = 4000  # about 80 s of walking


def no_walking(fault: str = "") -> CalibrationError:
    cause = f"the sensor data were refused: {fault}" if fault else "the recording has no walking"
    return CalibrationError(
        f"cannot calibrate: {cause}. It needs at least {_MIN_STEPS} steps forwards; "
        "or pass a calibration saved with the sensors in the same places"
    )


def survey(frames: Iterable[ImuFrame], body: Body) -> tuple[Calibration, slice]:
    """The calibration, and which frames hold its walking. It stops once it has seen enough."""
    walks: list[Motion] = []
    rests: list[Rest] = []
    log, epoch, due_s, taken_s, levels_used = MotionLog(_SPAN_S), None, _HOP_S, -1.0, 0
    count, fault, first = 0, "", 0
    lately: deque[int] = deque([0], maxlen=_LEAD_IN_HOPS)

    def collect() -> None:
        nonlocal taken_s, first
        motion = log.recent()
        axes = walking_axes(motion) if len(motion.time_s) > 50 else None
        if axes is not None and axes.steps >= _MIN_STEPS:
            walk = motion.rows(axes.span)
            walk = walk.rows(walk.time_s > taken_s)
            if len(walk.time_s):
                first = first if walks else lately[0]
                walks.append(walk._replace(level=walk.level + levels_used))
                taken_s = walk.time_s[-1]

    def close_epoch() -> None:
        collect()
        rests.extend(rest._replace(level=rest.level + levels_used) for rest in log.rests)

    for frame in frames:
        count += 1
        fault = frame.fault or fault
        if frame.fault or frame.epoch != epoch:
            close_epoch()
            log, epoch, due_s, taken_s = MotionLog(_SPAN_S), frame.epoch, _HOP_S, -1.0
            levels_used = count
        if frame.fault:
            continue
        log.add(frame)
        if log.time_s >= due_s:
            due_s += _HOP_S
            lately.append(count)
            collect()
            if sum(len(walk.time_s) for walk in walks) >= _ENOUGH_ROWS:
                break
    close_epoch()

    walking = Motion(*map(np.concatenate, zip(*walks, strict=True))) if walks else None
    axes = walking_axes(walking) if walking else None
    if walking is None or axes is None:
        raise no_walking(fault)
    return first_guess(body, axes, standing_rest(rests, axes, set(walking.level.tolist()))), slice(
        first, count
    )
