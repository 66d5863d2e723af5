"""Regression guards on the real recordings, a little above what docs/accuracy.md reports."""

import functools

import numpy as np
import pytest
from coupled_support import cached_runner
from shared_data import shared

from evaluation.alterations import frames_of, resampled
from evaluation.recordings import Recording
from evaluation.scoring import compare, figures, in_walking
from evaluation.studies.restarts import restarts, swing_peaks_deg
from evaluation.studies.walking import distance_error
from evaluation.trial import Trial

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
STROKES = [f"stroke_0{number}" for number in range(1, 5)]
RUNNER = cached_runner(settings={"coupled.trust_standing_start": True})  # none starts on a seat


@functools.cache
def run(name):
    recording = Recording(shared(f"recordings/{name}"))
    return recording, RUNNER.trial(recording)


@pytest.mark.parametrize("name", LIMITS)
def test_walking(name):
    recording, trial = run(name)
    rows = compare(recording, trial)
    live, offline = in_walking(rows), in_walking(RUNNER.rows(recording, "offline"))
    np.testing.assert_array_less([live.knee, live.hip, offline.knee, offline.hip], LIMITS[name])
    settled = in_walking(rows, from_s=3.0)  # a start in mid-walk may take this long
    assert min(settled.valid, offline.valid) > 95.0
    assert live.cover > 85.0


@pytest.mark.parametrize(
    ("name", "limit"), [("neura_s02_ankle", 5.5), ("qmt_sit_and_fast_gait", 7.0)]
)
def test_with_the_offset_left_in(name, limit):
    rows = compare(*run(name))
    assert max(figures(rows).knee, figures(rows).hip) < limit
    assert rows.valid.mean() > 0.98


def test_fast_gait_stays_valid_at_40_hz():
    recording, _ = run("qmt_sit_and_fast_gait")
    frames = frames_of(resampled(recording.table(), 40.0))
    trial = Trial.self_calibrated(frames, RUNNER.config(recording))
    assert in_walking(compare(recording, trial)).valid > 85.0


@pytest.mark.parametrize("name", [name for name in LIMITS if name.startswith("neura")])
def test_travelled_distance(name):
    assert abs(distance_error(*run(name))) < 0.02


@pytest.mark.parametrize("name", ["parkinson_pt3_visit12", *STROKES])
def test_impaired_gait_stays_valid_and_plausible(name):
    trial = run(name)[1]
    knees = np.degrees(trial.motion.angles[trial.valid][:, [3, 7]])
    assert trial.valid.mean() > 0.95
    assert np.percentile(knees, 1) > -10.0
    assert np.percentile(knees, 99) < 80.0


@functools.lru_cache(maxsize=1)
def stroke(name):
    """With the default settings."""
    recording = run(name)[0]
    return RUNNER.frames(recording), recording.config({}), RUNNER.calibration(recording)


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
        (frames, _, calibration), (recording, trial) = stroke(name), run(name)
        without = RUNNER.config(recording).updated({"coupled.observer": False})
        on, off = swing_peaks_deg(trial), swing_peaks_deg(Trial.run(frames, without, calibration))
        assert abs(on - off)[on.argmin()] < 3.0
