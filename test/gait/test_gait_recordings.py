"""Events and phase on real recordings."""

from functools import cache

import numpy as np
import pytest
from gait_support import scoring
from shared_data import shared

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.samples import INITIAL_CONTACT, LEFT, RIGHT, TOE_OFF
from evaluation.alterations import frames_of, remounted, resampled
from evaluation.recordings import Recording

REFERENCED = ["kuopio_walk", "neura_s02_ankle", "neura_s02_shin", "stroke_02", "stroke_04"]


@cache
def table(name):
    return Recording(shared(f"recordings/{name}")).table()


@cache
def detected(name):
    return scoring.detect(frames_of(table(name)))


def assert_on_target(name, frames, calibration=None):
    truth = Recording(shared(f"recordings/{name}")).foot_events()
    events, phases = scoring.detect(frames, calibration)
    score = scoring.score_events(events, truth)
    assert score.f1 >= 0.98
    assert score.median_error_s <= 0.03
    assert score.delay_s() <= 0.05
    assert score.lateness_s() <= 0.05
    assert score.delay_s(95) <= 0.065
    phase = scoring.score_phase([frame.stamp_ns for frame in frames], phases, truth)
    assert phase.rms <= 0.05
    assert phase.coverage >= 0.99


@pytest.mark.parametrize("name", REFERENCED)
def test_events_and_phase_match_the_foot_sensors(name):
    assert_on_target(name, frames_of(table(name)))


@pytest.mark.parametrize("name", REFERENCED[:3])
def test_they_do_with_a_calibration(name):
    frames = frames_of(table(name))
    assert_on_target(name, frames, offline.calibrate(lambda: frames, Config()))


@pytest.mark.parametrize(
    ("name", "rate_hz"), [*((name, 40) for name in REFERENCED), ("neura_s02_shin", 500)]
)
def test_they_do_at_other_rates(name, rate_hz):
    assert_on_target(name, frames_of(resampled(table(name), rate_hz)))


@pytest.mark.parametrize(
    ("pattern", "kinds"),
    [
        ("schreiber_201400[14]_*", (INITIAL_CONTACT, TOE_OFF)),
        ("vanderzee_10_walk", (INITIAL_CONTACT, TOE_OFF)),
        ("runner_*", (TOE_OFF,)),
        ("kuopio_walk", (TOE_OFF,)),  # its smoothed forces begin before the impact
    ],
)
def test_events_match_force_plates(pattern, kinds):
    errors = {kind: [] for kind in kinds}
    for recording in map(Recording, shared("kinetics").glob(pattern)):
        events, _ = scoring.detect(frames_of(recording.table()))
        for kind in kinds:
            truth = [event for event in recording.plate_events() if event.kind == kind]
            score = scoring.score_events(events, truth, start_s=3.0)
            assert score.missed <= 1
            errors[kind].extend(score.errors_s)
    for some in errors.values():
        assert abs(np.median(some)) < 0.0151


@pytest.mark.parametrize("name", ["neura_s02_shin", "parkinson_pt6_visit50"])
def test_events_do_not_depend_on_the_mounting(name):
    turned, _ = scoring.detect(frames_of(remounted(table(name), seed=1)))
    assert turned == detected(name)[0]


@pytest.mark.parametrize("name", ["stroke_02", "stroke_04"])
def test_a_start_in_mid_stride_is_on_target_after_two_seconds(name):
    truth = Recording(shared(f"recordings/{name}")).foot_events()
    for first in np.random.default_rng(0).integers(1500, 11000, 12):
        frames = frames_of(table(name)[:, first : first + 800])
        end_ns = frames[-1].stamp_ns
        events, _ = scoring.detect(frames)
        due = [event for event in truth if event.stamp_ns < end_ns]
        score = scoring.score_events(events, due, frames[0].stamp_ns / 1e9 + 2.0)
        assert len(score.errors_s) >= 15
        assert score.missed + score.extra <= 1  # the cut's end can part one event from its match


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("stroke_01", 190),
        ("stroke_03", 250),
        ("parkinson_pt3_visit12", 64),
        ("parkinson_pt5_visit27", 60),
        ("parkinson_pt6_visit27", 114),
    ],
)
def test_feet_take_turns_in_impaired_gait(name, steps):
    sides = [event.side for event in detected(name)[0] if event.kind == TOE_OFF]
    assert len(sides) >= steps
    assert np.sum(np.diff(sides) == 0) <= 1


@pytest.mark.parametrize("side", [LEFT, RIGHT])
@pytest.mark.parametrize("name", ["stroke_01", "stroke_03", "parkinson_pt5_visit27"])
def test_contact_comes_with_the_impact_where_there_is_no_reference(name, side):
    """The left foot of stroke_01 hovers for a fifth of a second after its swing has ended."""
    rows = table(name)[side + 1]
    jerk = np.linalg.norm(np.gradient(rows[:, 1:4], axis=0), axis=1)
    leads = []
    for event in detected(name)[0]:
        if (event.side, event.kind) == (side, INITIAL_CONTACT):
            since = rows[:, 0] - event.stamp_ns / 1e9
            near = (since > -0.15) & (since < 0.4)
            leads.append(since[near][jerk[near].argmax()])
    assert np.median(np.abs(leads)) <= 0.08


def test_no_steps_or_phase_while_seated():
    events, phases = detected("qmt_sit_and_fast_gait")
    times = table("qmt_sit_and_fast_gait")[0, :, 0]
    assert not [event for event in events if 12e9 < event.stamp_ns < 39e9]
    assert np.isnan(phases)[(times > 13) & (times < 39)].all()
    assert np.isfinite(phases)[times > 57].all()
