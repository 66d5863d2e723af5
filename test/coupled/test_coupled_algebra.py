"""The compiled algebra against plain NumPy."""

from dataclasses import replace

import numpy as np
import pytest
from coupled_support import CONFIG, walk
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.coupled._kalman import Kalman
from ckf_gait_ros.core.coupled._state.skeleton import Skeleton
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
    kalman, transition = Kalman(SIZE), np.eye(SIZE)
    kalman.begin()
    kalman.add_noise(0, SIZE, 1.0)
    for target, source in random.integers(SIZE, size=(100, 2)).tolist():
        factor = random.normal(scale=0.3)
        kalman.add_transition(target, source, factor)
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
    np.testing.assert_allclose(
        kalman.buffers.arrays["covariance"], covariance - gain @ rows @ covariance, atol=1e-10
    )


def leader_after(count):
    simulation = walk()
    estimator, detector = CoupledEstimator(CONFIG, simulation.calibration), StepDetector(CONFIG)
    for frame in list(simulation.frames())[:count]:
        estimator.update(frame, detector.update(frame)[0])
    return estimator._bank.filters[0]


def test_the_state_grows_with_the_sensors_and_no_buffer_overflows():
    three = walk().calibration
    small, large = (Skeleton(replace(three, sensors=three.sensors * n)) for n in (1, 3))
    assert large.layout.size - small.layout.size == 6 * 22
    large.kalman.begin()
    large.kalman.add_noise(0, large.layout.size, 1.0)
    for _ in range(5):
        large.anchor()
    large.kalman.propagate()
    assert large.kalman.links == 5 * 9 * 8
    variances = np.diag(large.kalman.buffers.arrays["covariance"])
    assert [variances[sensor.at_position] for sensor in large.sensors] == [0.0] + [2.0] * 8


def test_the_covariance_stays_symmetric_and_positive():
    covariance = np.array(leader_after(1200).kalman.buffers.arrays["covariance"])
    assert np.array_equal(covariance, covariance.T)
    assert np.linalg.eigvalsh(covariance).min() > -1e-12
    assert covariance.max() < 0.1
