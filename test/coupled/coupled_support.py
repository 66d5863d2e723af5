"""What the tests of the coupled estimator and of calibration share."""

import functools

import numpy as np
from shared_data import recorded_frames

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core import offline
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import ImuSample
from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.wearer import simulate

CONFIG = Config().updated({"body.height_m": 1.72})
KNEES, FLEXION = [3, 7], [0, 3, 4, 7]


@functools.cache
def walk():
    return simulate([Stand(2.0), Walk(10.0)], seed=3)


@functools.cache
def real_walk():
    """Half a minute of real, continuous walking, its calibration, and its undisturbed estimates."""
    frames = recorded_frames("parkinson_pt6_visit27")[:2600]
    calibration = offline.calibrate(lambda: frames, CONFIG)
    return frames, calibration, live(frames, calibration)


def live(frames, calibration=None, config=CONFIG):
    pipeline = Pipeline(config, calibration)
    return [pipeline.update(frame).estimate for frame in frames]


def calibrated(simulation):
    return live(simulation.frames(), offline.calibrate(simulation.frames, CONFIG))


def degrees(estimates):
    return np.degrees([estimate.angles for estimate in estimates])


def valid(estimates):
    return np.array([estimate.valid for estimate in estimates])


def seconds(items):
    return np.array([item.stamp_ns * 1e-9 for item in items])


def errors_deg(estimates, true_angles, columns=FLEXION):
    """Of the valid frames."""
    return (degrees(estimates) - np.degrees(true_angles))[valid(estimates)][:, columns]


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def altered(frames, sensor, change, start_s=0.0, end_s=np.inf):
    def alter(frame):
        samples = list(frame.samples)
        samples[sensor] = change(samples[sensor])
        return frame._replace(samples=tuple(samples))

    return [alter(f) if start_s <= f.stamp_ns * 1e-9 < end_s else f for f in frames]


def slipped(frames, calibration, sensor, start_s, turn_deg, duration_s=0.3):
    """The sensor turns on its strap, about its segment's axes."""
    turn = vec.rotate(calibration.sensors[sensor].mounting, tuple(np.radians(turn_deg)))

    def change(sample):
        done = (sample.stamp_ns * 1e-9 - start_s) / duration_s
        moved = vec.from_rotation_vector(vec.scale(turn, min(done, 1.0)))
        gyr = vec.add_scaled(vec.unrotate(moved, sample.gyr), turn, (done < 1.0) / duration_s)
        return ImuSample(sample.stamp_ns, vec.unrotate(moved, sample.acc), gyr)

    return altered(frames, sensor, change, start_s)


def swapped(frames):
    return [f._replace(samples=(f.samples[0], f.samples[2], f.samples[1])) for f in frames]
