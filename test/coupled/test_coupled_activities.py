"""The coupled estimator on the simulated wearer, whose truth is known."""

import functools

import numpy as np
import pytest
from coupled_support import CONFIG, KNEES, STANDING_START, calibrated, errors_deg, live, rms, walk
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from upsets import degrees, valid

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.errors import CalibrationError
from ckf_gait_ros.core.estimate import Status
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import ImuFrame, ImuSample
from ckf_gait_ros.core.streams.synchronizer import Synchronizer
from ckf_gait_ros.sim.activities import Sit, SitDown, Squat, Stand, StandUp, Walk
from ckf_gait_ros.sim.sensors import Sensors
from ckf_gait_ros.sim.wearer import simulate


@pytest.mark.parametrize("scenario", ["therapy", "stairs", "shuffle", "limp"])
def test_it_follows_every_activity(scenario):
    simulation = simulate(scenario, seed=4)
    estimates = calibrated(simulation)
    errors = errors_deg(estimates, simulation.angles)
    assert valid(estimates).mean() > 0.97
    assert rms(errors) < 3.0
    assert np.abs(errors).max() < 20.0


def test_a_slow_descent_is_not_frozen_half_way():
    script = [Stand(2), Walk(5), SitDown(7), Sit(20), StandUp(6), Stand(2), Squat(8), Stand(1)]
    simulation = simulate(script, seed=2, sensors=Sensors(acc_scale=0.97, shank_share=0.7))
    estimates = calibrated(simulation)
    errors = errors_deg(estimates, simulation.angles, KNEES)
    stated = np.degrees([estimate.stddevs for estimate in estimates if estimate.valid])[:, KNEES]
    seated = slice(1600, 3400)
    assert valid(estimates).mean() > 0.9
    assert np.abs(errors_deg(estimates[seated], simulation.angles[seated], KNEES)).max() < 8.0
    # Nothing checks the height during so slow a rise: the error grows, and so must the deviation.
    assert np.abs(errors / stated).max() < 3.0


def test_ten_minutes_seated_add_no_drift():
    simulation = simulate("long_sit", rate_hz=40.0, sensors=Sensors(acc_scale=0.97))
    estimates = calibrated(simulation)
    minutes = np.array_split(errors_deg(estimates, simulation.angles, KNEES), 10)
    assert valid(estimates).mean() > 0.99
    assert max(map(rms, minutes)) < 8.0
    assert rms(minutes[8]) < rms(minutes[1]) + 1.0


def test_a_long_walk_neither_drifts_nor_sinks():
    simulation = simulate([Stand(2), Walk(400.0, turn_deg=720)], rate_hz=50.0)
    estimates = calibrated(simulation)
    errors = errors_deg(estimates, simulation.angles, KNEES)
    heights = np.array([estimate.pose.positions[0][2] for estimate in estimates[100:]])
    assert rms(errors[-2000:]) < min(3.0, rms(errors[1000:3000]) + 0.5)
    assert np.abs(heights - simulation.positions[100:, 0, 2]).max() < 0.06


@pytest.mark.parametrize("rate_hz", [40.0, 200.0, 500.0])
@pytest.mark.parametrize("shank_share", [0.1, 0.8])
def test_any_rate_and_any_place_on_the_shank(rate_hz, shank_share):
    sensors = Sensors(shank_share=shank_share)
    simulation = simulate([Stand(2), Walk(7)], rate_hz=rate_hz, sensors=sensors)
    estimates = calibrated(simulation)
    assert valid(estimates).mean() > 0.95
    assert rms(errors_deg(estimates, simulation.angles)) < 3.0


@settings(max_examples=4)
@given(st.integers(0, 1000))
def test_the_result_does_not_depend_on_the_mounting(seed):
    turns = [Rotation.from_quat(q) for q in np.random.default_rng(seed).normal(size=(3, 4))]
    matrices = [turn.as_matrix() for turn in turns]
    frames = list(walk().frames())[:800]
    turned = [
        frame._replace(
            samples=tuple(
                ImuSample(s.stamp_ns, tuple(m @ s.acc), tuple(m @ s.gyr))
                for s, m in zip(frame.samples, matrices, strict=True)
            )
        )
        for frame in frames
    ]
    np.testing.assert_allclose(degrees(live(turned)), degrees(live(frames)), atol=0.05)


@functools.cache
def plain_walk():
    return calibrated(walk())


def test_segments_keep_their_lengths_and_the_knee_is_a_hinge():
    body = walk().calibration.body
    for estimate in plain_walk()[50::25]:
        _, hip, knee, ankle = np.array(estimate.pose.positions[:4])
        thigh, shank = (Rotation.from_quat(np.roll(q, -1)) for q in estimate.pose.orientations[1:3])
        assert np.linalg.norm(hip - knee) == pytest.approx(body.left_thigh_m)
        assert np.linalg.norm(knee - ankle) == pytest.approx(body.left_shank_m)
        assert thigh.apply([0, 1, 0]) @ shank.apply([0, 1, 0]) > np.cos(np.radians(8))


def test_rates_are_the_slopes_of_the_true_angles():
    estimates = plain_walk()
    true = np.gradient(walk().angles, walk().time_s, axis=0)[300:, KNEES]
    rates = np.array([estimate.rates for estimate in estimates])[300:, KNEES]
    assert rms(rates - true) < 0.15 * rms(true)


def test_strides_have_the_true_length_and_speed():
    simulation = simulate([Stand(2), Walk(12.0, speed_m_s=1.1)])
    pipeline = Pipeline(CONFIG, offline.calibrate(simulation.frames, CONFIG))
    strides = [stride for frame in simulation.frames() for stride in pipeline.update(frame).strides]
    assert np.median([stride.speed_m_s for stride in strides]) == pytest.approx(1.1, rel=0.02)


def test_smoothing_beats_the_live_estimate_and_has_no_seams():
    simulation = simulate([Stand(2), Walk(40.0, turn_deg=180)], seed=1)  # longer than one window
    config = STANDING_START.updated({"coupled.sensor_delay_s": 0.0})  # the simulator has none
    calibration = offline.calibrate(simulation.frames, config)
    outputs = list(offline.process(simulation.frames, config, calibration))
    smoothed = [output.estimate for output in outputs]
    causal = live(simulation.frames(), calibration, config)
    assert [o.frame.stamp_ns for o in outputs] == [e.stamp_ns for e in smoothed]
    assert len(smoothed) == len(causal)
    # Both share the calibration's offset, which no smoothing can remove.
    ours, theirs = (errors_deg(each, simulation.angles) for each in (smoothed, causal))
    assert rms(ours - ours.mean(axis=0)) < 0.9 * rms(theirs - theirs.mean(axis=0))
    assert rms(ours) < 1.2
    pelvis = np.array([estimate.pose.positions[0] for estimate in smoothed[100:]])
    assert np.abs(np.diff(pelvis, 2, axis=0)).max() < 0.002
    knee_errors = errors_deg(smoothed[100:], simulation.angles[100:], KNEES)
    assert np.abs(np.diff(knee_errors, axis=0)).max() < 1.5


def test_smoothing_obeys_the_limit_on_lost_samples():
    synchronizer, frames = Synchronizer(CONFIG.updated({"sync.stamps": "header"}).sync), []
    lost = np.random.default_rng(0).random((len(walk().time_s), 3)) < 0.2
    for frame, losses in zip(walk().frames(), lost, strict=True):
        for sensor in np.flatnonzero(~losses | (not 5e9 < frame.stamp_ns < 8e9)):
            frames += synchronizer.push(sensor, frame.samples[sensor])
    causal = live(frames, walk().calibration)
    smoothed = [each.estimate for each in offline.process(frames.copy, CONFIG, walk().calibration)]
    withheld = np.array(["samples are lost" in each.reason for each in causal])
    assert withheld.sum() > 200
    assert [("samples are lost" in each.reason) for each in smoothed] == withheld.tolist()
    assert valid(smoothed)[~withheld].mean() > 0.95


def test_a_timed_up_and_go_needs_no_standing():
    simulation = simulate("timed_up_and_go", seed=1)
    assert not offline.calibrate(simulation.frames, CONFIG).standing_seen
    estimates = [output.estimate for output in offline.process(simulation.frames, CONFIG)]
    assert valid(estimates).mean() > 0.9  # the seated start too
    assert rms(errors_deg(estimates, simulation.angles, KNEES)) < 6.0


def test_a_seated_start_is_not_valid_until_the_wearer_stands():
    simulation = simulate([Sit(5), Stand(1), Walk(5)], seed=6)
    estimates = live(simulation.frames(), simulation.calibration)
    assert {estimate.status for estimate in estimates[:500]} == {Status.STARTING}
    assert valid(estimates)[-400:].all()
    assert np.abs(errors_deg(estimates, simulation.angles, KNEES)).max() < 15.0


def with_seated_kicks(simulation, duration_s):
    """Its frames, then knee extensions on alternate legs; and the added frames' knee angles."""
    time_s = np.arange(1, round(duration_s * 100) + 1) / 100
    lifts = [
        np.radians(60) * np.clip(sign * np.sin(np.pi * time_s / 1.2), 0, 1) ** 3 for sign in (1, -1)
    ]
    columns = []
    for sensor, segment, lift in zip(range(3), (0, 2, 4), (0 * time_s, *lifts), strict=True):
        place = simulation.calibration.sensors[sensor]
        seated = Rotation.from_quat(np.roll(simulation.orientations[-1, segment], -1))
        turned = seated * Rotation.from_rotvec(np.outer(-lift, [0, 1, 0]))
        from_knee = -np.array(place.lever_m) - [0, 0, simulation.calibration.body.left_shank_m]
        acc = np.gradient(np.gradient(turned.apply(from_knee), time_s, axis=0), time_s, axis=0)
        mounting = Rotation.from_quat(np.roll(place.mounting, -1))
        acc = mounting.apply(turned.inv().apply(np.add(acc, [0, 0, 9.81]))) * place.acc_scale
        gyr = (
            mounting.apply(np.outer(-np.gradient(lift, time_s), [0, 1, 0])) + place.gyro_bias_rad_s
        )
        columns.append(zip(acc.tolist(), gyr.tolist(), strict=True))
    frames = list(simulation.frames())
    for readings in zip(*columns, strict=True):
        ns = frames[-1].stamp_ns + 10_000_000
        frames.append(ImuFrame(ns, tuple(ImuSample(ns, tuple(a), tuple(g)) for a, g in readings)))
    return frames, simulation.angles[-1, KNEES] - np.transpose(lifts)


def test_exercises_on_a_seat_are_followed_and_not_taken_for_walking():
    sensors = Sensors(acc_bias_m_s2=0.0)
    simulation = simulate([Stand(2), Walk(6), Sit(5, fidget=0.0)], sensors=sensors)
    frames, knees = with_seated_kicks(simulation, 20.0)
    estimates = live(frames)[-len(knees) :]
    assert valid(estimates).all()
    assert rms(degrees(estimates)[:, KNEES] - np.degrees(knees)) < 5.0
    with pytest.raises(CalibrationError, match="no walking"):
        offline.calibrate(lambda: frames[-len(knees) - 300 :], CONFIG)
