"""Only the sensors' motion relative to each other changes a posture, or makes it known."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from coupled_support import CONFIG, FLEXION, errors_deg, live
from upsets import degrees, departure_deg, valid

from ckf_gait_ros.core.estimate import Activity
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.sim.activities import Sit, SitDown, Stand, StandUp, Walk
from ckf_gait_ros.sim.disturbances import Knock, Ride
from ckf_gait_ros.sim.wearer import simulate

RATE_HZ, REST_S = 50.0, 20.0


def pushed(simulation):
    """Sample by sample, so that the streams' checks see the ride too."""
    pipeline = Pipeline(CONFIG, simulation.calibration)
    samples = (each for frame in simulation.frames() for each in enumerate(frame.samples))
    return [output.estimate for each in samples for output in pipeline.push(*each)]


@functools.cache
def rest(seated):
    """The simulation, when its rest begins, and its undisturbed estimates."""
    resting = Sit(REST_S, fidget=0.0) if seated else Stand(REST_S)
    simulation = simulate([Stand(1), Walk(4), resting, Walk(3)], rate_hz=RATE_HZ, seed=2)
    return simulation, simulation.spans[-2].start_s, pushed(simulation)


@pytest.mark.parametrize("seed", range(12))
def test_any_smooth_common_motion_leaves_the_angles_and_the_activity(seed):
    random = np.random.default_rng(seed)
    simulation, start_s, undisturbed = rest(seated=seed % 2)
    for _ in range(random.integers(1, 3)):
        ramp_s = random.uniform(1.0, 4.0)
        velocity = ramp_s * random.uniform(-0.6, 0.6, 3) * (random.random(3) < 0.7)
        ride = Ride(
            start_s + random.uniform(3.0, 6.0),
            ramp_s,
            random.uniform(0.0, 4.0),
            tuple(velocity),
            random.uniform(-25.0, 25.0) * (random.random() < 0.5),
        )
        simulation = ride.applied_to(simulation)
    estimates = pushed(simulation)
    resting = slice(round(start_s * RATE_HZ), round((start_s + REST_S) * RATE_HZ))
    assert valid(estimates[resting]).all()
    assert [e.activity for e in estimates[resting]] == [e.activity for e in undisturbed[resting]]
    assert departure_deg(estimates[resting], undisturbed[resting]).max() < 4.0
    assert valid(estimates)[-100:].all()
    assert departure_deg(estimates, undisturbed).max() < 10.0


def test_a_lift_adds_to_the_load_on_the_legs():
    simulation, start_s, undisturbed = rest(seated=False)
    estimates = pushed(Ride(start_s + 4.0, 2.0, 4.0, (0.0, 0.0, 1.6)).applied_to(simulation))
    fastest = round((start_s + 5.0) * RATE_HZ)
    still, lifted = (
        sum(leg.force_n_kg[2] for leg in each[fastest].loads.legs)
        for each in (undisturbed, estimates)
    )
    assert lifted - still == pytest.approx(1.5, abs=0.1)  # 15/8 of the mean acceleration


def test_a_ride_is_what_the_sensors_would_read():
    simulation, start_s, _ = rest(seated=True)
    ridden = Ride(start_s + 2.0, 2.0, 6.0, (0.0, 0.0, 1.5), 60.0).applied_to(simulation)
    up = simulation.acc / np.linalg.norm(simulation.acc, axis=2, keepdims=True)
    rows = round((start_s + 6.0) * RATE_HZ)
    added = ridden.acc - simulation.acc
    assert (added * up).sum(axis=2)[:rows].sum(axis=0) / RATE_HZ == pytest.approx(1.5, abs=0.03)
    rate = ((ridden.gyr - simulation.gyr) * up).sum(axis=2)[rows]
    assert np.degrees(rate) == pytest.approx(60.0, abs=0.5)
    inwards = np.linalg.norm(added[rows], axis=1)  # ω² r, and the ankles are a thigh further out
    assert inwards[0] < 0.2 < 0.35 < inwards[1] < 0.6


@functools.cache
def seated_start(knee_deg):
    """The simulation, the frame 9 s before its rise, and the estimates of a start there."""
    script = [Stand(1), SitDown(knee_deg=knee_deg), Sit(10, fidget=0.0), StandUp(), Stand(2)]
    simulation = simulate(script, rate_hz=RATE_HZ, seed=5)
    first = round((simulation.spans[2].start_s + 1.0) * RATE_HZ)
    return simulation, first, live(list(simulation.frames())[first:], simulation.calibration)


@pytest.mark.parametrize("seed", range(12))
def test_no_excursion_of_one_sensor_makes_a_posture_known(seed):
    random = np.random.default_rng(seed)
    simulation, first, undisturbed = seated_start((65.0, 90.0, 120.0)[seed // 4])
    start_s = first / RATE_HZ
    at_s = start_s + random.uniform(0.1, 2.0)
    while at_s < start_s + 5.0:
        ramp_s = random.uniform(0.06, 1.0)
        shift, turn = random.normal(0.0, 0.1 * ramp_s**2, 3), random.normal(0.0, 25.0 * ramp_s, 3)
        knock = Knock(at_s, ramp_s, random.uniform(0.0, 0.5), seed % 3, tuple(shift), tuple(turn))
        simulation, at_s = knock.applied_to(simulation), at_s + 2.0 * ramp_s + knock.hold_s
    rise = round(9.0 * RATE_HZ)
    estimates = live(list(simulation.frames())[first:], simulation.calibration)
    assert {(e.valid, e.activity) for e in estimates[:rise]} == {(False, Activity.UNKNOWN)}
    assert valid(estimates)[-75:].all()
    assert departure_deg(estimates, undisturbed).max() < 8.0


@pytest.mark.parametrize("seated", [False, True])
@pytest.mark.parametrize("sensor", [0, 1])
def test_a_sensor_that_is_taken_off_is_withheld_until_the_wearer_moves(sensor, seated):
    simulation, start_s, undisturbed = rest(seated)
    aside = Knock(start_s + 4.0, 1.5, 8.0, sensor, (0.0, 0.4, 0.1), (0.0, 60.0, 0.0))
    estimates = pushed(aside.applied_to(simulation))
    assert (departure_deg(estimates, undisturbed) > 15.0).sum() < 1.2 * RATE_HZ
    back = estimates[round((start_s + REST_S - 1.0) * RATE_HZ)]
    assert "on the body" in back.reason
    assert back.activity is Activity.UNKNOWN
    assert valid(estimates)[-25:].all()


@pytest.mark.parametrize(("sensor", "turn_deg"), [(0, 50.0), (1, -60.0)])
def test_leaning_or_stretching_a_knee_on_a_seat_is_followed(sensor, turn_deg):
    simulation, start_s, undisturbed = rest(seated=True)
    body, turn = simulation.calibration.body, np.radians(turn_deg)
    x, _, z = -np.array(simulation.calibration.sensors[sensor].lever_m)
    z -= body.left_shank_m * sensor  # from the hip, or from the knee
    chord = (
        x * (np.cos(turn) - 1.0) + z * np.sin(turn),
        0.0,
        z * (np.cos(turn) - 1.0) - x * np.sin(turn),
    )
    movement = Knock(start_s + 4.0, 1.5, 3.0, sensor, chord, (0.0, turn_deg, 0.0))
    estimates = pushed(movement.applied_to(simulation))
    resting = slice(round((start_s + 3.0) * RATE_HZ), round((start_s + REST_S) * RATE_HZ))
    assert {(e.valid, e.activity) for e in estimates[resting]} == {(True, Activity.SITTING)}
    held = round((start_s + 7.0) * RATE_HZ)
    change = (degrees(estimates) - degrees(undisturbed))[held, 3 * sensor]
    assert change == pytest.approx(turn_deg, abs=8.0)


def test_ten_minutes_of_standing_stay_valid_while_the_gyroscopes_drift():
    simulation = simulate([Stand(2), Walk(8), Stand(600)], rate_hz=40.0, seed=1)
    drift = np.radians(0.3) * (simulation.time_s > 11.0)[:, None, None] * [[0.0], [1.0], [0.0]]
    drifting = replace(simulation, gyr=simulation.gyr + drift)
    estimates = live(drifting.frames(), simulation.calibration)[500:]
    assert valid(estimates).all()
    assert np.abs(errors_deg(estimates, simulation.angles[500:])).max() < 4.0
    stddevs = np.degrees([estimate.stddevs for estimate in estimates])[:, FLEXION]
    assert (stddevs[-1] < stddevs[0] + 1.5).all()
