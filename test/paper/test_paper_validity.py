"""The paper's estimator is not valid where its assumptions fail."""

import math

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from paper_support import changed, estimated, knee_rmse_deg, simulated, valid

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.paper.estimator import PaperEstimator
from ckf_gait_ros.core.paper.variance_detector import VarianceDetector
from ckf_gait_ros.core.samples import FootContacts
from ckf_gait_ros.sim.activities import Sit, SitDown, Squat, Stairs, Stand, StandUp, Walk

WALK = Walk(6.0, speed_m_s=1.0)


@pytest.mark.parametrize(
    ("activities", "delay_s", "word"),
    [
        ((SitDown(), Sit(60.0)), 1.0, "sit"),
        ((SitDown(5.0), Sit(5.0)), 2.0, "sit"),
        ((Squat(), Squat()), 1.0, "crouch"),
        ((Stairs(8),), 3.0, "climb"),
        ((Stairs(-8),), 3.0, "climb"),
    ],
)
def test_not_valid_until_the_wearer_walks_on_the_level_again(activities, delay_s, word):
    session = simulated(Stand(2.0), *activities, WALK, rate_hz=50.0)
    estimates, time_s = estimated(session.frames(), session.calibration), session.time_s
    during = (time_s > session.spans[1].start_s + delay_s) & (time_s < session.spans[-2].end_s)
    assert valid(estimates)[(time_s > 0.5) & (time_s < 2.0)].all()
    assert not valid(estimates)[during].any()
    assert word in estimates[np.flatnonzero(during)[-1]].reason
    assert valid(estimates)[-100:].mean() > 0.95
    assert knee_rmse_deg(estimates[-100:], session.angles[-100:]) < 12.0


def test_a_seated_start_is_not_taken_for_standing_even_while_rising():
    session = simulated(Sit(3.0), StandUp(), WALK)
    tracked = valid(estimated(session.frames(), session.calibration))
    assert not tracked[session.time_s < session.spans[1].end_s].any()
    assert tracked[-100:].all()


def test_a_foot_without_contacts_is_named():
    walk = simulated()
    estimator = PaperEstimator(Config(), walk.calibration)
    for frame, (left, _) in zip(walk.frames(), walk.on_ground.tolist(), strict=True):
        feet = (left, frame.stamp_ns < 1e9)
        estimate = estimator.update(frame, FootContacts(frame.stamp_ns, feet, feet))
        assert not (estimate.valid and frame.stamp_ns > 3.6e9)
    assert "right foot" in estimate.reason


def test_an_orientation_that_disagrees_with_gravity_is_named():
    walk = simulated(Stand(4.0))
    forward = vec.rotate(tuple(walk.quat[0, 1]), vec.x_axis(walk.calibration.sensors[1].mounting))
    tilt = vec.from_rotation_vector(vec.scale(forward, 0.4))

    def tilted(sensor, sample):
        wrong = sensor == 1 and sample.stamp_ns > 1e9
        return sample._replace(quat=vec.multiply(tilt, sample.quat)) if wrong else sample

    estimates = estimated([changed(frame, tilted) for frame in walk.frames()], walk.calibration)
    assert not valid(estimates)[200:].any()
    assert "left_shank" in estimates[-1].reason


@settings(max_examples=15, phases=[Phase.generate])
@given(
    row=st.integers(60, 300),
    count=st.integers(1, 40),
    sensor=st.integers(0, 2),
    field=st.sampled_from(["acc", "gyr"]),
    value=st.floats(-200.0, 200.0) | st.sampled_from([math.nan, math.inf, 1e30]),
    driver=st.booleans(),
)
def test_a_valid_pose_is_possible_whatever_comes_in(row, count, sensor, field, value, driver):
    walk = simulated()

    def spoilt(index, sample):
        sample = sample if driver else sample._replace(quat=None)
        hit = index == sensor and 0 <= sample.stamp_ns // 10_000_000 - row < count
        return sample._replace(**{field: (value, -value, value)}) if hit else sample

    frames = [changed(frame, spoilt) for frame in list(walk.frames())[:450]]
    tracked = [estimate for estimate in estimated(frames, walk.calibration) if estimate.valid]
    assert tracked
    points = np.array([estimate.pose.positions for estimate in tracked])
    angles = np.degrees([estimate.angles for estimate in tracked])
    assert np.isfinite([estimate.rates for estimate in tracked]).all()
    thighs = np.linalg.norm(points[:, [1, 4]] - points[:, [2, 5]], axis=2)
    assert np.abs(thighs - walk.calibration.body.thigh_m).max() < 0.02
    assert -2.0 < angles[:, [3, 7]].min() <= angles[:, [3, 7]].max() < 160.0


def test_the_filter_starts_again_after_its_state_is_ruined():
    walk = simulated()
    detector = VarianceDetector(Config().paper)
    estimator = PaperEstimator(Config(), walk.calibration)
    for row, frame in enumerate(walk.frames()):
        if row == 200:
            estimator.filter.step(0.01, np.full((3, 3), np.nan), np.eye(4)[:3], (False, False))
        estimate = estimator.update(frame, detector.update(frame)[0])
        assert not (estimate.valid and 200 <= row < 250)
    assert estimate.valid
