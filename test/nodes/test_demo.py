import json
import re

import numpy as np
import pytest


def test_the_demo_ends_with_a_report_of_what_the_nodes_published(ros):
    earlier = ros.folder / "ckf_gait_demo"
    earlier.mkdir()
    demo = ros.command("demo")
    assert demo.wait(180) == 0, demo.log
    folder = ros.folder / "ckf_gait_demo_2"
    assert not any(earlier.iterdir())
    assert "The input is simulated" in demo.log
    assert re.search(r"tracking: knees .* feet +\d+, *\d+ N", demo.log)
    assert str(folder / "report.html") in demo.log
    assert "simulated" in (folder / "report.html").read_text().lower()
    summary = json.loads((folder / "summary.json").read_text())
    assert [each["kind"] for each in summary["transitions"]] == ["stand_to_sit", "sit_to_stand"]
    assert min(summary[way]["strides"] for way in ("stairs_up", "stairs_down")) >= 3
    assert summary["reference"]["loads_rmse"]["vertical_weights"] < 0.2
    assert summary["left_load_share"] == pytest.approx(0.5, abs=0.03)
    assert int(re.search(r"From then on, (\d+) %", demo.log)[1]) >= 95

    angles, truth = (
        np.genfromtxt(folder / name, delimiter=",", names=True, usecols=range(count))
        for name, count in (("angles.csv", 10), ("truth.csv", 9))
    )
    assert angles["valid"][0] and angles["time"][0] < 8.0
    assert len(angles) > 0.99 * (truth["time"] >= angles["time"][0]).sum()
    valid = angles[angles["valid"] == 1]
    assert len(valid) > 0.75 * len(truth)
    knee = np.interp(valid["time"], truth["time"], truth["left_knee_flexion_deg"])
    assert np.std(valid["left_knee_flexion_deg"] - knee) < 10.0
