import driver_faults as faults
import numpy as np
import pytest
from shared_data import shared

from ckf_gait_ros.cli.main import main
from ckf_gait_ros.core.samples import SENSORS


def check(capsys, *words):
    code = main(["check", *map(str, words)])
    return code, "".join(capsys.readouterr())


def saved(folder, streams):
    for name, stream in zip(SENSORS, streams, strict=True):
        rows = [(faults.seconds(s.stamp_ns), *s.acc, *s.gyr) for _, s in stream]
        header = "time,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"
        np.savetxt(folder / f"{name}.csv", rows, "%.6f", ",", header=header, comments="")
    return folder


def test_a_good_recording(capsys):
    code, text = check(capsys, shared("recordings/neura_s02_ankle"), "--height", 1.64)
    assert code == 0
    assert text.count("2503 at 100.0 Hz") == text.count("orientation  usable") == 3
    assert "calibration  found after" in text
    assert "Nothing has to be changed" in text


def test_what_was_corrected_is_told(capsys, tmp_path):
    streams = faults.on([1], faults.scaled(gyr=faults.IN_DEG_S), faults.feed())
    code, text = check(capsys, saved(tmp_path, faults.on([2], faults.lossy(0.1), streams)))
    assert code == 0
    assert "corrected    rates in deg/s" in text
    assert "% of its samples are lost" in text.partition("To know")[2]


def test_what_is_refused_names_the_parameter_which_then_mends_it(capsys, tmp_path):
    folder = saved(tmp_path, faults.on([0], faults.scaled(acc=2.0), faults.feed()))
    code, text = check(capsys, folder)
    assert code == 1
    assert "sync.pelvis_acc_scale" in text.partition("To change")[2]
    config = tmp_path / "gait.yaml"
    config.write_text("/**:\n  ros__parameters:\n    sync:\n      pelvis_acc_scale: 0.5\n")
    assert check(capsys, folder, "--config", config)[0] == 0


def test_a_recording_without_walking(capsys, tmp_path):
    code, text = check(capsys, saved(tmp_path, faults.feed(end_s=8.0)))
    assert code == 1
    assert "calibration  not found" in text
    assert "never valid: " in text


@pytest.mark.parametrize(
    ("bag", "words"),
    [
        ("phidgets_imu_upside_down", ["at 250.0 Hz", "orientations that are zero"]),
        ("sparkfun_razor", ["at 67.7 Hz", "orientation is constant"]),
    ],
)
def test_a_bag_with_one_real_driver(capsys, bag, words):
    code, text = check(capsys, shared(f"vendor_files/ros1_bags/{bag}.bag"))
    assert code == 1
    assert all(each in text for each in [*words, "only one sensor", "gravity reads 9."])
    assert "fault" not in text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere"], "nowhere does not exist"),
        (["--duration", "nan"], "--duration must be between"),
        ([".", "--duration", "3"], "are for live topics"),
    ],
)
def test_mistakes(capsys, words, message):
    code, text = check(capsys, *words)
    assert code == 1
    assert message in text
