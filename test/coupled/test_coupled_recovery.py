"""Starts, upsets and misplaced sensors, in a walk whose stride lasts about a second."""

import numpy as np
import pytest
from checks import nonempty
from coupled_support import CONFIG, live, long_walk
from hypothesis import given, settings
from hypothesis import strategies as st
from shared_data import recorded_frames
from stand_ins import frames_like
from upsets import (
    altered,
    departure_deg,
    faults,
    seconds,
    slipped,
    swapped,
    valid,
    with_dropout,
)

from ckf_gait_ros.core import offline
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.errors import CalibrationError
from ckf_gait_ros.core.estimate import Status
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import LEFT_SHANK, PELVIS, RIGHT_SHANK, SENSORS, ImuSample


@pytest.mark.parametrize("start", range(600, 730, 13))
def test_a_start_anywhere_in_the_stride(start):
    frames, calibration, undisturbed = long_walk()
    estimates = live(frames[start : start + 500], calibration)
    assert valid(estimates)[320:].all()  # 2.5 s; docs/accuracy.md has the distribution
    assert departure_deg(estimates, undisturbed[start : start + 500]).max() < 15.0


@pytest.mark.parametrize(
    ("sensor", "kick"), [(PELVIS, (5.0, 5.0, 15.0)), (LEFT_SHANK, (15.0, 15.0, 0.0))]
)
def test_it_notices_lost_track_and_recovers_within_two_strides(sensor, kick):
    frames, calibration, undisturbed = long_walk()
    kicked = altered(frames, sensor, lambda s: s._replace(acc=vec.add(s.acc, kick)), 8.3, 8.4)
    estimates, time_s = live(kicked, calibration), seconds(frames)
    lost_s = time_s[[estimate.status is Status.LOST for estimate in estimates]]
    assert 8.3 <= lost_s.min() < 8.8
    assert lost_s.max() < 10.5
    assert departure_deg(estimates, undisturbed)[time_s > lost_s.min()].max() < 15.0


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from([1.0, 30.0, 1e6, 1e160]))
def test_garbage_never_gives_an_impossible_pose_as_valid(seed, size):
    frames, calibration, _ = long_walk()
    random = np.random.default_rng(seed)

    def garbage(sample):
        acc, gyr = random.normal(scale=size, size=(2, 3)).tolist()
        return ImuSample(sample.stamp_ns, tuple(acc), tuple(gyr))

    estimates = live(altered(frames[:700], seed % 3, garbage, 3.0, 4.0), calibration)
    assert valid(estimates).any()
    for estimate in estimates:
        if estimate.valid:
            assert np.isfinite([*estimate.rates, *estimate.stddevs]).all()
            assert np.isfinite(estimate.pose.positions).all()
            assert all(-13.0 < knee < 160.0 for knee in np.degrees(estimate.angles[3::4]))


@pytest.mark.parametrize(
    ("sensor", "turn_deg"),
    [(LEFT_SHANK, (0, 0, 90)), (RIGHT_SHANK, (0, 20, 0)), (PELVIS, (0, 30, 0))],
)
def test_a_slipped_strap_is_named_and_calibrated_anew(sensor, turn_deg):
    frames, calibration, undisturbed = long_walk()
    pipeline, time_s = Pipeline(CONFIG, calibration), seconds(frames)
    estimates = [
        pipeline.update(f).estimate for f in slipped(frames, calibration, sensor, 8.0, turn_deg)
    ]
    fault = next(estimate for estimate in estimates if estimate.status is Status.SENSOR_FAULT)
    assert 8.0 < fault.stamp_ns * 1e-9 < 10.5
    assert f"no longer fits {SENSORS[sensor]}:" in fault.reason
    assert any("slipped" in notice for notice in pipeline.tracker.take_notices())
    assert nonempty(valid(estimates)[time_s > 17.0]).all()
    assert departure_deg(estimates, undisturbed)[time_s > 10.5].max() < 15.0


@pytest.mark.parametrize("after_s", [1.0, 2.5, 4.0])
@pytest.mark.parametrize(("sensor", "turn_deg"), [(RIGHT_SHANK, (0, 22, 0)), (PELVIS, (0, 30, 0))])
def test_a_dropout_does_not_erase_a_slip(sensor, turn_deg, after_s):
    frames, calibration, undisturbed = long_walk()
    upset = with_dropout(slipped(frames, calibration, sensor, 8.0, turn_deg), 8.0 + after_s)
    estimates, time_s = live(upset, calibration), seconds(frames)
    assert any(f"no longer fits {SENSORS[sensor]}:" in estimate.reason for estimate in estimates)
    assert departure_deg(estimates, undisturbed)[time_s > 10.5].max() < 15.0
    assert estimates[-1].valid


def test_smoothing_does_not_make_a_doubted_frame_valid():
    frames, calibration, _ = long_walk()
    moved = slipped(frames[:1500], calibration, PELVIS, 8.0, (0, 22, 0))
    doubted = ["may have moved" in estimate.reason for estimate in live(moved, calibration)]
    smoothed = [output.estimate for output in offline.process(moved.copy, CONFIG, calibration)]
    assert any(doubted)
    assert not valid(smoothed)[doubted].any()


def test_a_doubt_withholds_the_angles_and_keeps_the_calibration():
    frames, calibration, _ = long_walk()
    pipeline, time_s = Pipeline(CONFIG, calibration), seconds(frames)
    moved = slipped(frames, calibration, PELVIS, 8.0, (0, 30, 0))
    estimates = []
    for frame in slipped(moved, calibration, PELVIS, 10.1, (0, -30, 0)):
        estimates.append(pipeline.update(frame).estimate)
        assert pipeline.tracker.calibration.refined
    assert faults(estimates).any()
    assert nonempty(valid(estimates)[time_s > 14.0]).all()


@pytest.mark.parametrize("dropout_s", [2.0, 5.0])
def test_swapped_legs_are_caught_across_a_dropout(dropout_s):
    frames, calibration, _ = long_walk()
    estimates = live(with_dropout(swapped(frames[:2000]), dropout_s), calibration)
    assert not valid(estimates).any()
    assert "left and right sensors seem swapped" in estimates[-1].reason


@pytest.mark.parametrize("saved", [False, True])
def test_swapped_legs_are_reported_and_never_valid(saved):
    frames, calibration, _ = long_walk()
    estimates = live(swapped(frames[:1800]), calibration if saved else None)
    assert not valid(estimates).any()
    assert estimates[-1].status is Status.SENSOR_FAULT
    assert "left and right sensors seem swapped" in estimates[-1].reason


def test_swapped_legs_with_like_mountings_are_caught_by_the_sway():
    frames = recorded_frames("neura_s01_moving_start")  # its sensors' axes are the segments'
    estimates = live(swapped(frames), offline.calibrate(lambda: frames, CONFIG))
    assert not nonempty(valid(estimates)[350:]).any()
    assert any("swapped" in estimate.reason for estimate in estimates)


@pytest.mark.parametrize("name", ["kuopio_walk", "parkinson_pt5_visit27", "stroke_03"])
def test_calibrate_refuses_swapped_legs(name):
    frames = swapped(frames_like(name)[:2500])
    with pytest.raises(CalibrationError, match="swapped"):
        offline.calibrate(lambda: frames, CONFIG)


@pytest.mark.parametrize("resume", [300, 699, 1000])
def test_it_never_integrates_across_a_jump_that_no_epoch_marks(resume):
    frames, calibration, _ = long_walk()
    estimates = live(frames[:700] + frames[resume : resume + 5], calibration)
    assert estimates[699].valid
    assert estimates[700].status is Status.STARTING


@pytest.mark.parametrize("estimator", ["coupled", "paper"])
def test_the_pelvis_never_jumps_across_faults_and_epochs(estimator):
    frames, calibration, _ = long_walk()
    broken = [
        *frames[:700],
        *(frame._replace(fault="unplugged") for frame in frames[700:760]),
        *frames[760:1400],
        *(frame._replace(epoch=1, stamp_ns=frame.stamp_ns - 10**10) for frame in frames[1400:]),
    ]
    estimates = live(broken, calibration, CONFIG.updated({"estimator": estimator}))
    assert {(e.status, e.reason) for e in estimates[700:760]} == {
        (Status.SENSOR_FAULT, "unplugged")
    }
    assert not estimates[1400].valid
    assert estimates[-1].valid
    pelvis = np.array([estimate.pose.positions[0] for estimate in estimates if estimate.pose])
    assert np.linalg.norm(np.diff(pelvis, axis=0), axis=1).max() < 0.04
