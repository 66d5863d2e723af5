"""Regression guards on the real recordings, a little above what docs/accuracy.md reports."""

import functools

import _trials as trials
import gait_events
import numpy as np
import pytest
from shared_data import shared

# Live knee and hip, then offline: degrees in walking, offset removed.
LIMITS = {
    "kuopio_walk": (2.8, 2.5, 2.7, 2.3),
    "neura_s01_moving_start": (5.7, 3.9, 4.9, 2.9),
    "neura_s02_ankle": (4.5, 4.1, 4.2, 3.6),
    "neura_s02_shin": (4.2, 3.9, 3.9, 3.4),
    "parkinson_pt5_visit27": (4.2, 4.0, 3.6, 3.2),
    "parkinson_pt6_visit27": (2.4, 2.2, 2.1, 1.8),
    "parkinson_pt6_visit50": (2.9, 2.8, 2.7, 2.6),
    "qmt_sit_and_fast_gait": (4.2, 4.2, 3.5, 3.4),
}


@functools.cache
def run(name):
    folder = shared(f"recordings/{name}")
    frames, config = trials.read_frames(folder), trials.config_for(folder)
    config = config.updated({"coupled.trust_standing_start": True})  # none starts on a seat
    return folder, frames, config, trials.live(frames, config)


@pytest.mark.parametrize("name", LIMITS)
def test_walking(name):
    folder, frames, config, trial = run(name)
    reference = trials.reference_of(folder)
    live, offline = trial.walking(reference), trials.smoothed(frames, config).walking(reference)
    np.testing.assert_array_less([live.knee, live.hip, offline.knee, offline.hip], LIMITS[name])
    settled = trials.reference_of(folder, from_s=3.0)  # a start in mid-walk may take this long
    assert min(trial.walking(settled).valid, offline.valid) > 0.95
    assert trial.covered(reference) > 0.85


@pytest.mark.parametrize(
    ("name", "limit"), [("neura_s02_ankle", 5.5), ("qmt_sit_and_fast_gait", 7.0)]
)
def test_with_the_offset_left_in(name, limit):
    folder, _, _, trial = run(name)
    reference = trials.reference_of(folder, walking=False)
    assert max(trial.with_offset(reference)) < limit
    assert trial.against(reference).valid_share > 0.98


def test_fast_gait_stays_valid_at_40_hz():
    folder, _, config, _ = run("qmt_sit_and_fast_gait")
    frames = gait_events.frames_of(gait_events.resampled(gait_events.read_table(folder), 40.0))
    assert trials.live(frames, config).walking(trials.reference_of(folder)).valid > 0.85


@pytest.mark.parametrize("name", [name for name in LIMITS if name.startswith("neura")])
def test_travelled_distance(name):
    folder, _, _, trial = run(name)
    reference = trials.load_motion(folder / "optical.csv")
    assert abs(trial.against(reference).distance_deviation["pelvis"]) < 0.02


@pytest.mark.parametrize(
    "name", ["parkinson_pt3_visit12", "stroke_01", "stroke_02", "stroke_03", "stroke_04"]
)
def test_impaired_gait_stays_valid_and_plausible(name):
    trial = run(name)[3]
    knees = np.degrees(trial.motion.angles[trial.valid][:, [3, 7]])
    assert trial.valid.mean() > 0.95
    assert np.percentile(knees, 1) > -10.0
    assert np.percentile(knees, 99) < 80.0
