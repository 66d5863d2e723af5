"""Regression guards on chairs, exercises and restarts, a little above what docs/accuracy.md has.

The shipped observer was trained on the motion of the virtual recordings, so those figures guard
the code and claim nothing. The recordings that may not be stored are used if CKF_GAIT_BUILT names
their folder.
"""

import functools
import os
from pathlib import Path

import _sessions as sessions
import _trials as trials
import _upsets as upsets
import numpy as np
import pandas as pd
import pytest
from _activity_labels import right_shares
from shared_data import shared

from ckf_gait_ros.core import offline

# The most knee or hip error, the least valid share, and the most wrong and alarm shares.
STORED = {
    "uiprmd_*": (5.0, 80.0, 0.5, 0.0),  # side lunges are withheld
    "cmumocap_*": (6.0, 80.0, 1.0, 0.5),
    "child_*": (6.0, 50.0, 0.5, 0.0),
    "palermo_walk": (4.5, 98.0, 0.0, 0.0),
}
BUILT = {
    "tug_*": (6.0, 90.0, 0.5, 0.0),
    "nikon_*stairs*": (3.5, 98.0, 0.0, 0.0),
    "dot_*": (5.0, 70.0, 0.5, 0.0),
    "lecture_*": (3.0, 95.0, 0.0, 0.0),
}
LIMITS = STORED | (BUILT if "CKF_GAIT_BUILT" in os.environ else {})
STROKES = [f"stroke_0{number}" for number in range(1, 5)]


@functools.cache
def runs(pattern):
    place = shared("activities") if pattern in STORED else Path(os.environ["CKF_GAIT_BUILT"])
    return [sessions.run(folder) for folder in sorted(place.glob(pattern))]


@functools.lru_cache(maxsize=1)
def stroke(name):
    folder = shared(f"recordings/{name}")
    frames, config = trials.read_frames(folder), trials.config_for(folder)
    return frames, offline.calibrate(frames.copy, config), config


@pytest.mark.parametrize("pattern", LIMITS)
def test_error_valid_wrong_and_alarm(pattern):
    figures = sessions.figures(pd.concat(runs(pattern), ignore_index=True))
    error, valid, wrong, alarm = LIMITS[pattern]
    assert max(figures.knee, figures.hip) < error
    assert figures.valid >= valid
    assert figures.wrong <= wrong
    assert figures.alarm <= alarm
    assert figures.covered > 85.0


def test_the_activity_is_right():
    assert right_shares([rows for name in STORED for rows in runs(name)]).right["all"] > 95.0


@pytest.mark.parametrize("name", STROKES, scope="class")
class TestStrokeGait:
    def test_restarts_are_soon_valid_and_seldom_far_off(self, name):
        waits_s, peaks = np.transpose(list(upsets.restarts(*stroke(name))))
        assert np.median(waits_s) < 3.0
        assert (peaks > 12.0).sum() <= 2

    def test_with_no_calibration_there_is_no_fault(self, name):
        frames, _, config = stroke(name)
        estimates = upsets.live(frames, None, config)
        assert not upsets.faults(estimates).any()
        assert upsets.valid(estimates).mean() > 0.85

    def test_the_observer_leaves_the_weak_knee_weak(self, name):
        frames, calibration, config = stroke(name)
        on = upsets.swing_peaks_deg(frames, calibration, config)
        off = upsets.swing_peaks_deg(
            frames, calibration, config.updated({"coupled.observer": False})
        )
        assert abs(on - off)[on.argmin()] < 3.0
