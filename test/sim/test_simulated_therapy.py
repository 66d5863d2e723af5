"""Impaired walking, upright sitting and the exercises do what their arguments ask."""

import numpy as np
import pytest
from checks import nonempty
from scipy.integrate import cumulative_trapezoid
from sim_checks import ANKLES, FLAWLESS, KNEES, UNEVEN, assert_sound, during, rotations, times

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import GRAVITY_M_S2, INITIAL_CONTACT, LEFT, RIGHT, TOE_OFF
from ckf_gait_ros.sim import activities as act
from ckf_gait_ros.sim.wearer import simulate

EACH = [
    act.Walk(4, crouch_deg=35),
    act.Walk(4, speed_m_s=0.7, stiff_knee=1),
    act.Walk(4, speed_m_s=0.8, stiff_knee=-0.7, crouch_deg=20, asymmetry=-0.5, turn_deg=90),
    act.Lunge(2.5, LEFT),
    act.StandOnOneLeg(2.5, RIGHT, 110),
    act.StandOnOneLeg(3, LEFT, 20),
    act.Hop(2),
    act.Jog(3, 0),
    act.Jog(4, 3.5),
]


def between_stands(activity, **settings):
    return simulate([act.Stand(0.3), activity, act.Stand(0.3)], sensors=FLAWLESS, **settings)


def knees_deg(sim):
    return np.degrees(sim.angles[:, KNEES])


@pytest.mark.parametrize("activity", EACH, ids=repr)
def test_each_is_sound_and_its_readings_integrate_to_its_motion(activity):
    sim = between_stands(activity, body=UNEVEN, heading_deg=40, rate_hz=500)
    assert_sound(sim)
    assert (sim.positions[:, ANKLES, 2] > sim.positions[0, ANKLES, 2] - 0.001).all()
    # A kink in the motion would show as a jump from one sample to the next.
    assert np.abs(np.diff(sim.acc, axis=0)).max() < 6
    for index, sensor in enumerate(sim.calibration.sensors):
        segment = rotations(sim.orientations[:, 2 * index])
        true = segment * rotations(np.array(sensor.mounting)).inv()
        free = true.apply(sim.acc[:, index]) - [0, 0, GRAVITY_M_S2]
        speed = cumulative_trapezoid(free, sim.time_s, axis=0, initial=0)
        moved = cumulative_trapezoid(speed, sim.time_s, axis=0, initial=0)
        place = sim.positions[:, 3 * index] - segment.apply(sensor.lever_m)
        assert np.abs(moved - (place - place[0])).max() < 0.003


@pytest.mark.parametrize("activity", EACH, ids=repr)
def test_a_foot_lies_still_in_each_contact_and_is_clear_in_each_swing(activity):
    sim = between_stands(activity, rate_hz=200)
    for side in (LEFT, RIGHT):
        ankle = sim.positions[:, ANKLES[side]]
        lift = ankle[:, 2] - ankle[0, 2]
        edges = np.flatnonzero(np.diff(sim.on_ground[:, side])) + 1
        for rows in np.split(np.arange(len(ankle)), edges):
            if sim.on_ground[rows[0], side]:
                flat = ankle[rows][np.abs(lift[rows]) < 1e-5]
                assert len(flat) >= 4 and np.ptp(flat, axis=0).max() < 1e-4
            else:
                assert lift[rows[len(rows) // 4 : -len(rows) // 4]].min() > 0.005


@pytest.mark.parametrize("crouch_deg", [20, 35])
def test_a_crouch_bends_both_knees_through_stance(crouch_deg):
    usual, crouched = (between_stands(act.Walk(8, crouch_deg=deg)) for deg in (0, crouch_deg))
    assert usual.events == crouched.events
    for side in (LEFT, RIGHT):
        stance = during(usual, 1, margin_s=2) & usual.on_ground[:, side]
        bent = knees_deg(crouched)[stance, side]
        assert (bent - knees_deg(usual)[stance, side]).mean() == pytest.approx(crouch_deg, abs=5)
        assert bent.min() > crouch_deg - 3


@pytest.mark.parametrize("speed_m_s", [0.5, 1.2])
@pytest.mark.parametrize("sign, side", [(1, RIGHT), (-1, LEFT)])
def test_a_stiff_knee_is_cleared_by_hiking_and_swinging_round(sign, side, speed_m_s):
    usual, half, stiff = (
        between_stands(act.Walk(8, speed_m_s=speed_m_s, stiff_knee=sign * share))
        for share in (0, 0.5, 1)
    )
    assert knees_deg(stiff)[:, side].max() == pytest.approx(20, abs=4)
    assert 30 < knees_deg(half)[:, side].max() < 48
    assert knees_deg(stiff)[:, 1 - side].max() > 55
    middles = (times(stiff, side, TOE_OFF) + times(stiff, side, INITIAL_CONTACT))[1:-1] / 2
    rows, hip = np.searchsorted(stiff.time_s, middles), 1 + 3 * side
    assert (stiff.positions[rows, hip, 2] - stiff.positions[rows, 5 - hip, 2]).min() > 0.01
    assert (-sign * (stiff.positions - usual.positions)[rows, ANKLES[side], 1]).min() > 0.07


@pytest.mark.parametrize(
    "sitting",
    [
        [act.Sit(3, upright=True)],
        [act.Stand(1), act.Sit(3, upright=True)],
        [act.SitDown(upright=True, knee_deg=70), act.Sit(3)],
        [act.SitDown(), act.Sit(1), act.Sit(120, upright=True)],
    ],
)
def test_an_upright_sitter_at_rest_reads_as_standing(sitting):
    sim = simulate([*sitting, act.Sit(1, fidget=0), act.Stand(1)], sensors=FLAWLESS)
    assert_sound(sim)
    seated = during(sim, -2, margin_s=0.4)
    assert knees_deg(sim)[seated].min() > 69
    assert np.abs(sim.acc[seated] - sim.acc[-1]).max() < 1e-4
    assert np.abs(sim.gyr[seated]).max() < 1e-6


def test_the_next_sitting_is_upright_only_if_it_asks():
    sim = simulate([act.Sit(1, upright=True), act.StandUp(), act.Sit(1)], sensors=FLAWLESS)
    assert np.abs(sim.acc[-1, 0] - sim.acc[0, 0]).max() > 1


@pytest.mark.parametrize("activity", [act.Hop(4), act.Jog(5), act.Jog(4, 0)], ids=repr)
def test_the_pelvis_falls_freely_in_flight(activity):
    sim = between_stands(activity, rate_hz=200)
    edges = np.flatnonzero(np.diff(sim.on_ground.any(axis=1))).reshape(-1, 2) + 1
    hops = isinstance(activity, act.Hop)
    assert len(edges) == (activity.count if hops else round(activity.duration_s / 0.365))
    fall = np.gradient(np.gradient(sim.positions[:, 0, 2], sim.time_s), sim.time_s)
    for first, last in edges:
        assert last - first > 16
        assert fall[first + 7 : last - 7] == pytest.approx(-GRAVITY_M_S2, abs=0.02)
        assert fall[first:last] == pytest.approx(-GRAVITY_M_S2, abs=2.5)


def test_hops_stay_on_the_spot_and_land_on_bent_knees():
    sim = between_stands(act.Hop(3))
    assert np.array_equal(*sim.on_ground.T)
    assert np.ptp(sim.positions[:, 0, :2], axis=0).max() < 1e-9
    for row in np.searchsorted(sim.time_s, nonempty(times(sim, LEFT, INITIAL_CONTACT))):
        assert knees_deg(sim)[row].min() > 20 and knees_deg(sim)[row : row + 25].max() > 55


def test_a_jog_has_the_asked_speed_and_time():
    sim = between_stands(act.Jog(8, 2.8))
    steady = during(sim, 1, margin_s=3)
    assert np.gradient(sim.positions[steady, 0, 0], 0.01) == pytest.approx(2.8)
    assert sim.on_ground[steady].sum(axis=1).max() == 1
    assert 80 < knees_deg(sim).max() < 110
    assert 8 < sim.spans[1].end_s - sim.spans[1].start_s < 10.5


@pytest.mark.parametrize("side", [LEFT, RIGHT])
def test_a_lunge_steps_out_sinks_and_returns(side):
    sim = between_stands(act.Lunge(4, side))
    bottom = sim.positions[:, 0, 2].argmin()
    assert knees_deg(sim)[bottom] == pytest.approx(90, abs=12)
    assert sim.positions[bottom, ANKLES[side], 0] > 0.7 and sim.on_ground[bottom].all()
    assert [event.side for event in sim.events] == [side] * 4
    assert sim.positions[-1] == pytest.approx(sim.positions[0], abs=1e-6)


@pytest.mark.parametrize("side, hip_deg", [(LEFT, 45), (RIGHT, 90)])
def test_on_one_leg_the_thigh_is_held_and_the_shank_hangs(side, hip_deg):
    sim = between_stands(act.StandOnOneLeg(6, side, hip_deg))
    held = during(sim, 1, margin_s=1.8)
    assert np.degrees(sim.angles[held, 4 * side]) == pytest.approx(hip_deg, abs=0.5)
    assert np.degrees(rotations(sim.orientations[held, 2 + 2 * side]).magnitude()).max() < 0.5
    assert not sim.on_ground[held, side].any() and sim.on_ground[:, 1 - side].all()
    assert np.ptp(sim.positions[:, ANKLES[1 - side]], axis=0).max() < 1e-9


@pytest.mark.parametrize(
    "mistake, named",
    [
        (lambda: act.Walk(crouch_deg=-5), "Walk: crouch_deg is -5; give 0 to 45"),
        (lambda: act.Walk(stiff_knee=2), "stiff_knee is 2"),
        (lambda: act.Sit(upright="yes"), "upright is 'yes'; give True or False"),
        (lambda: act.Lunge(4, "left"), "side is 'left'; give 0 for the left"),
        (lambda: act.Lunge(1), "duration_s is 1; give 2.5"),
        (lambda: act.StandOnOneLeg(hip_deg=150), "hip_deg is 150"),
        (lambda: act.Hop(0), "count is 0"),
        (lambda: act.Hop(2.5), "whole number"),
        (lambda: act.Jog(5, 6), "speed_m_s is 6; give 0 to 3.5"),
        (lambda: simulate([act.Jog(5, 3.5)], height_m=1.2), "too fast for legs"),
    ],
)
def test_a_mistake_is_named(mistake, named):
    with pytest.raises(GaitError, match=named):
        mistake()
