import json
import math
from dataclasses import replace

import numpy as np
import pytest
from paper_support import simulated
from shared_data import shared

from ckf_gait_ros.analysis.metrics import Motion, angle_error, compare
from ckf_gait_ros.cli.main import main
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.samples import INITIAL_CONTACT

KNEE = "left_knee_flexion_deg"
TABLE = f"time,{KNEE},walking\n0.0,1.5,0\n0.1,,1\n0.2,3.5,1\n0.3,6.5,1\n"


def evaluate(capsys, *words):
    capsys.readouterr()
    assert main(["evaluate", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def truth(rate_hz=100.0):
    walk = simulated(rate_hz=rate_hz)
    return Motion(
        time_s=walk.time_s,
        angles=walk.angles,
        positions=walk.positions,
        orientations=walk.orientations,
    )


def contacts_s():
    landings = [event for event in simulated().events if event.kind == INITIAL_CONTACT]
    return [[event.stamp_ns * 1e-9 for event in landings if event.side == side] for side in (0, 1)]


@pytest.fixture
def results(tmp_path):
    rows = [f"{0.05 * row:.2f},{int(row != 6)},{row}" for row in range(8)]
    (tmp_path / "angles.csv").write_text("\n".join([f"time,valid,{KNEE}", *rows, ""]))
    return tmp_path


@pytest.mark.parametrize(
    ("run", "figures"),
    [
        ("s01_walk", [(7.0, 11.0), (7.3, 9.0), (5.8, 6.3), (14.3, 15.7)]),
        ("s02_walk", [(9.2, 10.1), (9.1, 10.3), (7.1, 7.4), (11.9, 14.9)]),
    ],
)
def test_the_authors_output_scores_as_published(run, figures, capsys):
    folder = shared(f"paper_runs/{run}")
    joints = evaluate(capsys, folder / "expected.csv", folder)["joints"].values()
    found = [(joint["rmse_offset_removed_deg"], joint["rmse_deg"]) for joint in joints]
    np.testing.assert_allclose(found, figures, atol=0.05)


@pytest.mark.parametrize("mode", ["offline", "live"])
def test_the_papers_walk_from_the_sensor_files_alone(mode, tmp_path, capsys):
    recording = shared("recordings/neura_s02_ankle")
    words = [str(recording), "--height", "1.64"]
    if mode == "live":
        assert main(["calibrate", *words, "--out", str(tmp_path / "wearer.yaml")]) == 0
        words += ["--mode", "live", "--calibration", str(tmp_path / "wearer.yaml")]
    assert main(["process", *words, "--estimator", "paper", "--out", str(tmp_path / "out")]) == 0
    scores = evaluate(capsys, tmp_path / "out", recording)
    assert scores["valid_share"] >= 0.95
    assert scores["joints"]["knee_flexion"]["rmse_offset_removed_deg"] < 10.0
    assert scores["joints"]["hip_flexion"]["rmse_offset_removed_deg"] < 10.0
    assert scores["position_error_m"] < 0.08
    assert abs(scores["distance_deviation_percent"]["pelvis"]) < 20.0


def test_angle_error_by_its_definitions():
    reference = np.array([0.0, 0.1, 0.2, 0.3, np.nan])
    error = angle_error(0.5 - reference, reference)
    assert error == pytest.approx((0.3, 0.2, math.sqrt(0.05), -1.0))


def test_another_rate_heading_and_origin_cost_nothing():
    ours, turn = truth(500.0), vec.from_rotation_vector((0.0, 0.0, -2.0))
    ours = ours.rows(np.arange(len(ours.time_s)) % 3 == 1)
    quats = np.apply_along_axis(lambda q: vec.multiply(turn, tuple(q)), 2, ours.orientations)
    quats[::2] *= -1.0
    points = np.apply_along_axis(lambda p: vec.rotate(turn, tuple(p)), 2, ours.positions) + 5.0
    metrics = compare(replace(ours, positions=points, orientations=quats), truth(), contacts_s())
    assert metrics.heading == pytest.approx(2.0, abs=1e-4)
    assert metrics.valid_share > 0.99
    assert max(metrics.joints["knee_flexion"].rmse, metrics.orientation_error) < 1e-3
    assert metrics.position_error < 1e-3
    assert list(metrics.distance_deviation.values()) == pytest.approx([0.0] * 3, abs=1e-3)


def test_known_errors_of_position_orientation_and_distance():
    true = truth()
    points, quats = true.positions.copy(), true.orientations.copy()
    points[:, :, :2] += 0.1 * true.positions[:, :1, :2]
    points[:, 2, 2] += 0.06
    tilt = vec.from_rotation_vector((0.2, 0.0, 0.0))
    quats[:, 1] = [vec.multiply(tilt, tuple(q)) for q in quats[:, 1]]
    metrics = compare(replace(true, positions=points, orientations=quats), true, contacts_s())
    assert metrics.position_error == pytest.approx(0.06 / 6)
    assert metrics.orientation_error == pytest.approx(0.2 / 2)
    assert metrics.orientation_error_offset_removed == pytest.approx(0.0, abs=1e-9)
    assert metrics.distance_deviation["pelvis"] == pytest.approx(0.1)


def test_nothing_is_scored_across_a_gap():
    true = truth()
    kept = (true.time_s < 1.995) | (true.time_s > 2.995)
    assert compare(true.rows(kept), true).valid_share == pytest.approx(kept.mean())


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.upper().encode("utf-16"),
        TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        ("Gait lab, Zürich\n\n" + TABLE.replace(",", "\t") + "\t\t\n").encode("cp1252"),
        (TABLE + "0.35,1").encode(),
    ],
)
def test_empty_cells_and_invalid_rows_are_left_out(content, results, capsys):
    (results / "lab.csv").write_bytes(content)
    scores = evaluate(capsys, results, results / "lab.csv")
    assert (scores["rows"], scores["valid_share"]) == (3, pytest.approx(2 / 3))
    assert list(scores["angles"]) == ["left_knee_flexion"]
    assert scores["joints"]["knee_flexion"]["mean_error_deg"] == pytest.approx(-0.5)
    assert scores["position_error_m"] is None


def test_options_choose_and_shift_the_rows(results, capsys):
    (results / "thigh_imus.csv").write_text(TABLE)
    assert evaluate(capsys, results, results, "--walking")["rows"] == 2
    assert evaluate(capsys, results, results, "--start", 0.1, "--end", 0.25)["rows"] == 1
    shifted = evaluate(capsys, results, results, "--time-offset", 0.05)
    assert shifted["joints"]["knee_flexion"]["mean_error_deg"] == pytest.approx(0.5, abs=1e-5)
    assert main(["evaluate", str(results), str(results)]) == 0
    assert "valid for 66.6 % of its 3 rows" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "has no reference"),
        ("", "no header row"),
        (f"time,{KNEE}\n", "no rows below its header"),
        ("time,knee\n0,1\n", "no joint angle"),
        (f"time,{KNEE},{KNEE}\n0,1,2\n", f"one column {KNEE}"),
        (f"time,{KNEE}\n0,bent\n", f"{KNEE} has 'bent'"),
        (f"time,{KNEE}\n0,1,5\n", "more cells"),
        (f"time,{KNEE}\n0,1,0,1,5\n", "more cells"),
        (f"time,{KNEE}\n0.2,1\n0.1,1\n", "must rise"),
        (f"time,{KNEE}\n100,1\n", "one clock"),
        (f"time,{KNEE}\n0.3,1\n", "valid at none"),
    ],
)
def test_a_bad_reference_gets_a_message(content, message, results, capsys):
    if content is not None:
        (results / "optical.csv").write_text(content)
    assert main(["evaluate", str(results), str(results)]) == 1
    assert message in capsys.readouterr().err
