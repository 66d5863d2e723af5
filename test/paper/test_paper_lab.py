import math

import numpy as np
import pytest
from paper_support import degrees, estimated, knee_rmse_deg, simulated, valid
from shared_data import recorded_frames, shared

from ckf_gait_ros.analysis.metrics import Motion, compare
from ckf_gait_ros.analysis.reference import load_motion
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.errors import CalibrationError
from ckf_gait_ros.core.paper.lab import calibrate_with_reference, mounting_from_pose, search_heading


def apart_deg(p, q):
    return math.degrees(vec.norm(vec.to_rotation_vector(vec.multiply(p, vec.conjugate(q)))))


def test_mounting_from_one_known_pose_or_from_many():
    mounting, sensor = vec.from_rotation_vector((1, -2, 0.5)), vec.from_rotation_vector((0, 1, 2))
    turn = vec.from_rotation_vector((0.0, 0.0, 0.9))
    segment = np.array(vec.multiply(turn, vec.multiply(sensor, mounting)))
    assert apart_deg(mounting_from_pose(sensor, segment, 0.9), mounting) < 1e-6
    rows = [segment, -segment, [math.nan] * 4]
    assert apart_deg(mounting_from_pose([sensor] * 3, rows, 0.9), mounting) < 1e-6


@pytest.mark.parametrize("heading", [-3.0, -0.87, 0.0, 2.0])
def test_the_heading_search_finds_any_turn_through_noise_and_gaps(heading):
    walk = simulated()
    ankle = walk.positions[:, 3]
    acc = np.gradient(np.gradient(ankle, 0.01, axis=0), 0.01, axis=0)
    turn = vec.from_rotation_vector((0.0, 0.0, heading))
    markers = ankle + np.random.default_rng(0).normal(scale=0.001, size=ankle.shape)
    markers[300:350] = np.nan
    found = search_heading(walk.time_s, [vec.unrotate(turn, tuple(a)) for a in acc], markers)
    assert found == pytest.approx(heading, abs=0.01)


def test_a_simulated_lab_gets_the_true_calibration_and_its_own_world():
    walk = simulated()
    frames = list(walk.frames())
    lab = calibrate_with_reference(
        frames, walk.positions, walk.orientations, height_m=1.5, pose_rows=slice(0, 50)
    )
    for ours, true in zip(lab.calibration.sensors, walk.calibration.sensors, strict=True):
        assert apart_deg(ours.mounting, true.mounting) < 5.0
    assert lab.calibration.body.thigh_m == pytest.approx(walk.calibration.body.thigh_m)
    estimates = estimated(frames, lab.calibration, headings=lab.headings)
    assert knee_rmse_deg(estimates, walk.angles) < 10.0
    assert apart_deg(estimates[-1].pose.orientations[0], tuple(walk.orientations[-1, 0])) < 2.0


def test_a_real_walk_with_bad_magnetic_headings():
    frames = recorded_frames("neura_s02_ankle")
    optical = load_motion(shared("recordings/neura_s02_ankle"))
    time_s = np.array([frame.stamp_ns for frame in frames]) * 1e-9
    known = optical.at(time_s)
    lab = calibrate_with_reference(frames, known.positions, known.orientations, height_m=1.64)
    assert math.degrees(lab.headings[2] - lab.headings[1]) > 50.0
    estimates = estimated(frames, lab.calibration, headings=lab.headings)
    angles = np.where(valid(estimates)[:, None], np.radians(degrees(estimates)), np.nan)
    metrics = compare(Motion(time_s=time_s, angles=angles), optical)
    assert metrics.valid_share > 0.95
    assert math.degrees(metrics.joints["knee_flexion"].rmse) < 10.0
    assert math.degrees(metrics.joints["hip_flexion"].rmse) < 10.0


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p, q: (p[1:], q), "positions must have the shape"),
        (lambda p, q: (p * 0.0, q), "pelvis: the reference hardly moves"),
        (lambda p, q: (p, q * np.nan), "pelvis: the reference has no orientation"),
        (lambda p, q: (np.roll(p, 15, axis=0), q), "check the reference's clock"),
    ],
)
def test_a_useless_reference_is_refused(spoil, message):
    walk = simulated()
    with pytest.raises(CalibrationError, match=message):
        calibrate_with_reference(
            list(walk.frames()), *spoil(walk.positions, walk.orientations), height_m=1.72
        )
