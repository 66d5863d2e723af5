"""Chairs, exercises and starts at rest, on the simulated wearer."""

import numpy as np
import pytest
from coupled_support import CONFIG, KNEES, STANDING_START, calibrated, errors_deg, live, rms, walk
from upsets import altered, faults, valid, with_dropout

from ckf_gait_ros.core import offline
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.estimate import Activity, Status
from ckf_gait_ros.sim.activities import Sit, SitDown, Stand, StandUp, Turn, Walk
from ckf_gait_ros.sim.wearer import simulate


def upright_sitter():
    return simulate([Sit(5, fidget=0.0, upright=True), Stand(1), Walk(5)], seed=6)


@pytest.mark.parametrize("rate_hz", [40.0, 100.0, 200.0])
def test_a_session_of_exercises_is_followed_with_no_fault(rate_hz):
    simulation = simulate("exercises", seed=4, rate_hz=rate_hz)
    estimates = calibrated(simulation)
    errors = errors_deg(estimates, simulation.angles)
    assert not faults(estimates).any()
    assert valid(estimates).mean() > 0.9
    assert rms(errors) < 4.0
    assert np.mean(np.abs(errors).max(axis=1) > 20.0) < 0.005


@pytest.mark.parametrize("upright", [False, True])
def test_a_seat_reached_with_a_turn_holds(upright):
    script = [Stand(2), Walk(5), Turn(180.0), SitDown(1.2), Sit(40, upright=upright)]
    simulation = simulate(script, seed=8)
    estimates = calibrated(simulation)
    assert valid(estimates)[-4000:].all()
    assert np.abs(errors_deg(estimates, simulation.angles)).max() < 12.0


@pytest.mark.parametrize("gait", [{"stiff_knee": 1.0}, {"crouch_deg": 20.0}, {"crouch_deg": 35.0}])
def test_an_impaired_gait_is_not_pulled_towards_a_healthy_one(gait):
    simulation = simulate([Stand(2), Walk(12, speed_m_s=0.8, **gait)], seed=2)
    estimates = calibrated(simulation)
    assert valid(estimates).mean() > 0.95
    assert rms(errors_deg(estimates, simulation.angles, KNEES)) < 4.0


def test_a_rest_alone_is_not_valid_unless_the_user_vouches():
    frames, calibration = list(walk().frames()), walk().calibration
    assert valid(live(frames, calibration, STANDING_START))[40:].all()
    cautious = valid(live(frames, calibration))
    assert not cautious[:200].any()
    assert cautious[400:].all()


def test_an_upright_seat_is_not_valid_until_the_wearer_rises():
    simulation = upright_sitter()
    estimates = live(simulation.frames(), simulation.calibration)
    assert {estimate.status for estimate in estimates[:500]} == {Status.STARTING}
    assert valid(estimates)[-500:].all()
    assert np.abs(errors_deg(estimates, simulation.angles, KNEES)).max() < 15.0


def test_offline_the_rise_reveals_the_seat_before_it():
    simulation = upright_sitter()
    outputs = offline.process(simulation.frames, CONFIG, simulation.calibration)
    estimates = [output.estimate for output in outputs]
    assert {(e.valid, e.activity) for e in estimates[50:450]} == {(True, Activity.SITTING)}
    assert np.abs(errors_deg(estimates, simulation.angles, KNEES)).max() < 15.0


@pytest.mark.parametrize("config", [CONFIG, STANDING_START])
@pytest.mark.parametrize("length_s", [0.15, 2.0])
def test_a_dropout_on_an_upright_seat_does_not_stand_the_wearer_up(config, length_s):
    simulation = simulate([Stand(2), Walk(4), Sit(12, fidget=0.0, upright=True), StandUp(1.3)])
    frames = with_dropout(list(simulation.frames()), 12.0, length_s)
    estimates = live(frames, simulation.calibration, config)
    assert np.abs(errors_deg(estimates, simulation.angles, KNEES)).max() < 20.0


@pytest.mark.parametrize("sensor", range(3))
@pytest.mark.parametrize("resting", [Stand(8), Sit(8, fidget=0.0)])
def test_a_knock_is_not_a_movement(sensor, resting):
    simulation = simulate([Stand(2), Walk(4), resting], seed=1)
    at_s = simulation.time_s[-500]

    def knock(sample):
        return sample._replace(acc=vec.add(sample.acc, (12.0, -10.0, 14.0)))

    frames = altered(list(simulation.frames()), sensor, knock, at_s - 0.005, at_s + 0.005)
    estimates = live(frames, simulation.calibration)
    assert valid(estimates)[-300:].all()
    assert np.abs(errors_deg(estimates, simulation.angles, KNEES)).max() < 12.0
