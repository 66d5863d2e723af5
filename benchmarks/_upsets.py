"""Restarts, dropouts, slipped straps and swapped legs, put into real walks."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from _trials import FLEXION

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import Estimate, Status
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import INITIAL_CONTACT, ImuFrame, ImuSample
from ckf_gait_ros.sim.device import Device

Frames = Sequence[ImuFrame]

_FOLLOWED_S = 10.0  # after a restart


class Restart(NamedTuple):
    wait_s: float
    """Until the first valid frame."""
    peak_deg: float
    """The largest departure from the uninterrupted run, while valid."""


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


def restarts(
    frames: Frames, calibration: Calibration, config: Config, count: int = 20
) -> Iterator[Restart]:
    """Starts with the calibration, evenly spread from the first step to 5 s before the last."""
    outputs, time_s = list(map(Pipeline(config, calibration).update, frames)), seconds(frames)
    steps_s = [e.stamp_ns * 1e-9 for out in outputs for e in out.events]
    for start_s in np.linspace(steps_s[0], steps_s[-1] - 5.0, count):
        span = slice(*np.searchsorted(time_s, [start_s, start_s + _FOLLOWED_S]))
        estimates = live(frames[span], calibration, config)
        first_s = next((e.stamp_ns * 1e-9 for e in estimates if e.valid), math.inf)
        peak = departure_deg(estimates, [out.estimate for out in outputs[span]]).max()
        yield Restart(first_s - start_s, peak)


def swing_peaks_deg(frames: Frames, calibration: Calibration, config: Config) -> np.ndarray:
    """For each leg, the median over its valid swings of the greatest knee flexion."""
    outputs = list(map(Pipeline(config, calibration).update, frames))
    estimates, time_s = [out.estimate for out in outputs], seconds(frames)
    knees = np.where(valid(estimates)[:, None], degrees(estimates)[:, [3, 7]], np.nan)
    peaks: list[list[float]] = [[], []]
    off_s = [math.inf, math.inf]
    for event in (event for out in outputs for event in out.events):
        at_s, side = event.stamp_ns * 1e-9, event.side
        if event.kind != INITIAL_CONTACT:
            off_s[side] = at_s
        elif (swing := (time_s >= off_s[side]) & (time_s <= at_s)).any():
            peaks[side].append(knees[swing, side].max())
    return np.array([np.nanmedian(each) for each in peaks])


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


def shaken(frames: Frames, device: Device, seed: int = 0) -> list[ImuFrame]:
    """With a device's vibration added to every sensor."""
    added = np.stack(device.vibration(seconds(frames), np.random.default_rng(seed)), axis=2)
    return [
        frame._replace(
            samples=tuple(
                ImuSample(
                    sample.stamp_ns, vec.add(sample.acc, (*acc,)), vec.add(sample.gyr, (*gyr,))
                )
                for sample, (acc, gyr) in zip(frame.samples, more, strict=True)
            )
        )
        for frame, more in zip(frames, added.tolist(), strict=True)
    ]
