import os
import resource
import time

import pytest

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import CalibrationError
from ckf_gait_ros.io._autosave import keep, starting_calibration
from ckf_gait_ros.io.calibration_file import load_calibration, save_calibration
from ckf_gait_ros.sim.activities import Stand
from ckf_gait_ros.sim.wearer import simulate

CALIBRATION = simulate([Stand(1.0)], height_m=1.6).calibration


@pytest.fixture
def file(tmp_path):
    return str(tmp_path / "new folder" / "last.yaml")


def start(file, **more):
    return starting_calibration(Config().updated({"node.autosave_file": file, **more}))


def test_only_a_recent_calibration_is_taken(file):
    assert start(file) == (None, "")
    keep(CALIBRATION, file)
    for age_s, taken in ((0, True), (290, True), (310, False), (-60, False)):
        os.utime(file, (0, time.time() - age_s))
        calibration, notice = start(file)
        assert (calibration is not None, "is not recent" not in notice) == (taken, taken)


def test_a_withdrawn_calibration_is_kept_but_not_taken(file):
    keep(None, file)
    keep(CALIBRATION, file)
    keep(None, file)
    assert start(file)[0] is None
    assert load_calibration(file).body == CALIBRATION.body


@pytest.mark.parametrize("kept_before", [True, False])
def test_one_that_could_not_be_renewed_is_not_taken(file, tmp_path, kept_before):
    save_calibration(CALIBRATION, given := tmp_path / "given.yaml")
    if kept_before:
        keep(CALIBRATION, file)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))  # as on a full disk
    try:
        with pytest.raises(CalibrationError, match="cannot save"):
            keep(simulate([Stand(1.0)], height_m=1.9).calibration, file)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert start(file)[0] is None
    assert start(file, calibration_file=str(given), **{"node.autosave_first": True})[0] is None


def test_what_the_user_says_of_the_wearer_wins(file, tmp_path):
    keep(CALIBRATION, file)
    assert start(file, **{"body.height_m": 1.6})[0]
    assert "another height" in start(file, **{"body.height_m": 1.8})[1]
    save_calibration(simulate([Stand(1.0)], height_m=1.9).calibration, tmp_path / "given.yaml")
    assert start(file, calibration_file=str(tmp_path / "given.yaml"))[0].body.height_m == 1.9


def test_another_file_is_never_touched_but_an_empty_one_is_replaced(tmp_path):
    path = tmp_path / "notes.yaml"
    path.write_text("patient: 7\n")
    assert "not a calibration" in start(str(path))[1]
    with pytest.raises(CalibrationError, match="not a calibration"):
        keep(CALIBRATION, str(path))
    assert path.read_text() == "patient: 7\n"
    path.write_text("")
    keep(CALIBRATION, str(path))
    assert start(str(path))[0]
