import json

import numpy as np


def test_the_demo_ends_with_a_report_of_what_the_nodes_published(ros):
    earlier = ros.folder / "ckf_gait_demo"
    earlier.mkdir()
    demo = ros.command("demo")
    assert demo.wait(180) == 0, demo.log
    folder = ros.folder / "ckf_gait_demo_2"
    assert not any(earlier.iterdir())
    assert "The input is simulated" in demo.log
    assert "tracking: left knee" in demo.log
    assert str(folder / "report.html") in demo.log
    assert "simulated" in (folder / "report.html").read_text().lower()
    assert json.loads((folder / "summary.json").read_text())

    angles, truth = (
        np.genfromtxt(folder / name, delimiter=",", names=True, usecols=range(count))
        for name, count in (("angles.csv", 10), ("truth.csv", 9))
    )
    assert len(angles) > 0.99 * len(truth)
    valid = angles[angles["valid"] == 1]
    assert len(valid) > 0.6 * len(truth)
    knee = np.interp(valid["time"], truth["time"], truth["left_knee_flexion_deg"])
    assert np.std(valid["left_knee_flexion_deg"] - knee) < 10.0
