"""The progress of stance and swing, and the rate of the phase, through the whole pipeline."""

import functools

import numpy as np
import pytest
from checks import nonempty

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.sim.activities import Sit, Stand, Walk
from ckf_gait_ros.sim.wearer import simulate

RUN = simulate([Stand(2.0), Walk(8.0), Stand(3.0), Sit(4.0, fidget=2.0)], seed=4)


@functools.cache
def outputs(mode):
    if mode == "live":
        return list(Pipeline(Config(), RUN.calibration).run(RUN.frames()))
    return list(offline.process(RUN.frames, Config(), RUN.calibration))


def column(name, mode="live"):
    return np.array([getattr(each.estimate, name) for each in outputs(mode)])


def test_a_leg_with_a_phase_is_in_stance_or_in_swing():
    on_ground = np.array([each.contacts.on_ground for each in outputs("live")])
    phased = np.isfinite(column("phase"))
    assert (np.isfinite(column("stance_progress")) == (phased & on_ground)).all()
    assert (np.isfinite(column("swing_progress")) == (phased & ~on_ground)).all()
    assert phased[~on_ground & (RUN.time_s < 10.0)[:, None]].all()
    assert not phased[RUN.time_s > 12.0].any()


@pytest.mark.parametrize("name", ["stance_progress", "swing_progress"])
def test_progress_rises_evenly_from_0_to_1(name):
    values = column(name)[:, 0]
    parts = np.split(values, np.flatnonzero(np.diff(np.isfinite(values))) + 1)
    for part in nonempty([part for part in parts if np.isfinite(part[0])][1:-1]):
        assert (np.diff(part) >= 0.0).all()
        assert part[0] >= 0.0 and part[-1] <= 1.0
        assert np.abs(part - np.linspace(0.0, 1.0, len(part))).max() < 0.2


def test_the_rate_is_that_of_the_phase_and_zero_in_a_halt():
    advances, rates = np.diff(column("phase"), axis=0) % 1.0, column("phase_rate_hz")[1:]
    known = np.isfinite(advances)
    np.testing.assert_allclose(rates[known], advances[known] * RUN.rate_hz, atol=1e-6)
    last_s = max(event.stamp_ns for each in outputs("live") for event in each.events) * 1e-9
    after = rates[(RUN.time_s[1:] > last_s + 0.3)]
    assert (nonempty(after[np.isfinite(after)]) == 0.0).all()


@pytest.mark.parametrize("name", ["stance_progress", "swing_progress", "phase_rate_hz", "lying"])
def test_offline_gives_the_same(name):
    np.testing.assert_array_equal(column(name, "offline"), column(name))
