"""The simulated body obeys its model, and its sensors agree with it, in any script."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation
from sim_checks import ANKLES, FLAWLESS, KNEES, UNEVEN, assert_sound, during, rotations, times

from ckf_gait_ros.core._math import kinematics
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.samples import GRAVITY_M_S2, INITIAL_CONTACT, TOE_OFF
from ckf_gait_ros.sim import activities as act
from ckf_gait_ros.sim.scenarios import SCENARIOS
from ckf_gait_ros.sim.wearer import simulate

seconds, signed = st.floats(0.1, 3.0), st.floats(-1.0, 1.0)
sides = st.sampled_from([0, 1])
activities = st.one_of(
    st.builds(act.Stand, seconds, sway_deg=st.floats(0.0, 1.0)),
    st.builds(act.Walk, seconds, speed_m_s=st.floats(0.0, 1.7), asymmetry=signed),
    st.builds(act.Turn, st.floats(-200.0, 200.0), speed_m_s=st.sampled_from([0.0, 0.4, 0.8])),
    st.builds(act.SideStep, signed),
    st.builds(act.WalkBackward, seconds),
    st.builds(act.Shuffle, seconds),
    st.builds(act.Treadmill, st.floats(4.0, 6.0), ramp_s=st.just(2.0)),
    st.builds(act.Ramp, seconds, slope_deg=st.floats(-12.0, 12.0)),
    st.builds(act.Stairs, st.integers(-4, 4)),
    st.builds(act.SitDown, st.floats(1.2, 3.0), knee_deg=st.floats(60.0, 110.0)),
    st.builds(act.Sit, st.floats(0.1, 30.0)),
    st.builds(act.StandUp),
    st.builds(act.Squat, knee_deg=st.floats(20.0, 120.0)),
    st.builds(
        act.Walk,
        seconds,
        speed_m_s=st.floats(0.0, 1.4),
        crouch_deg=st.floats(0.0, 45.0),
        stiff_knee=signed,
    ),
    st.builds(act.Sit, st.floats(0.1, 30.0), upright=st.just(True)),
    st.builds(act.Lunge, st.floats(2.5, 6.0), sides),
    st.builds(act.StandOnOneLeg, st.floats(2.5, 6.0), sides, st.floats(20.0, 110.0)),
    st.builds(act.Hop, st.integers(1, 3)),
    st.builds(act.Jog, st.floats(3.0, 5.0), st.floats(0.0, 3.2)),
)


@pytest.mark.parametrize("name", [name for name in SCENARIOS if name != "hour"])
def test_each_scenario_is_sound(name):
    assert_sound(simulate(name, sensors=FLAWLESS))


@given(
    st.lists(activities, min_size=1, max_size=6),
    st.sampled_from([Body.from_height(1.5), Body.from_height(1.95), UNEVEN]),
    st.integers(0, 99),
)
def test_any_order_of_activities_is_sound(script, body, seed):
    assert_sound(simulate([*script, act.Stand(0.5)], body=body, seed=seed, sensors=FLAWLESS))


@pytest.mark.parametrize("rate_hz, drift_deg, drift_m", [(100, 0.3, 0.03), (500, 0.02, 0.002)])
def test_strapdown_integration_gives_the_motion_back(rate_hz, drift_deg, drift_m):
    script = [act.Walk(2), act.Turn(90), act.Stairs(2), act.SitDown(), act.Squat(), act.Stand(0.2)]
    sim = simulate([act.Stand(0.2), *script], rate_hz=rate_hz, sensors=FLAWLESS, seed=3)
    for index, sensor in enumerate(sim.calibration.sensors):
        segment = rotations(sim.orientations[:, 2 * index])
        true = segment * rotations(np.array(sensor.mounting)).inv()
        turns = Rotation.from_rotvec((sim.gyr[1:, index] + sim.gyr[:-1, index]) / (2 * rate_hz))
        attitude = [true[0].as_matrix()]
        for turn in turns.as_matrix():
            attitude.append(attitude[-1] @ turn)
        assert (
            np.degrees((Rotation.from_matrix(attitude) * true.inv()).magnitude().max()) < drift_deg
        )

        free = true.apply(sim.acc[:, index]) - [0, 0, GRAVITY_M_S2]
        speed = cumulative_trapezoid(free, sim.time_s, axis=0, initial=0)
        moved = cumulative_trapezoid(speed, sim.time_s, axis=0, initial=0)
        place = sim.positions[:, 3 * index] - segment.apply(sensor.lever_m)
        assert np.abs(moved - (place - place[0])).max() < drift_m


def test_angles_are_those_that_the_estimators_define():
    sim = simulate("therapy", rate_hz=10)
    for angles, quats in zip(sim.angles, sim.orientations.tolist(), strict=True):
        pelvis, *legs = map(tuple, quats)
        expected = [kinematics.leg_angles(k, pelvis, *legs[2 * k : 2 * k + 2]) for k in (0, 1)]
        assert np.abs(angles - np.ravel(expected)).max() < 1e-9


def test_a_foot_lands_on_its_heel_lies_still_and_leaves_by_its_forefoot():
    sim = simulate([act.Walk(6)], rate_hz=200)
    body, ankle = sim.calibration.body, sim.positions[:, 3]
    for landing, leaving in zip(
        times(sim, 0, INITIAL_CONTACT)[:3], times(sim, 0, TOE_OFF)[1:4], strict=True
    ):
        stance = ankle[(sim.time_s >= landing) & (sim.time_s <= leaving)]
        flat = stance[round(0.27 * len(stance)) : round(0.37 * len(stance))]
        assert np.ptp(flat, axis=0).max() < 1e-6
        assert flat[0, 2] == pytest.approx(body.ankle_height_m)
        assert stance[0, 0] < flat[0, 0] - 0.01
        assert stance[-1, 2] > flat[0, 2] + 0.05
        forefoot = [flat[0, 0] + 0.095 * body.height_m, flat[0, 1], 0.0]
        rolling = stance[len(stance) // 3 : -7]  # only the toes are down in the last 35 ms
        assert np.ptp(np.linalg.norm(rolling - forefoot, axis=1)) < 0.002


@pytest.mark.parametrize("name", ["demo", "limp", "shuffle", "side_and_back", "treadmill", "sit"])
def test_no_ankle_sinks_into_the_floor(name):
    sim = simulate(name)
    assert sim.positions[:, ANKLES, 2].min() > sim.calibration.body.ankle_height_m - 0.001


def test_level_walking_has_the_asked_pace_and_a_textbook_shape():
    sim = simulate([act.Walk(12, speed_m_s=1.3, cadence_steps_min=112)], variability=0)
    steady = during(sim, 0, margin_s=3)
    assert np.polyfit(sim.time_s[steady], sim.positions[steady, 0, 0], 1)[0] == pytest.approx(
        1.3, rel=0.01
    )
    assert np.diff(times(sim, 0, INITIAL_CONTACT))[3] == pytest.approx(120 / 112)
    assert 0.60 < sim.on_ground[steady].mean() < 0.65
    hip, knee = np.degrees(sim.angles[steady][:, [0, 3]]).T
    assert knee.min() < 8 and 55 < knee.max() < 68
    assert -22 < hip.min() < -10 and 22 < hip.max() < 35
    assert 0.025 < np.ptp(sim.positions[steady, 0, 2]) < 0.055
    assert 0.025 < np.ptp(sim.positions[steady, 0, 1]) < 0.06


@pytest.mark.parametrize("asymmetry, weak", [(0.8, 1), (-0.8, 0)])
def test_the_weak_leg_stands_less_and_bends_less(asymmetry, weak):
    sim = simulate([act.Walk(14, speed_m_s=0.7, asymmetry=asymmetry)])
    steady = during(sim, 0, margin_s=3)
    stance, knee = sim.on_ground[steady].mean(axis=0), sim.angles[steady][:, KNEES].max(axis=0)
    assert stance[weak] < stance[1 - weak] - 0.05
    assert knee[weak] < knee[1 - weak] - np.radians(10)


@pytest.mark.parametrize(
    "activity, shift, heading_deg",
    [
        (act.Turn(135), (0, 0, 0), 135),
        (act.SideStep(0.9), (0, 0.9, 0), 0),
        (act.SideStep(-0.5), (0, -0.5, 0), 0),
        (act.Stairs(5), (5 * 0.29, 0, 5 * 0.17), 0),
        (act.Stairs(-4, rise_m=0.15), (4 * 0.29, 0, -0.6), 0),
        (act.Squat(), (0, 0, 0), 0),
        (act.Treadmill(12), (0, 0, 0), 0),
    ],
)
def test_the_wearer_ends_where_the_activity_leads(activity, shift, heading_deg):
    sim = simulate([activity, act.Stand(0.2)], variability=0)
    assert sim.positions[-1, 0] - sim.positions[0, 0] == pytest.approx(shift, abs=1e-6)
    turned = rotations(sim.orientations[-1, 0]).as_rotvec()
    assert np.degrees(turned) == pytest.approx((0, 0, heading_deg), abs=1e-6)


def test_ramps_have_their_slope_and_backward_steps_go_back():
    for slope_deg in (8, -8):
        x, _, z = np.diff(simulate([act.Ramp(slope_deg=slope_deg)]).positions[[0, -1], 3], axis=0)[
            0
        ]
        assert np.degrees(np.arctan2(z, x)) == pytest.approx(slope_deg, abs=0.01)
    assert simulate([act.WalkBackward(5)]).positions[-1, 0, 0] == pytest.approx(-3.0, abs=0.4)


def test_on_a_treadmill_the_flat_foot_rides_the_belt_and_the_pelvis_stays():
    sim = simulate([act.Treadmill(20, speed_m_s=1.0, ramp_s=6)])
    ankle = sim.positions[:, 3]
    flat = np.abs(ankle[:, 2] - sim.calibration.body.ankle_height_m) < 1e-7
    belt = -np.gradient(ankle[:, 0], sim.time_s)
    assert belt[flat & during(sim, 0, margin_s=7.2)] == pytest.approx(1.0, abs=1e-3)
    rising = flat & (sim.time_s > 1) & (sim.time_s < 6)
    assert np.polyfit(sim.time_s[rising], belt[rising], 1)[0] == pytest.approx(1 / 6, rel=0.01)
    assert np.abs(sim.positions[:, 0, 0]).max() < 0.15


def test_sitting_holds_the_seat_with_small_movements():
    sim = simulate([act.Sit(200)])
    assert np.degrees(sim.angles[0, KNEES]) == pytest.approx(90, abs=0.1)
    assert np.ptp(sim.positions[:, 0], axis=0).max() < 1e-4
    assert 2 < np.degrees(np.ptp(sim.angles[:, 0])) < 20
    assert 2 <= len(sim.events) / 2 <= 15
    assert np.ptp(simulate([act.Sit(20, fidget=0)]).angles, axis=0).max() < 1e-9
