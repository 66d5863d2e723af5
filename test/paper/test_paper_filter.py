import math
import runpy
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from paper_support import simulated
from shared_data import shared

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.paper.filter import PaperFilter
from ckf_gait_ros.core.parameters.paper import PaperParameters

BASELINE = Path(__file__).resolve().parents[2] / "benchmarks" / "dense_baseline.py"
DenseFilter = runpy.run_path(str(BASELINE))["DenseFilter"]


@pytest.mark.parametrize("run", ["s01_walk", "s02_walk"])
def test_matches_the_authors_output(run):
    folder = shared(f"paper_runs/{run}")
    setup = yaml.safe_load((folder / "setup.yaml").read_text())
    inputs = np.loadtxt(folder / "inputs.csv", delimiter=",", skiprows=1)
    expected = np.loadtxt(folder / "expected.csv", delimiter=",", skiprows=1)
    parameters = PaperParameters(
        limiter_variance_m2=setup["limiter_variance_m2"],
        knee_max_deg=setup["knee_max_deg"],
        **{f"{side}_knee_min_deg": least for side, least in setup["knee_min_deg"].items()},
    )
    lengths = {
        f"{side}_{part}": value
        for part in ("thigh_m", "shank_m")
        for side, value in setup[part].items()
    }
    ckf = PaperFilter(
        parameters,
        Body(height_m=1.64, hip_width_m=setup["hip_width_m"], **lengths),
        list(setup["initial_position_m"].values()),
        list(setup["initial_velocity_m_s"].values()),
    )
    angles, poses = [], []
    for row in inputs:
        sensors = row[1:22].reshape(3, 7)
        ckf.step(0.01, sensors[:, :3], sensors[:, 3:], row[22:] == 1)
        angles.append(ckf.angles())
        poses.append(ckf.pose())

    assert np.sqrt(np.mean((np.degrees(angles) - expected[:, 1:9]) ** 2, axis=0)).max() < 0.05
    apart = np.array([pose.positions for pose in poses]) - expected[:, 9:30].reshape(-1, 7, 3)
    assert np.linalg.norm(apart, axis=2).max() < 0.002
    quats = np.array([pose.orientations for pose in poses])
    cosines = np.abs(np.sum(quats * expected[:, 30:].reshape(-1, 5, 4), axis=2))
    assert cosines.min() > math.cos(math.radians(0.25))


def true_inputs(first, count):
    """The start, and the steps, of a simulated walk's true joints."""
    walk = simulated()
    points = walk.positions[:, [0, 3, 6]]
    velocities = np.gradient(points, 0.01, axis=0)
    acc = np.gradient(velocities, 0.01, axis=0)
    resting = np.linalg.norm(velocities[:, 1:], axis=2) < 0.05
    rows = range(first + 1, first + 1 + count)
    steps = [(0.01, acc[i], walk.orientations[i, ::2], resting[i]) for i in rows]
    return (walk.calibration.body, points[first], velocities[first]), steps


CHANGES = {
    "initial_variance": 0.1,
    "acc_variance_m2_s4": 10.0,
    "pelvis_xy_variance_m2": 1.0,
    "pelvis_z_variance_m2": 0.01,
    "zero_velocity_variance_m2_s2": 0.1,
    "floor_variance_m2": 0.01,
    "limiter_variance_m2": 1e4,
    "left_knee_min_deg": 20.0,
    "right_knee_min_deg": 20.0,
    "knee_max_deg": 50.0,
    "constraint_weakening": 1.0,
    "constraint_decay": 0.2,
    "constraint_stop_ratio": 1e4,
    "constraint_stop_variance_m2": 1e-2,
    "constraint_max_rounds": 1,
}


@pytest.mark.parametrize("name", CHANGES)
def test_each_constant_acts_as_in_the_dense_equations(name):
    start, steps = true_inputs(250, 120)
    parameters = PaperParameters(**{name: CHANGES[name]})
    ours, dense = PaperFilter(parameters, *start), DenseFilter(parameters, *start)
    usual = PaperFilter(PaperParameters(), *start)
    for row, (_, *inputs) in enumerate(steps):
        for ckf in (ours, dense, usual):
            ckf.step(0.008 + 0.002 * (row % 3), *inputs)
    np.testing.assert_allclose(ours.state(), dense.x, atol=1e-7)
    np.testing.assert_allclose(ours.covariance(), dense.P, atol=1e-9)
    assert np.abs(np.subtract(ours.state(), usual.state())).max() > 1e-5


@given(
    first=st.integers(0, 500),
    seed=st.integers(0, 2**32 - 1),
    noise_m_s2=st.floats(0.0, 3.0),
    most_deg=st.floats(50.0, 180.0),
)
def test_thigh_length_hinge_and_knee_range_hold_under_noise(first, seed, noise_m_s2, most_deg):
    start, steps = true_inputs(first, 150)
    body, random = start[0], np.random.default_rng(seed)
    ckf = PaperFilter(PaperParameters(knee_max_deg=most_deg), *start)
    for dt_s, acc, orientations, contacts in steps:
        ckf.step(dt_s, acc + random.normal(scale=noise_m_s2, size=(3, 3)), orientations, contacts)
        (points, segments), angles = ckf.pose(), ckf.angles()
        for side in (0, 1):
            thigh = vec.sub(points[1 + 3 * side], points[2 + 3 * side])
            assert vec.norm(thigh) == pytest.approx(body.thigh_m[side], abs=0.005)
            assert abs(vec.dot(thigh, vec.y_axis(segments[2 + 2 * side]))) < 0.001
            assert -0.5 < math.degrees(angles[3 + 4 * side]) < most_deg + 0.5


def test_rows_that_repeat_each_other_leave_the_state_finite():
    # A thigh along the knee's axis makes its length and the hinge one and the same row.
    body = Body.from_height(1.72)
    ankles = [(0.0, side * 0.5, -body.left_shank_m) for side in (1, -1)]
    ckf = PaperFilter(PaperParameters(), body, [(0.0, 0.0, 0.0), *ankles])
    ckf.step(0.01, np.zeros((3, 3)), [(1.0, 0.0, 0.0, 0.0)] * 3, (True, True))
    assert np.abs(ckf.state()).max() < 10.0


@pytest.mark.parametrize("positions", [np.zeros((2, 3)), np.zeros((3, 2)), np.full((3, 3), np.nan)])
def test_a_bad_first_state_is_refused(positions):
    with pytest.raises(GaitError, match="three finite positions"):
        PaperFilter(PaperParameters(), Body.from_height(1.72), positions)
