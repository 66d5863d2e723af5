"""What the tests of the paper's method share."""

import functools

import numpy as np

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.paper.estimator import PaperEstimator
from ckf_gait_ros.core.paper.variance_detector import VarianceDetector
from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.sensors import Sensors
from ckf_gait_ros.sim.wearer import simulate

KNEES = [3, 7]
AT_THE_ANKLES = Sensors(shank_share=0.1, orientation=True)


@functools.cache
def simulated(*script, rate_hz=100.0, sensors=AT_THE_ANKLES):
    script = script or (Stand(1.0), Walk(6.0, speed_m_s=1.0))
    return simulate(script, rate_hz=rate_hz, sensors=sensors)


def estimated(frames, calibration, **options):
    config = Config(estimator="paper")
    detector = VarianceDetector(config.paper)
    estimator = PaperEstimator(config, calibration, **options)
    return [estimator.update(frame, detector.update(frame)[0]) for frame in frames]


@functools.cache
def usual_estimates(*, driver):
    """Of the usual walk, with or without the drivers' orientations."""
    walk = simulated()
    frames = walk.frames() if driver else map(without_orientation, walk.frames())
    return tuple(estimated(frames, walk.calibration))


def degrees(estimates):
    return np.degrees([estimate.angles for estimate in estimates])


def valid(estimates):
    return np.array([estimate.valid for estimate in estimates])


def knee_rmse_deg(estimates, true_angles):
    """Over the valid rows."""
    error = (degrees(estimates) - np.degrees(true_angles))[valid(estimates)][:, KNEES]
    return np.sqrt(np.mean(error**2))


def changed(frame, change):
    """The frame with `change(sensor, sample)` in place of each sample."""
    return frame._replace(samples=tuple(map(change, range(3), frame.samples)))


def without_orientation(frame):
    return changed(frame, lambda _, sample: sample._replace(quat=None))
