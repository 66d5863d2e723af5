"""The evaluation tool keeps test people apart, scores known errors, and is never stale."""

import numpy as np
import pandas as pd
import pytest

from ckf_gait_ros.analysis.metrics import Motion
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.estimate import Status
from ckf_gait_ros.sim.activities import Stand
from ckf_gait_ros.sim.wearer import simulate
from evaluation import cache
from evaluation.people import ROLES
from evaluation.recordings import ANGLES, Recording, find
from evaluation.scoring import compare, figures
from evaluation.trial import Trial
from training.sources import FOLDS


def folders(place, *names):
    for name in names:
        (place / name).mkdir()
        (place / name / "about.yaml").write_text("height_m: null")
    return [place]


def test_a_test_person_is_left_out_unless_asked_for(tmp_path):
    places = folders(tmp_path, "daily_1_walk_1", "daily_3_walk_1")
    assert [each.name for each in find(places, ["*"], ["train", "tune"])] == ["daily_1_walk_1"]
    assert [each.name for each in find(places, ["*"], ["test"])] == ["daily_3_walk_1"]
    with pytest.raises(GaitError, match="needs --role test"):
        find(places, ["daily_3_*"], ["train", "tune"])


def test_a_person_with_no_role_is_an_error(tmp_path):
    with pytest.raises(GaitError, match=r"daily_12_walk_1 has no role.*people\.py"):
        find(folders(tmp_path, "daily_12_walk_1"), ["*"], ["tune"])


def test_the_folds_hold_exactly_the_people_in_training():
    trained = {person for person, role in ROLES.items() if role == "train"}
    assert trained == {person for people in FOLDS.values() for person in people}


def test_known_errors_give_known_figures(tmp_path):
    folders(tmp_path, "daily_1_walk_1")
    recording, time_s = Recording(tmp_path / "daily_1_walk_1"), np.arange(1000) / 100
    for path in recording.sensor_files:
        still = {f"{kind}_{axis}": 0.0 for kind in ("acc", "gyr") for axis in "xyz"}
        pd.DataFrame({"time": time_s, **still}).to_csv(path, index=False)
    true_deg = np.where(time_s < 1.0, 0.0, 20.0)
    reference = pd.DataFrame({"time": time_s, **dict.fromkeys(ANGLES, true_deg)})
    reference.to_csv(recording.folder / "optical.csv", index=False)

    angles, status = np.tile(true_deg[:, None], 8), np.full(1000, Status.TRACKING)
    angles[400:600, 3] += 40.0
    angles[450:550], status[450:550] = np.nan, Status.SENSOR_FAULT  # it splits the spell in two
    motion, stddevs = Motion(time_s=time_s, angles=np.radians(angles)), np.full((1000, 8), 0.1)
    trial = Trial(motion, stddevs, np.zeros((1000, 2)), status, np.zeros(1000), [])
    assert figures(compare(recording, trial))._asdict() == pytest.approx(
        {"knee": 40 / 3 / 2, "hip": 0.0, "valid": 87.5, "wrong": 100 / 9, "worst": 40.0}
        | {"alarm": 10.0, "cover": 100 - 100 / 36, "creep": 60.0, "spell_s": 0.5},
        abs=1e-6,
    )


def test_a_calibration_is_made_again_for_new_code_unless_it_is_kept(tmp_path, monkeypatch):
    calibration, made = simulate([Stand(1.0)]).calibration, []
    for code, keep in (("a", False), ("a", False), ("b", True), ("c", False)):
        monkeypatch.setattr(cache, "code_digest", lambda code=code: code)
        found = cache.calibration(
            tmp_path, lambda code=code: made.append(code) or calibration, keep
        )
        assert found.body == calibration.body
    assert made == ["a", "c"]


def test_frames_are_read_again_for_new_code_unless_they_are_kept(tmp_path, monkeypatch):
    found = []
    for index, (code, keep) in enumerate((("a", False), ("a", False), ("b", True), ("c", False))):
        monkeypatch.setattr(cache, "code_digest", lambda code=code: code)
        found += cache.frames(tmp_path / "walk.pickle", lambda index=index: [index], keep)
    assert found == [0, 0, 0, 3]
