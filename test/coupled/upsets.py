"""Dropouts, slipped straps and swapped legs to put into a walk, and estimates as arrays."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import Estimate, Status
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import ImuFrame, ImuSample
from evaluation.trial import FLEXION

Frames = Sequence[ImuFrame]


def live(frames: Iterable[ImuFrame], calibration: Calibration | None, config: Config) -> list:
    return [output.estimate for output in map(Pipeline(config, calibration).update, frames)]


def seconds(items: Iterable[ImuFrame | Estimate]) -> np.ndarray:
    return np.array([item.stamp_ns * 1e-9 for item in items])


def valid(estimates: Iterable[Estimate]) -> np.ndarray:
    return np.array([estimate.valid for estimate in estimates])


def faults(estimates: Iterable[Estimate]) -> np.ndarray:
    return np.array([estimate.status is Status.SENSOR_FAULT for estimate in estimates])


def degrees(estimates: Iterable[Estimate]) -> np.ndarray:
    return np.degrees([estimate.angles for estimate in estimates])


def departure_deg(estimates: list[Estimate], undisturbed: list[Estimate]) -> np.ndarray:
    """Each frame's largest flexion difference; 0 where `estimates` is not valid."""
    difference = np.abs(degrees(estimates) - degrees(undisturbed))[:, FLEXION].max(axis=1)
    return np.where(valid(estimates), difference, 0.0)


def altered(
    frames: Frames,
    sensor: int,
    change: Callable[[ImuSample], ImuSample],
    start_s: float = 0.0,
    end_s: float = math.inf,
) -> list[ImuFrame]:
    def alter(frame: ImuFrame) -> ImuFrame:
        samples = list(frame.samples)
        samples[sensor] = change(samples[sensor])
        return frame._replace(samples=tuple(samples))

    return [alter(f) if start_s <= f.stamp_ns * 1e-9 < end_s else f for f in frames]


def slipped(
    frames: Frames,
    calibration: Calibration,
    sensor: int,
    start_s: float,
    turn_deg: Sequence[float],
    duration_s: float = 0.3,
) -> list[ImuFrame]:
    """The sensor turns on its strap, about its segment's axes."""
    turn = vec.rotate(calibration.sensors[sensor].mounting, tuple(np.radians(turn_deg)))

    def change(sample: ImuSample) -> ImuSample:
        done = (sample.stamp_ns * 1e-9 - start_s) / duration_s
        moved = vec.from_rotation_vector(vec.scale(turn, min(done, 1.0)))
        gyr = vec.add_scaled(vec.unrotate(moved, sample.gyr), turn, (done < 1.0) / duration_s)
        return ImuSample(sample.stamp_ns, vec.unrotate(moved, sample.acc), gyr)

    return altered(frames, sensor, change, start_s)


def swapped(frames: Frames) -> list[ImuFrame]:
    return [f._replace(samples=(f.samples[0], f.samples[2], f.samples[1])) for f in frames]


def with_dropout(frames: Frames, start_s: float, length_s: float = 0.15) -> list[ImuFrame]:
    """As the synchroniser gives it: faulty frames, and then a new epoch."""
    return [
        frame
        if (late_s := frame.stamp_ns * 1e-9 - start_s) < 0.0
        else frame._replace(fault="no data")
        if late_s < length_s
        else frame._replace(epoch=frame.epoch + 1)
        for frame in frames
    ]
