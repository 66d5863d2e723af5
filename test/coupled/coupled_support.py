"""What the tests of the coupled estimator and of calibration share."""

import functools
import tempfile
from pathlib import Path

import numpy as np
import upsets
from stand_ins import frames_like

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.wearer import simulate
from evaluation.running import Runner

CONFIG = Config().updated({"body.height_m": 1.72})
STANDING_START = CONFIG.updated({"coupled.trust_standing_start": True})
KNEES, FLEXION = [3, 7], [0, 3, 4, 7]
_SCRATCH = tempfile.TemporaryDirectory(prefix="ckf_gait_tests_")


def cached_runner(**options):
    """It reads and calibrates each recording once, however many tests and ways ask for it."""
    return Runner(cache=Path(_SCRATCH.name), **options)


@functools.cache
def walk():
    return simulate([Stand(2.0), Walk(10.0)], seed=3)


@functools.cache
def long_walk():
    """Twenty seconds of continuous walking, its calibration, and its undisturbed estimates."""
    frames = frames_like("parkinson_pt6_visit27")[:2600]
    calibration = offline.calibrate(lambda: frames, CONFIG)
    return frames, calibration, live(frames, calibration)


def live(frames, calibration=None, config=CONFIG):
    return upsets.live(frames, calibration, config)


def calibrated(simulation, config=STANDING_START):
    return live(simulation.frames(), offline.calibrate(simulation.frames, config), config)


def errors_deg(estimates, true_angles, columns=FLEXION):
    """Of the valid frames."""
    errors = upsets.degrees(estimates) - np.degrees(true_angles)
    return errors[upsets.valid(estimates)][:, columns]


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))
