from itertools import pairwise

import numpy as np
import pytest
from checks import nonempty
from gait_support import contacts_for, scoring, steady_swings
from hypothesis import given
from hypothesis import strategies as st

from ckf_gait_ros.core.gait.phase import GaitPhase
from ckf_gait_ros.core.samples import ImuFrame


def phases(swings, duration_s, epoch_at_s=np.inf, **options):
    phase = GaitPhase()
    rows = [
        (time, *phase.update(ImuFrame(c.stamp_ns, (), int(time >= epoch_at_s)), c))
        for time, c in contacts_for(swings, duration_s, **options)
    ]
    return np.array(rows)[:, 0], np.array(rows)[:, 1:]


def error(swings, times, values, from_s):
    strides = [
        (side, start * 1e9, end * 1e9)
        for side in range(2)
        for start, end in pairwise(end for leg, _, end in swings if leg == side and end > from_s)
    ]
    score = scoring.phase_score(scoring.phase_errors(times * 1e9, values, strides))
    assert score.coverage == 1.0
    return score.rms


@pytest.mark.parametrize(("rate_hz", "delay_s"), [(40, None), (100, 0.04), (500, None)])
@pytest.mark.parametrize(
    "gait", [{}, {"cycle_s": 0.7}, {"cycle_s": 3.0, "swing": (0.3, 0.15), "offset": 0.35}]
)
def test_the_phase_is_linear_between_contacts(gait, rate_hz, delay_s):
    swings = steady_swings(1.0, 9, **gait)
    times, values = phases(swings, swings[-1][2], rate_hz=rate_hz, delay_s=delay_s)
    assert error(swings, times, values, swings[5][2]) < 0.03


def test_it_starts_at_the_first_toe_off_halts_after_the_last_contact_and_then_ends():
    swings = steady_swings(1.0, 5)
    times, values = phases(swings, 10.0)
    walking = times[np.isfinite(values).all(axis=1)]
    assert walking[0] == pytest.approx(swings[0][1], abs=0.011)
    assert swings[-1][2] < walking[-1] < swings[-1][2] + (0.12 + 0.5) * 1.2
    assert len(walking) == round((walking[-1] - walking[0]) * 100) + 1
    held = nonempty(values[(times > swings[-1][2] + 0.3) & (times <= walking[-1])])
    assert (held == held[0]).all()


def test_one_foot_that_taps_again_is_not_walking():
    swings = [swing for swing in steady_swings(1.0, 6) if swing[0] == 0]
    times, values = phases(swings, 9.0)
    assert nonempty(np.isnan(values[times > swings[1][1] + 0.01])).all()


def test_it_follows_a_change_of_cadence():
    swings = steady_swings(1.0, 5, cycle_s=1.4) + steady_swings(8.0, 9, cycle_s=1.0)
    assert error(swings, *phases(swings, 17.0), from_s=9.5) < 0.02


def test_bouncing_switches_change_nothing():
    clean = steady_swings(1.0, 6)
    bouncing = [
        part
        for side, start, end in clean
        for part in [
            (side, start, start + 0.01),
            (side, start + 0.03, end),
            (side, end + 0.02, end + 0.04),
        ]
    ]
    np.testing.assert_array_equal(phases(bouncing, 9.0)[1], phases(clean, 9.0)[1])


def test_a_new_epoch_starts_afresh():
    times, values = phases(steady_swings(1.0, 8), 10.0, epoch_at_s=5.0)
    assert nonempty(np.isnan(values[(times >= 5.0) & (times < 5.05)])).all()
    assert nonempty(np.isfinite(values[times > 5.5])).all()


@given(st.lists(st.tuples(st.booleans(), st.floats(0.01, 0.9), st.floats(0.01, 0.9)), max_size=25))
def test_any_contacts_give_a_phase_that_never_jumps_or_runs_backwards(steps):
    free_at, swings = [0.1, 0.1], []
    for side, stance_s, swing_s in steps:
        start = free_at[side] + stance_s
        free_at[side] = start + swing_s
        swings.append((int(side), start, free_at[side]))
    _, values = phases(swings, max(free_at) + 6.0, delay_s=0.02)
    known = values[np.isfinite(values)]
    assert ((known >= 0.0) & (known < 1.0)).all()
    advances = np.diff(values, axis=0)
    assert (advances[np.isfinite(advances)] % 1.0 <= 2.5 * 0.01 / 0.4 + 1e-9).all()
    assert np.isnan(values[-1]).all()
