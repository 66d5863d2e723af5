"""The compiled algebra against plain NumPy, and the Jacobians against finite differences."""

import numpy as np
import pytest
from coupled_support import CONFIG, walk
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.coupled._kalman import Kalman
from ckf_gait_ros.core.coupled._skeleton import Skeleton
from ckf_gait_ros.core.coupled.estimator import CoupledEstimator
from ckf_gait_ros.core.step_detector import StepDetector

SIZE = 72
SEEDS = st.integers(0, 10_000)


def errors_of(kalman):
    return np.concatenate([kalman.error3(i) for i in range(0, SIZE, 3)])


@given(SEEDS)
def test_quaternions_agree_with_scipy(seed):
    a, b, point = np.random.default_rng(seed).normal(size=(3, 3))
    p, q = vec.from_rotation_vector(tuple(a)), vec.from_rotation_vector(tuple(b))
    first, second = Rotation.from_rotvec(a), Rotation.from_rotvec(b)
    assert vec.rotate(vec.multiply(p, q), tuple(point)) == pytest.approx(
        (first * second).apply(point)
    )
    assert vec.euler_yxz(p, q) == pytest.approx((first.inv() * second).as_euler("YXZ"))
    rebuilt = vec.from_axes(vec.x_axis(p), vec.y_axis(p), vec.z_axis(p))
    assert vec.to_rotation_vector(rebuilt) == pytest.approx(first.as_rotvec())
    assert vec.rotate(vec.between(tuple(a), tuple(b)), vec.unit(tuple(a))) == pytest.approx(
        vec.unit(tuple(b))
    )


@given(SEEDS)
def test_sparse_steps_equal_the_dense_kalman_filter(seed):
    random = np.random.default_rng(seed)
    kalman, transition = Kalman(), np.eye(SIZE)
    kalman.begin()
    kalman.add_noise(0, SIZE, 1.0)
    for target, source in random.integers(SIZE, size=(100, 2)).tolist():
        factor = random.normal(scale=0.3)
        kalman.couple(target, source, factor)
        transition[target] += factor * transition[source]
    kalman.propagate()
    covariance = transition @ transition.T
    rows, residuals = np.zeros((7, SIZE)), random.normal(scale=0.1, size=7)
    for row, residual in zip(rows, residuals, strict=True):
        kalman.new_row()
        for index in random.integers(SIZE, size=9).tolist():
            value = random.normal()
            kalman.add(index, value)
            row[index] += value
        assert kalman.row_variance() == pytest.approx(row @ covariance @ row)
        kalman.measure(residual, 0.5, 1.0)
    kalman.finish()

    gain = np.linalg.solve(rows @ covariance @ rows.T + 0.25 * np.eye(7), rows @ covariance).T
    np.testing.assert_allclose(errors_of(kalman), gain @ residuals, atol=1e-10)
    np.testing.assert_allclose(kalman.covariance, covariance - gain @ rows @ covariance, atol=1e-10)


def leader_after(count):
    simulation = walk()
    estimator, detector = CoupledEstimator(CONFIG, simulation.calibration), StepDetector(CONFIG)
    for frame in list(simulation.frames())[:count]:
        estimator.update(frame, detector.update(frame)[0])
    return estimator._follower.filters[0]


@pytest.mark.parametrize(
    "name",
    [
        *("length_row", "hinge_row", "knee_row", "hip_row", "adduction_row"),
        *("raise_row", "reported_knee_row", "reported_hip_row"),
    ],
)
def test_each_row_is_the_slope_of_its_quantity(name):
    walking = leader_after(530).skeleton
    skeleton = Skeleton(walk().calibration)
    for ours, theirs in (
        (skeleton.pelvis, walking.pelvis),
        (skeleton.left.shank, walking.left.shank),
    ):
        ours.position, ours.orientation = theirs.position, theirs.orientation
        ours.refresh()
    skeleton.refresh()
    kalman, row = skeleton.kalman, getattr(skeleton.left, name)
    # With P = I, a measurement that asks for a small change moves the state along the row.
    kalman.begin()
    kalman.add_noise(0, SIZE, 1.0)
    before = row()
    kalman.measure(1e-6, 1e-9, 1.0)
    skeleton.correct()
    assert row() - before == pytest.approx(1e-6, rel=1e-4)


def test_the_covariance_stays_symmetric_and_positive():
    covariance = np.array(leader_after(1200).kalman.covariance)
    assert np.array_equal(covariance, covariance.T)
    assert np.linalg.eigvalsh(covariance).min() > -1e-12
    assert covariance.max() < 0.1
