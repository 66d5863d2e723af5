"""The shown pose stands on the floor, live and offline, and still climbs stairs and ramps."""

import functools

import numpy as np
import pytest
from checks import nonempty
from stand_ins import frames_like

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.sim.activities import Ramp, Sit, Stand, StandUp, Walk
from ckf_gait_ros.sim.wearer import simulate


def outputs(frames, calibration, mode):
    if mode == "live":
        return list(map(Pipeline(Config(), calibration).update, frames))
    return list(offline.process(frames.copy, Config(), calibration))


def lower_ankle_m(positions):
    return min(positions[3][2], positions[6][2])


@functools.cache
def long_walk():
    frames = frames_like("stroke_01")
    return frames, offline.calibrate(frames.copy, Config())


@pytest.mark.parametrize("mode", ["live", "offline"])
def test_a_long_walk_stays_on_the_floor(mode):
    frames, calibration = long_walk()
    valid = [each.estimate for each in outputs(frames, calibration, mode) if each.estimate.valid]
    soles_m = [lower_ankle_m(e.pose.positions) - calibration.body.ankle_height_m for e in valid]
    assert np.nanpercentile(np.abs(np.degrees([e.slope_rad for e in valid])), 95) < 2.0
    assert np.percentile(np.abs(soles_m), 99) < 0.03


@pytest.mark.parametrize("mode", ["live", "offline"])
def test_stairs_are_climbed(mode):
    simulation = simulate("stairs")
    found = outputs(list(simulation.frames()), simulation.calibration, mode)
    pairs = [
        (lower_ankle_m(each.estimate.pose.positions), lower_ankle_m(true))
        for each, true in zip(found, simulation.positions, strict=True)
        if each.estimate.valid
    ]
    ours, true = np.transpose(pairs)
    assert np.ptp(true) > 1.0
    assert np.abs(ours - true).max() < 0.15


@pytest.mark.parametrize("mode", ["live", "offline"])
def test_the_feet_stay_down_while_the_posture_is_found(mode):
    simulation = simulate([Sit(30.0, fidget=0.0), StandUp(), Walk(3.0)])
    found = outputs(list(simulation.frames()), simulation.calibration, mode)
    ankles_m = [lower_ankle_m(e.estimate.pose.positions) for e in found if e.estimate.valid]
    assert np.abs(np.subtract(ankles_m, simulation.calibration.body.ankle_height_m)).max() < 0.05


@pytest.mark.parametrize("mode", ["live", "offline"])
@pytest.mark.parametrize("slope_deg", [-12.0, -6.0, 3.0, 6.0, 12.0])
def test_a_ramp_has_its_slope_and_is_climbed(mode, slope_deg):
    simulation = simulate([Stand(2.0), Walk(4.0), Ramp(9.0, slope_deg=slope_deg), Walk(5.0)])
    found = [e.estimate for e in outputs(list(simulation.frames()), simulation.calibration, mode)]
    slopes = np.degrees([each.slope_rad for each in found])
    ramp = simulation.spans[2]
    on_it = (simulation.time_s > ramp.start_s + 2.5) & (simulation.time_s < ramp.end_s)
    assert np.abs(nonempty(slopes[on_it]) - slope_deg).max() < 2.0
    assert abs(slopes[-1]) < 2.0
    assert np.isnan(slopes[simulation.time_s < 2.0]).all()
    if abs(slope_deg) > 4.0:  # a gentler one cannot be told from a sensor's error
        climbed_m = lower_ankle_m(found[-1].pose.positions)
        assert climbed_m == pytest.approx(lower_ankle_m(simulation.positions[-1]), rel=0.2)
