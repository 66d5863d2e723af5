"""Replays get a fixed share of each second of input."""

import itertools

import pytest

from ckf_gait_ros.core._work import Allowance
from ckf_gait_ros.core.pipeline import Pipeline


def spent(allowances, rate_hz, cost=1.0, seconds=20):
    """What each gets in a second, if all have endless work."""
    counters = [itertools.count() for _ in allowances]
    works = [(cost for _ in counter) for counter in counters]
    for _ in range(seconds * rate_hz):
        for allowance, work in zip(allowances, works, strict=True):
            allowance.earn(1.0 / rate_hz)
            assert allowance.spend_on(work) is None
    return [cost * next(counter) / seconds for counter in counters]


@pytest.mark.parametrize(("rate_hz", "cost"), [(50, 1.0), (500, 1.0), (100, 0.15), (500, 8.0)])
def test_a_second_gets_the_same_work_at_any_rate_and_in_any_parts(rate_hz, cost):
    assert spent([Allowance()], rate_hz, cost) == pytest.approx(spent([Allowance()], 100), rel=0.01)


def test_idle_time_and_a_pause_in_the_frames_are_not_saved_up():
    allowance, parts = Allowance(), itertools.count()
    for step_s in [0.01] * 1000 + [60.0]:
        allowance.earn(step_s)
    allowance.spend_on(1.0 for _ in parts)
    assert 0 < next(parts) < 0.1 * spent([Allowance()], 100)[0]


def test_the_clocks_get_only_what_calibration_leaves():
    pipeline = Pipeline()
    shares = spent([pipeline.tracker.allowance, pipeline.synchronizer.allowance], 100)
    assert shares == pytest.approx([spent([Allowance()], 100)[0], 0.0], abs=1.0)
