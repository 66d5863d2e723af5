"""Regression guards on chairs, exercises and restarts, a little above what docs/accuracy.md has.

The shipped observer was trained on the motion of the virtual recordings, so those figures guard
the code and claim nothing. The recordings that may not be stored are used if CKF_GAIT_BUILT names
their folder.
"""

import functools
import os
from pathlib import Path

import numpy as np
import pytest
from shared_data import shared

from evaluation import scoring
from evaluation.activity_labels import right_shares
from evaluation.recordings import Recording, find
from evaluation.running import Runner
from evaluation.studies.restarts import restarts, swing_peaks_deg
from evaluation.trial import Trial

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
    return [Runner().rows(each) for each in find([place], [pattern], ["train", "tune"])]


@functools.lru_cache(maxsize=1)
def stroke(name):
    recording = Recording(shared(f"recordings/{name}"))
    return recording.frames(), Runner().config(recording), Runner().calibration(recording)


@pytest.mark.parametrize("pattern", LIMITS)
def test_error_valid_wrong_and_alarm(pattern):
    figures = scoring.figures(*runs(pattern))
    error, valid, wrong, alarm = LIMITS[pattern]
    assert max(figures.knee, figures.hip) < error
    assert figures.valid >= valid
    assert figures.wrong <= wrong
    assert figures.alarm <= alarm
    assert figures.cover > 85.0


def test_the_activity_is_right():
    assert right_shares([rows for name in STORED for rows in runs(name)]).right["all"] > 95.0


@pytest.mark.parametrize("name", STROKES, scope="class")
class TestStrokeGait:
    def test_restarts_are_soon_valid_and_seldom_far_off(self, name):
        waits_s, peaks = restarts(*stroke(name))
        assert np.median(waits_s) < 3.0
        assert (peaks > 12.0).sum() <= 2

    def test_with_no_calibration_there_is_no_fault(self, name):
        frames, config, _ = stroke(name)
        trial = Trial.run(frames, config, None)
        assert not trial.alarm.any()
        assert trial.valid.mean() > 0.85

    def test_the_observer_leaves_the_weak_knee_weak(self, name):
        frames, config, calibration = stroke(name)
        on, off = (
            swing_peaks_deg(Trial.run(frames, each, calibration))
            for each in (config, config.updated({"coupled.observer": False}))
        )
        assert abs(on - off)[on.argmin()] < 3.0
