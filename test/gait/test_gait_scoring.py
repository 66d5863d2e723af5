"""The scoring behind the published figures."""

import numpy as np
import pytest
from gait_support import scoring

from ckf_gait_ros.core.samples import INITIAL_CONTACT, LEFT, RIGHT, TOE_OFF, ContactEvent


def event(time, side=LEFT, kind=INITIAL_CONTACT, delay=0.0):
    return ContactEvent(round(time * 1e9), side, kind, round((time + delay) * 1e9))


def test_an_event_matches_once_and_only_its_own_side_and_kind():
    truth = [event(time) for time in (1.0, 2.0, 3.0, 4.0)]
    found = [event(0.9), event(1.02, delay=0.03), event(2.0, RIGHT), event(3.0, kind=TOE_OFF)]
    score = scoring.score_events([*found, event(4.16)], truth)
    assert (score.missed, score.extra, score.f1) == (3, 4, 2 / 9)
    timing = score.median_error_s, score.delay_s(), score.lateness_s()
    assert timing == pytest.approx((0.02, 0.03, 0.05))


def test_phase_error_wraps_and_unknown_frames_lower_the_coverage():
    times = np.arange(0, 500) / 100
    phases = np.column_stack([(times - 0.03) % 1.0] * 2)
    phases[200:230] = np.nan
    score = scoring.score_phase(times * 1e9, phases, [event(time) for time in range(6)])
    assert score == pytest.approx((0.03, 0.94))
