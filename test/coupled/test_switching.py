"""The activity is steady enough to switch on, and a rise is announced in time."""

import functools
import itertools

import numpy as np
import pytest
from coupled_support import CONFIG, live

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.estimate import Activity, SeatEvent
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.sim.activities import Sit, SitDown, Squat, Stairs, Stand, StandUp, Walk
from ckf_gait_ros.sim.disturbances import Knock, Ride
from ckf_gait_ros.sim.wearer import simulate

RATE_HZ = 50.0
RISE, DESCENT = Activity.SIT_TO_STAND, Activity.STAND_TO_SIT
GAITS = {Activity.WALKING, Activity.STAIRS_UP, Activity.STAIRS_DOWN}


def spells(estimates):
    return [
        (kind, len(list(run))) for kind, run in itertools.groupby(e.activity for e in estimates)
    ]


def seat_events(estimates):
    return [(row, e.seat_event) for row, e in enumerate(estimates) if e.seat_event]


@functools.cache
def chair(rise_s=1.8, seated_s=5.0, fidget=0.0):
    script = [Stand(1), Walk(3), SitDown(), Sit(seated_s, fidget=fidget), StandUp(rise_s), Stand(2)]
    return simulate(script, rate_hz=RATE_HZ, seed=3)


def row_of(simulation, span):
    return round(simulation.spans[span].start_s * RATE_HZ)


@pytest.mark.parametrize("smoothed", [False, True])
def test_a_way_of_walking_changes_only_at_a_gait_event(smoothed):
    script = [Stand(1), Walk(4), Stairs(8), Walk(3), Stairs(-8), Walk(3), Stand(2)]
    simulation = simulate(script, rate_hz=RATE_HZ, seed=1)
    outputs = list(
        offline.process(simulation.frames, CONFIG, simulation.calibration)
        if smoothed
        else Pipeline(CONFIG, simulation.calibration).run(simulation.frames())
    )
    told = [each for each in spells(output.estimate for output in outputs)[1:] if each[0] in GAITS]
    assert [kind.name for kind, _ in told[1::2]] == ["STAIRS_UP", "STAIRS_DOWN"]
    assert len(told) == 5
    for before, output in itertools.pairwise(outputs):
        both = {before.estimate.activity, output.estimate.activity}
        assert output.events or not (len(both) == 2 and both <= GAITS)


@pytest.mark.parametrize("start_on_seat", [False, True])
@pytest.mark.parametrize("rise_s", [1.2, 3.0])
def test_a_rise_is_announced_as_the_knees_begin_to_open(rise_s, start_on_seat):
    simulation = chair(rise_s)
    first = row_of(simulation, 3) + 25 if start_on_seat else 0
    estimates = live(list(simulation.frames())[first:], simulation.calibration)
    rise = row_of(simulation, 4)
    knee = np.degrees(simulation.angles[rise:, 3])
    opened = rise - first + np.argmax(knee < knee[0] - 5.0)
    rows = [row for row, e in enumerate(estimates) if e.activity is RISE]
    assert -0.4 * RATE_HZ < rows[0] - opened <= 0.05 * RATE_HZ
    assert estimates[rows[0]].valid != start_on_seat
    (off, event), *earlier = seat_events(estimates)[::-1]
    assert event is SeatEvent.SEAT_OFF and abs(off - opened) < 0.2 * RATE_HZ
    assert [event for _, event in earlier] == [SeatEvent.SEAT_CONTACT] * (not start_on_seat)

    progress = np.array([e.rise_progress for e in estimates])
    assert np.flatnonzero(np.isfinite(progress)).tolist() == rows
    height = simulation.positions[:, 0, 2] - simulation.positions[rise, 0, 2]
    true = height[first:][rows] / height[-1]
    assert np.abs(progress[rows] - true).max() < 0.15
    assert (np.diff(progress[rows]) >= 0.0).all() and progress[rows[-1]] > 0.9


def test_a_descent_runs_to_the_seat():
    simulation = chair()
    estimates = live(simulation.frames(), simulation.calibration)
    told = spells(estimates)
    assert [kind for kind, _ in told[-4:]] == [DESCENT, Activity.SITTING, RISE, Activity.STANDING]
    assert min(length for _, length in told) >= 0.3 * RATE_HZ
    contact, _ = seat_events(estimates)[0]
    height = simulation.positions[:, 0, 2]
    assert abs(height[contact] - height[row_of(simulation, 3) + 50]) < 0.02
    progress = [e.descent_progress for e in estimates if e.activity is DESCENT]
    assert progress == sorted(progress) and progress[0] < 0.3 and progress[-1] > 0.9
    assert np.isnan([estimates[contact].descent_progress, estimates[contact].rise_progress]).all()


def leaning(simulation, at_s, random):
    """About a hip that is 6 cm from where the calibration has it."""
    x, _, z = (-0.06, 0.0, 0.0) - np.array(simulation.calibration.sensors[0].lever_m)
    turn = np.radians(random.uniform(20.0, 50.0))
    cosine, sine = np.cos(turn) - 1.0, np.sin(turn)
    chord = x * cosine + z * sine, 0.0, z * cosine - x * sine
    ramp_s, hold_s = random.uniform(0.5, 1.2), random.uniform(0.0, 1.0)
    return Knock(at_s, ramp_s, hold_s, 0, chord, (0.0, np.degrees(turn), 0.0))


def tapping(simulation, at_s, random):
    shift, turn = random.normal(0.0, 0.003, 3), random.normal(0.0, 5.0, 3)
    return Knock(at_s, random.uniform(0.06, 0.2), 0.0, 0, tuple(shift), tuple(turn))


def lifting(simulation, at_s, random):
    return Ride(at_s, 1.5, 0.0, (0.0, 0.0, random.uniform(0.3, 1.0)))


@pytest.mark.parametrize("start_on_seat", [False, True])
@pytest.mark.parametrize("disturbance", [leaning, tapping, lifting, None])
def test_ten_tries_on_the_seat_announce_no_rise(disturbance, start_on_seat):
    simulation = chair(seated_s=50.0, fidget=0.0 if disturbance else 1.5)
    random, first = np.random.default_rng(0), row_of(simulation, 3)
    for at_s in first / RATE_HZ + 4.0 + 4.5 * np.arange(10 if disturbance else 0):
        simulation = disturbance(simulation, at_s, random).applied_to(simulation)
    frames = list(simulation.frames())[(first + 25) * start_on_seat : row_of(simulation, 4)]
    estimates = live(frames, simulation.calibration)[-45 * round(RATE_HZ) :]
    assert RISE not in dict(spells(estimates))
    assert not seat_events(estimates)


def test_a_start_in_standing_and_a_squat_meet_no_seat():
    simulation = simulate([Stand(3), Squat(), Stand(2)], rate_hz=RATE_HZ, seed=1)
    estimates = live(simulation.frames(), simulation.calibration)
    assert Activity.OTHER in dict(spells(estimates))
    assert not seat_events(estimates)
