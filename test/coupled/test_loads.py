"""The loads obey mechanics, show how this wearer moves, and are unknown when they must be."""

import functools

import numpy as np
import pytest
import upsets
from checks import nonempty
from coupled_support import CONFIG, STANDING_START, cached_runner, rms
from shared_data import shared

from ckf_gait_ros.core import offline
from ckf_gait_ros.core._hindsight import loads as hindsight
from ckf_gait_ros.core.errors import ParameterError
from ckf_gait_ros.core.estimate import Pose
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import GRAVITY_M_S2, LEFT, RIGHT
from ckf_gait_ros.core.step_detector import StepDetector
from ckf_gait_ros.core.tracker import Tracker
from ckf_gait_ros.sim.activities import Jog, Sit, Squat, Stairs, Stand, StandOnOneLeg, StandUp, Walk
from ckf_gait_ros.sim.loads import true_loads
from ckf_gait_ros.sim.wearer import simulate
from evaluation.people import ROLES
from evaluation.recordings import Recording
from evaluation.studies import loads as study
from training.loads import PEOPLE

HIP, KNEE, ANKLE = range(3)


@functools.cache
def simulated(*script, rate_hz=100.0):
    return simulate([Stand(2.0), *script], rate_hz=rate_hz, seed=1)


@functools.cache
def tracked(*script, rate_hz=100.0, config=STANDING_START):
    run = simulated(*script, rate_hz=rate_hz)
    return upsets.live(run.frames(), run.calibration, config)


def values(estimates, name):
    """By frame and side."""
    return np.array([[getattr(leg, name) for leg in each.loads.legs] for each in estimates])


def weights(estimates):
    """Each foot's vertical force, in body weights."""
    return values(estimates, "force_n_kg")[..., 2] / GRAVITY_M_S2


def test_standing_puts_half_the_weight_under_each_foot():
    estimate = tracked(Walk(6.0))[150]
    for leg, ankle in zip(estimate.loads.legs, estimate.pose.positions[3::3], strict=True):
        assert leg.force_n_kg == pytest.approx((0.0, 0.0, GRAVITY_M_S2 / 2), abs=0.3)
        ahead_m = leg.pressure_centre_m[0] - ankle[0]
        assert 0.0 < ahead_m < 0.08
        assert leg.pressure_centre_m[2] == pytest.approx(0.0, abs=0.01)
        assert leg.moments_nm_kg[ANKLE] == pytest.approx(ahead_m * leg.force_n_kg[2], abs=0.02)


@pytest.mark.parametrize("activity", [Walk(6.0), Stairs(10), Stairs(-10), Jog(7.0)])
@pytest.mark.parametrize("mode", ["live", "offline"])
def test_in_the_mean_the_feet_carry_the_weight_and_none_of_it_in_the_air(activity, mode):
    run = simulated(activity)
    if mode == "live":
        outputs = list(Pipeline(STANDING_START, run.calibration).run(run.frames()))
    else:
        outputs = list(offline.process(run.frames, STANDING_START, run.calibration))
    outputs = nonempty([each for each in outputs[200:] if each.estimate.valid])
    estimates = [each.estimate for each in outputs]
    forces, down = weights(estimates), np.array([each.contacts.on_ground for each in outputs])
    assert np.isfinite(values(estimates, "moments_nm_kg")).all()
    assert forces.sum(axis=1).mean() == pytest.approx(1.0, abs=0.06)
    assert (forces >= 0.0).all()
    assert not forces[~down].any()
    assert np.array_equal(np.isfinite(values(estimates, "pressure_centre_m")[..., 0]), down)
    assert values(estimates, "share").sum(axis=1) == pytest.approx(1.0 * down.any(axis=1))


@pytest.mark.parametrize(
    ("activity", "most_weights", "most_nm_kg"),
    [(Walk(6.0), 0.1, 0.35), (Squat(), 0.03, 0.1), (StandOnOneLeg(), 0.18, 0.2)],
)
def test_the_loads_are_near_the_simulated_ones_and_within_their_deviations(
    activity, most_weights, most_nm_kg
):
    """Not the hip's moment, as nothing balances the simulated trunk."""
    estimates, (forces_n, moments_nm) = tracked(activity)[200:], true_loads(simulated(activity), 70)
    force = values(estimates, "force_n_kg") - forces_n[200:] / 70
    moments = (values(estimates, "moments_nm_kg") - moments_nm[200:] / 70)[..., KNEE:]
    assert rms(force[..., 2]) < most_weights * GRAVITY_M_S2
    assert rms(moments) < most_nm_kg
    assert np.mean(np.abs(force) < 2 * values(estimates, "force_stddev_n_kg")) > 0.9
    assert (
        np.mean(np.abs(moments) < 2 * values(estimates, "moments_stddev_nm_kg")[..., KNEE:]) > 0.9
    )


@pytest.mark.parametrize(("asymmetry", "spared"), [(0.8, RIGHT), (-0.8, LEFT)])
def test_a_limp_spares_its_leg(asymmetry, spared):
    estimates = tracked(Walk(8.0, speed_m_s=0.7, asymmetry=asymmetry))[350:950]
    contacts = np.flatnonzero(np.diff([each.phase[LEFT] for each in estimates]) < 0.0)
    means = weights(estimates[contacts[0] : contacts[-1]]).mean(axis=0)
    assert means[spared] < 0.9 * means[1 - spared]


def test_very_slow_walking_has_a_flat_force_and_small_moments():
    slow = tracked(Walk(10.0, speed_m_s=0.3, cadence_steps_min=50.0))[450:1100]
    brisk = tracked(Walk(6.0))[400:750]
    assert np.ptp(weights(slow).sum(axis=1)) < 0.4 * np.ptp(weights(brisk).sum(axis=1))
    hips = [rms(values(each, "moments_nm_kg")[..., HIP]) for each in (slow, brisk)]
    assert hips[0] < 0.6 * hips[1]


@pytest.mark.parametrize("side", [LEFT, RIGHT])
def test_a_squat_over_one_foot_loads_that_knee(side):
    """The simulated squat is even, so here its hips are moved 6 cm to the side."""
    run = simulated(Squat())
    detector = StepDetector(STANDING_START, run.calibration)
    tracker, estimates = Tracker(STANDING_START, run.calibration), []
    for frame in map(detector.detected, run.frames()):
        tracker.solve(frame)
        if pose := frame.solution.pose:
            left = (
                np.subtract(pose.positions[1], pose.positions[4]) / run.calibration.body.hip_width_m
            )
            moved = pose.positions + np.outer([1, 1, 0.5, 0, 1, 0.5, 0], left * 0.06 * (-1) ** side)
            frame.solution.pose = Pose(tuple(map(tuple, moved.tolist())), pose.orientations)
        tracker.derive(frame)
        estimates.append(frame.estimate())
    deepest = run.angles[:, 3].argmax()
    knees = values(estimates, "moments_nm_kg")[deepest, :, KNEE]
    assert values(estimates, "share")[deepest, side] > 0.65
    assert knees[side] > max(0.8, 1.8 * knees[1 - side])


def test_there_is_no_load_on_a_seat_and_there_is_one_soon_after_leaving_it():
    script = Walk(3.0), Sit(5.0), StandUp(), Stand(1.0)
    run, known = simulated(*script), np.array([each.loads.known for each in tracked(*script)])
    hips_m = run.positions[:, 0, 2] - run.positions[:, 0, 2].min()
    assert not nonempty(known[hips_m < 0.02]).any()
    assert known[(hips_m > 0.12) & (run.time_s > 2.0)].all()


def test_there_is_no_load_without_a_valid_pose_and_it_returns_with_one():
    run = simulated(Walk(10.0))
    estimates = upsets.live(upsets.with_dropout(list(run.frames()), 4.0), run.calibration, CONFIG)
    valid = upsets.valid(estimates)
    assert valid[-300:].all()
    assert np.array_equal([each.loads.known for each in estimates], valid)
    for name in estimates[0].loads.legs[0]._fields:
        assert np.isnan(nonempty(values(estimates, name)[~valid])).all()


@pytest.mark.parametrize("rate_hz", [40.0, 500.0])
def test_the_sampling_rate_hardly_matters(rate_hz):
    """Compared at every 50 ms, which both rates have."""
    usual = tracked(Walk(6.0))[400:750:5]
    other = tracked(Walk(6.0), rate_hz=rate_hz)[round(4 * rate_hz) :: round(rate_hz / 20)][:70]
    assert rms(weights(other) - weights(usual)) < 0.07
    assert rms(values(other, "moments_nm_kg") - values(usual, "moments_nm_kg")) < 0.12


def test_the_papers_filter_gives_loads_too():
    paper = tracked(Walk(6.0), config=CONFIG.updated({"estimator": "paper"}))[400:750]
    assert rms(weights(paper) - weights(tracked(Walk(6.0))[400:750])) < 0.05


def test_a_carried_mass_adds_its_weight_and_the_wearers_mass_changes_nothing():
    masses = {"body.mass_kg": 80.0, "body.carried_mass_kg": 20.0}
    plain, laden = tracked(Walk(6.0)), tracked(Walk(6.0), config=STANDING_START.updated(masses))
    assert weights(laden)[150].sum() == pytest.approx(1.25, abs=0.01)
    assert np.isnan(plain[150].loads.mass_kg)
    assert {each.loads.mass_kg for each in laden} == {80.0}
    heavy = tracked(Walk(6.0), config=STANDING_START.updated({"body.mass_kg": 80.0}))
    assert np.array_equal(weights(heavy), weights(plain), equal_nan=True)


@pytest.mark.parametrize(
    ("name", "value"),
    [("mass_kg", 1.7), ("mass_kg", 700), ("mass_kg", float("nan")), ("carried_mass_kg", 10)],
)
def test_a_mass_that_no_wearer_has_is_refused_by_name(name, value):
    with pytest.raises(ParameterError, match=f"body.{name}"):
        CONFIG.updated({f"body.{name}": value})


def test_smoothing_has_no_lag_and_no_seams(monkeypatch):
    run = simulated(Walk(6.0))

    def smoothed():
        outputs = Pipeline(STANDING_START, run.calibration).run(run.frames())
        return weights([each.estimate for each in hindsight.smoothed_loads(outputs)])

    live, whole = weights(tracked(Walk(6.0))), smoothed()
    assert min(range(-3, 4), key=lambda n: rms(whole[400 + n : 750 + n] - live[400:750])) == 0
    assert rms(np.diff(whole[400:750], 2, axis=0)) < 0.7 * rms(np.diff(live[400:750], 2, axis=0))
    monkeypatch.setattr(hindsight, "_BLOCK", 250)
    np.testing.assert_allclose(smoothed(), whole, atol=1e-9)


def test_no_test_person_is_fitted_to():
    assert {ROLES[person] for person in PEOPLE} == {"tune"}


@pytest.mark.parametrize(
    ("name", "most_weights", "most_nm_kg"),
    [("schreiber_2014004_walk_normal", 0.12, 0.2), ("opencap_4_squat_asymmetric", 0.12, 0.25)],
)
def test_against_force_plates(name, most_weights, most_nm_kg):
    table = study.rows(cached_runner(), Recording(shared(f"kinetics/{name}")), "live")
    table = nonempty(table.dropna(subset="force"))
    assert rms((table.our_force - table.force)[table.stance]) < most_weights
    for moment in study.MOMENTS:
        assert rms((table[f"our_{moment}"] - table[moment]).dropna()) < most_nm_kg
