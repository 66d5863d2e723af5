"""The simulator's true loads, against statics and the balance of momentum."""

import numpy as np
import pandas as pd
import pytest
import yaml
from sim_checks import during

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import GRAVITY_M_S2, LEFT, RIGHT
from ckf_gait_ros.sim import activities as act
from ckf_gait_ros.sim.loads import true_loads
from ckf_gait_ros.sim.recording import write_recording
from ckf_gait_ros.sim.wearer import simulate

MASS_KG = 80.0
WEIGHT_N = MASS_KG * GRAVITY_M_S2


def loaded(*activities, **settings):
    sim = simulate([act.Stand(1, sway_deg=0), *activities, act.Stand(1, sway_deg=0)], **settings)
    return sim, *true_loads(sim, MASS_KG)


@pytest.mark.parametrize(
    "activity", [act.Walk(6), act.Stairs(-6), act.Squat(2), act.Jog(5), act.Hop(3)], ids=repr
)
def test_from_rest_to_rest_the_ground_carries_the_weight_and_only_through_feet_on_it(activity):
    sim, forces, moments = loaded(activity)
    # In a jog's flight it is the pelvis that falls freely, and not the centre of mass.
    slack = 0.04 if isinstance(activity, act.Jog) else 0.01
    assert forces[..., 2].sum(axis=1).mean() == pytest.approx(WEIGHT_N, rel=slack)
    assert not forces[~sim.on_ground].any()
    assert forces[..., 2].min() > -0.05 * WEIGHT_N
    assert np.abs(moments).max() < 5 * MASS_KG


def test_standing_on_one_leg_is_statics():
    sim, forces, moments = loaded(act.StandOnOneLeg(6, side=LEFT, hip_deg=90))
    row = np.flatnonzero(during(sim, 1))[300]
    assert forces[row, RIGHT] == pytest.approx([0, 0, WEIGHT_N], abs=0.01 * WEIGHT_N)
    hip, knee, ankle = sim.positions[row, 1:4, 0]
    centres = np.array([hip + 0.433 * (knee - hip), knee + 0.433 * (ankle - knee), ankle])
    held = WEIGHT_N * np.dot([0.1, 0.0465, 0.0145], centres - hip)
    assert moments[row, LEFT, 0] == pytest.approx(-held, rel=0.02)
    assert moments[0, :, 2] == pytest.approx(0.5 * WEIGHT_N * 0.025 * 1.72, rel=1e-3)


def test_walking_brakes_then_pushes_off_in_any_direction():
    sim, forces, moments = loaded(act.Walk(8))
    left = during(sim, 1, margin_s=2) & sim.on_ground[:, LEFT]
    trailing = sim.positions[:, 3, 0] < sim.positions[:, 0, 0]
    assert forces[left & ~trailing, LEFT, 0].mean() < 0 < forces[left & trailing, LEFT, 0].mean()
    assert 1.0 < forces[left, LEFT, 2].max() / WEIGHT_N < 1.35
    assert 1.2 < moments[left, LEFT, 2].max() / MASS_KG < 2.0
    assert loaded(act.Walk(8), heading_deg=130)[2] == pytest.approx(moments, abs=0.1)


def test_a_squat_loads_the_knees_and_a_weak_leg_carries_less():
    _, _, moments = loaded(act.Squat(3))
    assert 0.7 < moments[..., 1].max() / MASS_KG < 1.5
    sim, forces, _ = loaded(act.Walk(12, speed_m_s=0.7, asymmetry=0.8))
    left, right = forces[during(sim, 1, margin_s=2), :, 2].mean(axis=0)
    assert right < 0.85 * left


def test_the_files_have_the_loads_for_the_mass_and_none_on_a_seat(tmp_path):
    sim = simulate([act.Sit(2), act.Stand(2), act.Sit(2)])
    write_recording(sim, tmp_path, mass_kg=MASS_KG)
    forces, moments = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("forces", "moments"))
    sitting, standing = during(sim, 0) | during(sim, 2), during(sim, 1)
    assert forces.left_vertical_n[sitting].isna().all()
    assert moments.right_knee_extension_nm[sitting].isna().all()
    assert forces.right_vertical_n[standing].mean() == pytest.approx(WEIGHT_N / 2, rel=0.01)
    assert moments.left_ankle_plantarflexion_nm[standing].min() > 0
    assert yaml.safe_load((tmp_path / "about.yaml").read_text())["mass_kg"] == MASS_KG
    with pytest.raises(GaitError, match="mass_kg"):
        true_loads(sim, 0.0)
