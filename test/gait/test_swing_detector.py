"""The step detector on simulated and on senseless input."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from checks import nonempty
from gait_support import START_NS, scoring
from hypothesis import given
from hypothesis import strategies as st

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import ParameterError
from ckf_gait_ros.core.gait.swing_detector import SwingDetector
from ckf_gait_ros.core.samples import INITIAL_CONTACT, TOE_OFF, ImuFrame, ImuSample
from ckf_gait_ros.sim import activities as do
from ckf_gait_ros.sim.sensors import Sensors
from ckf_gait_ros.sim.wearer import simulate

ACTIVITIES = {
    "fast": [do.Walk(6.0, speed_m_s=2.0)],
    "shuffle": [do.Shuffle(8.0)],
    "sideways": [do.SideStep(1.2), do.SideStep(-1.2)],
    "backward": [do.Walk(3.0), do.Stand(1.0), do.WalkBackward(20.0)],
    "turning": [do.Walk(3.0), do.Turn(180.0), do.Walk(6.0, turn_deg=-180.0)],
    "treadmill": [do.Treadmill(25.0)],
    "ramps": [do.Ramp(5.0), do.Ramp(5.0, slope_deg=-7.0)],
    "stairs": [do.Stairs(10), do.Turn(), do.Stairs(-10)],
}


@cache
def walk():
    return simulate([do.Stand(2.0), do.Walk(12.0), do.Stand(1.0)])


@pytest.mark.parametrize("shank_share", [0.1, 0.8])
@pytest.mark.parametrize("name", ACTIVITIES)
def test_the_steps_of_an_activity_are_found_and_none_twice(name, shank_share):
    script = [do.Stand(2.0), *ACTIVITIES[name], do.Stand(1.0)]
    simulation = simulate(script, sensors=Sensors(shank_share=shank_share))
    events, _ = scoring.detect(simulation.frames())
    assert 0 <= len(simulation.events) - len(events) <= 2  # a last step on the spot may be missed
    assert scoring.score_events(events, simulation.events).f1 >= 0.9


@pytest.mark.parametrize("speed_m_s", [0.4, 0.8, 1.3, 1.9])
def test_walking_has_every_step_on_time_at_any_speed(speed_m_s):
    simulation = simulate([do.Stand(2.0), do.Walk(12.0, speed_m_s=speed_m_s), do.Stand(1.0)])
    events, _ = scoring.detect(simulation.frames())
    for event, true in zip(nonempty(events), simulation.events, strict=True):
        assert (event.side, event.kind) == (true.side, true.kind)
        assert abs(event.stamp_ns - true.stamp_ns) <= 0.06e9


@pytest.mark.parametrize("activity", [do.Jog(8.0), do.Stairs(10)], ids=repr)
def test_toe_off_is_on_time_where_the_knee_folds_only_after_it(activity):
    simulation = simulate([do.Stand(2.0), activity, do.Stand(1.0)])
    events, _ = scoring.detect(simulation.frames())
    toe_offs = [event for event in simulation.events if event.kind == TOE_OFF]
    score = scoring.score_events(events, toe_offs)
    assert score.missed <= 2
    assert score.median_error_s <= 0.03


@pytest.mark.parametrize("shank_share", [0.1, 0.8])
def test_squatting_sitting_down_and_swaying_are_not_steps(shank_share):
    script = [do.Stand(2.0), do.Squat(1.5), do.Squat(knee_deg=110.0), do.SitDown(1.2)]
    script += [do.Sit(2.0, fidget=0.0), do.StandUp(1.0), do.Stand(3.0, sway_deg=2.0)]
    simulation = simulate(script, sensors=Sensors(shank_share=shank_share))
    assert scoring.detect(simulation.frames())[0] == []


@pytest.mark.parametrize("turn", [(0, 0, math.pi), (0, 0, math.pi / 2), (math.pi / 2, 0, 0)])
def test_a_wrong_calibration_is_outgrown_within_three_strides(turn):
    true = walk().calibration
    wrong = [
        replace(sensor, mounting=vec.multiply(sensor.mounting, vec.from_rotation_vector(turn)))
        for sensor in true.sensors
    ]
    events, _ = scoring.detect(walk().frames(), replace(true, sensors=tuple(wrong)))
    assert scoring.score_events(events, walk().events, start_s=5.5).f1 == 1.0


def test_a_large_gyroscope_bias_is_learned():
    def biased(sample):
        return sample._replace(gyr=vec.add(sample.gyr, (0.1, -0.08, 0.05)))

    frames = [f._replace(samples=tuple(map(biased, f.samples))) for f in walk().frames()]
    assert scoring.score_events(scoring.detect(frames)[0], walk().events, start_s=4.0).f1 == 1.0


def test_a_swing_under_way_at_the_start_has_a_contact_and_no_toe_off():
    landing = [event for event in walk().events if event.kind == INITIAL_CONTACT][6]
    frames = [f for f in walk().frames() if f.stamp_ns > landing.stamp_ns - 200_000_000]
    first = scoring.detect(frames, walk().calibration)[0][0]
    assert (first.side, first.kind) == (landing.side, INITIAL_CONTACT)
    assert abs(first.stamp_ns - landing.stamp_ns) < 50_000_000


@given(st.integers(0, 2**32), st.sampled_from([40, 100, 500]), st.sampled_from([0, 1, 5, 40]))
def test_any_input_gives_ordered_events_and_swings_that_end(seed, rate_hz, size):
    rng = np.random.default_rng(seed)
    times = np.arange(0.0, 6.0, 1 / rate_hz)
    knots = np.linspace(0.0, 6.0, rng.integers(3, 200))
    columns = [np.interp(times, knots, size * rng.normal(size=len(knots))) for _ in range(12)]
    parameters = Config().steps
    detector = SwingDetector(parameters)
    last = [None, None]
    for time, row in zip(times, np.transpose(columns).tolist(), strict=True):
        now = START_NS + round(time * 1e9)
        left, right = (ImuSample(now, tuple(r[:3]), tuple(r[3:6])) for r in (row, row[6:]))
        on_ground, changed_ns, events = detector.update(ImuFrame(now, (left, left, right)))
        for event in events:
            assert START_NS <= event.stamp_ns <= event.detected_ns == now
            assert on_ground[event.side] == (event.kind == INITIAL_CONTACT)
            assert changed_ns[event.side] == event.stamp_ns
            if before := last[event.side]:
                assert before.kind != event.kind
                assert before.stamp_ns < event.stamp_ns
            last[event.side] = event
        for side in range(2):
            if not on_ground[side] and last[side]:
                assert now - changed_ns[side] <= (parameters.max_swing_s + 0.03) * 1e9


def test_a_repeated_frame_changes_nothing():
    twice = [frame for frame in walk().frames() for _ in range(2)]
    assert scoring.detect(twice)[0] == scoring.detect(walk().frames())[0]


def test_a_higher_lift_speed_drops_small_steps():
    frames = list(simulate([do.Stand(2.0), do.Shuffle(5.0, speed_m_s=0.1)]).frames())
    counts = []
    for speed in (0.2, 1.0):
        detector = SwingDetector(Config().updated({"steps.lift_speed_m_s": speed}).steps)
        counts.append(sum(len(detector.update(frame)[2]) for frame in frames))
    assert counts[0] > 10
    assert counts[1] == 0


def test_the_longest_swing_must_exceed_the_shortest():
    with pytest.raises(ParameterError, match=r"steps\.max_swing_s .* steps\.min_swing_s"):
        Config().updated({"steps.min_swing_s": 0.9, "steps.max_swing_s": 0.5})
