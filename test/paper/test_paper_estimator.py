import math
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from paper_support import (
    AT_THE_ANKLES,
    KNEES,
    changed,
    degrees,
    estimated,
    knee_rmse_deg,
    simulated,
    usual_estimates,
    valid,
    without_orientation,
)

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.estimate import Status
from ckf_gait_ros.core.paper.estimator import PaperEstimator
from ckf_gait_ros.core.paper.variance_detector import VarianceDetector
from ckf_gait_ros.sim.activities import Stand, Turn, Walk

angle = st.floats(-math.pi, math.pi)
rotation = st.tuples(angle, angle, angle).map(vec.from_rotation_vector)


def turned(sample, heading):
    turn = vec.from_rotation_vector((0.0, 0.0, heading))
    return sample._replace(quat=vec.multiply(turn, sample.quat))


@pytest.mark.parametrize("driver", [True, False])
@pytest.mark.parametrize("rate_hz", [40.0, 100.0, 500.0])
def test_tracks_a_walk_at_any_rate(rate_hz, driver):
    walk = simulated(rate_hz=rate_hz)
    frames = walk.frames() if driver else map(without_orientation, walk.frames())
    estimates = estimated(frames, walk.calibration)
    assert valid(estimates)[walk.time_s > 0.5].mean() > 0.99
    assert knee_rmse_deg(estimates, walk.angles) < (9.0 if driver else 11.0)


def test_takes_the_real_time_step():
    walk = simulated(rate_hz=500.0)
    rows = np.cumsum(np.random.default_rng(0).integers(2, 11, size=len(walk.time_s)))
    rows = rows[rows < len(walk.time_s)]
    frames = list(walk.frames())
    estimates = estimated([without_orientation(frames[row]) for row in rows], walk.calibration)
    assert valid(estimates).mean() > 0.9
    assert knee_rmse_deg(estimates, walk.angles[rows]) < 10.0


@settings(max_examples=8, phases=[Phase.generate])
@given(st.tuples(angle, angle, angle), st.tuples(rotation, rotation, rotation), st.booleans())
def test_results_depend_on_neither_heading_nor_mounting(headings, turns, driver):
    walk = simulated()
    frames = list(walk.frames())[:400]

    def remounted(sensor, sample):
        turn, sample = turns[sensor], turned(sample, headings[sensor])
        acc, gyr = vec.unrotate(turn, sample.acc), vec.unrotate(turn, sample.gyr)
        return sample._replace(acc=acc, gyr=gyr, quat=vec.multiply(sample.quat, turn))

    sensors = tuple(
        replace(
            sensor,
            mounting=vec.multiply(vec.conjugate(turn), sensor.mounting),
            gyro_bias_rad_s=vec.unrotate(turn, sensor.gyro_bias_rad_s),
        )
        for sensor, turn in zip(walk.calibration.sensors, turns, strict=True)
    )
    others = [changed(frame, remounted) for frame in frames]
    if not driver:
        others = map(without_orientation, others)
    usual = usual_estimates(driver=driver)[: len(frames)]
    other = estimated(others, replace(walk.calibration, sensors=sensors))
    np.testing.assert_allclose(degrees(other), degrees(usual), atol=1e-4)
    np.testing.assert_allclose(other[-1].pose.positions, usual[-1].pose.positions, atol=1e-5)


def test_headings_that_drift_apart_are_held_together():
    walk = simulated(Stand(1.0), Walk(60.0, speed_m_s=1.0), rate_hz=50.0)
    drift_rad_s = np.radians([0.0, 0.7, -0.7])
    frames = [
        changed(frame, lambda i, sample: turned(sample, drift_rad_s[i] * sample.stamp_ns * 1e-9))
        for frame in walk.frames()
    ]
    estimates, last = estimated(frames, walk.calibration), slice(-500, None)
    assert np.abs(np.nanmean(degrees(estimates)[last, [2, 6]], axis=0)).max() < 5.0
    assert knee_rmse_deg(estimates[last], walk.angles[last]) < 10.0


@pytest.mark.parametrize(
    "has_orientation",
    [lambda row: row < 350, lambda row: row > 350, lambda row: row % 3, lambda row: row % 100 < 50],
    ids=["ends", "begins", "gaps", "comes and goes"],
)
def test_the_source_of_orientation_may_change_mid_stride(has_orientation):
    walk = simulated()
    frames = [
        frame if has_orientation(row) else without_orientation(frame)
        for row, frame in enumerate(walk.frames())
    ]
    usual, mixed = usual_estimates(driver=True), estimated(frames, walk.calibration)
    assert valid(mixed)[50:].mean() > 0.99
    assert knee_rmse_deg(mixed, walk.angles) < knee_rmse_deg(usual, walk.angles) + 2.0
    ours, theirs = (
        np.array([run[row].pose.orientations[::2] for row in np.flatnonzero(valid(mixed))])
        for run in (mixed, usual)
    )
    assert np.abs(np.sum(ours * theirs, axis=2)).min() > math.cos(math.radians(4.0 / 2))


def test_vqf_is_needed_only_without_a_drivers_orientation(monkeypatch):
    monkeypatch.setitem(sys.modules, "vqf", None)
    walk = simulated()
    assert estimated(walk.frames(), walk.calibration)[-1].valid
    with pytest.raises(GaitError, match="pip install vqf"):
        estimated(map(without_orientation, walk.frames()), walk.calibration)


@pytest.mark.parametrize("driver", [True, False])
@pytest.mark.parametrize("first", [300, 330, 360, 390])
def test_a_start_mid_stride_is_valid_only_once_it_is_right(first, driver):
    walk = simulated(Stand(1.0), Walk(9.0, speed_m_s=1.0))
    frames = list(walk.frames())[first:]
    estimates = estimated(frames if driver else map(without_orientation, frames), walk.calibration)
    begins = valid(estimates).argmax()
    assert 50 < begins < 300
    stride = slice(begins, begins + 120)
    assert knee_rmse_deg(estimates[stride], walk.angles[first:][stride]) < 13.0


def test_joint_rates_follow_the_true_rates():
    walk = simulated()
    rates = np.array([estimate.rates for estimate in usual_estimates(driver=True)])
    true = np.gradient(walk.angles, walk.time_s, axis=0)
    for knee in KNEES:
        assert np.corrcoef(rates[:, knee], true[:, knee])[0, 1] > 0.8
        assert rates[:, knee].std() == pytest.approx(true[:, knee].std(), rel=0.2)


def test_a_repeated_frame_is_not_valid_and_changes_nothing():
    walk = simulated()
    frames = list(walk.frames())
    detector = VarianceDetector(Config().paper)
    rows = [(frame, detector.update(frame)[0]) for frame in frames]
    estimator = PaperEstimator(Config(), walk.calibration)
    estimates = [estimator.update(*row) for row in rows[:300] + rows[299:]]
    assert estimates[300].status is Status.LOST
    assert estimates[-1].angles == usual_estimates(driver=True)[-1].angles


def test_thirty_minutes_keep_the_covariance_sound_and_the_pelvis_up():
    laps = (Walk(57.5, speed_m_s=1.0), Turn(180.0, speed_m_s=0.6)) * 31
    walk = simulated.__wrapped__(
        Stand(2.0), *laps, rate_hz=40.0, sensors=replace(AT_THE_ANKLES, orientation=False)
    )
    assert walk.time_s[-1] > 1800.0
    # The gyroscopes' biases are left for VQF to find.
    sensors = tuple(replace(s, gyro_bias_rad_s=(0.0, 0.0, 0.0)) for s in walk.calibration.sensors)
    detector = VarianceDetector(Config().paper)
    estimator = PaperEstimator(Config(), replace(walk.calibration, sensors=sensors))
    rows, spectra = np.full((len(walk.time_s), 2), np.nan), []
    for row, frame in enumerate(walk.frames()):
        estimate = estimator.update(frame, detector.update(frame)[0])
        if estimate.valid:
            rows[row] = estimate.pose.positions[0][2], estimate.angles[3] - walk.angles[row, 3]
        if row % 400 == 399:
            spectra.append(np.linalg.eigvalsh(estimator.filter.covariance()))

    spectra = np.array(spectra)
    assert spectra.min() > 0.0
    assert (spectra[:, -1] / spectra[:, 0]).max() < 1e6
    assert np.isfinite(rows[:, 0]).mean() > 0.99
    assert np.nanmax(np.abs(rows[:, 0] - walk.positions[:, 0, 2])) < 0.08
    early, late = rows[: 300 * 40], rows[-300 * 40 :]
    assert np.nanmean(late[:, 0]) == pytest.approx(np.nanmean(early[:, 0]), abs=0.003)
    assert math.degrees(np.nanstd(late[:, 1])) < math.degrees(np.nanstd(early[:, 1])) + 0.5 < 11.0
