"""Regression guards on chairs and exercises, a little above what docs/accuracy.md has.

The shipped observer was trained on the motion of the virtual recordings, so those figures guard
the code and claim nothing. The recordings that may not be stored are used if CKF_GAIT_BUILT names
their folder.
"""

import functools
import os
from pathlib import Path

import pytest
from coupled_support import cached_runner
from shared_data import shared

from evaluation import scoring
from evaluation.activity_labels import right_shares
from evaluation.recordings import find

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


@functools.cache
def runs(pattern):
    place = shared("activities") if pattern in STORED else Path(os.environ["CKF_GAIT_BUILT"])
    return [cached_runner().rows(each) for each in find([place], [pattern], ["train", "tune"])]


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
