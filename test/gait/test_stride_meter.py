import math
import tracemalloc

import pytest
from gait_support import START_NS, contacts_for, steady_swings

from ckf_gait_ros.core.estimate import Estimate, Pose, Status
from ckf_gait_ros.core.gait.strides import StrideMeter

CYCLE_S = 1.2


def estimate_at(time, stamp_ns, knee=0.6):
    """Both ankles climb along a diagonal, the left at 1 m/s over the ground, the right at 0.5."""
    wave = math.sin(2 * math.pi * time / CYCLE_S)
    angles = (0.3 * wave, 0, 0, knee + 0.5 * wave, 0.2 * wave, 0, 0, knee + 0.4 * wave)
    origin, left, right = (0, 0, 0), (0.6 * time, 0.8 * time, time), (0.3 * time, 0.4 * time, time)
    pose = Pose((origin, origin, origin, left, origin, origin, right), ())
    return Estimate(stamp_ns, Status.TRACKING, angles=angles, pose=pose)


def measure(swings, change=lambda time, estimate: estimate, **options):
    meter, strides = StrideMeter(), []
    for time, contacts in contacts_for(swings, swings[-1][2] + 1.0, **options):
        if estimate := change(time, estimate_at(time, contacts.stamp_ns)):
            strides += meter.update(estimate, contacts)
    return strides


def spans(strides):
    return [((s.start_ns - START_NS) / 1e9, (s.end_ns - START_NS) / 1e9) for s in strides]


@pytest.mark.parametrize(("rate_hz", "delay_s"), [(40, 0.0), (100, 0.11), (500, 0.03)])
def test_a_stride_is_measured_between_the_times_of_its_events(rate_hz, delay_s):
    swings = steady_swings(1.003, 4, swing=(0.42, 0.3))
    strides = measure(swings, rate_hz=rate_hz, delay_s=delay_s)
    assert [stride.side for stride in strides] == [0, 1] * 3
    assert [end for _, end in spans(strides)] == pytest.approx([end for *_, end in swings[2:]])
    for stride in strides:
        speed, stance, knee, hip = [(1.0, 0.58, 1.0, 0.6), (0.5, 0.7, 0.8, 0.4)][stride.side]
        assert stride.duration_s == pytest.approx(CYCLE_S)
        assert stride.length_m == pytest.approx(speed * CYCLE_S)
        assert stride.speed_m_s == pytest.approx(speed)
        assert stride.stance_share == pytest.approx(stance)
        assert (stride.knee_range_rad, stride.hip_range_rad) == pytest.approx((knee, hip), rel=0.01)


def test_foot_switches_need_give_no_times():
    strides = measure(steady_swings(1.0, 4))
    assert [stride.duration_s for stride in strides] == pytest.approx([CYCLE_S] * 6, abs=0.011)


def test_one_invalid_frame_drops_the_strides_that_hold_it():
    def lost_once(time, estimate):
        return estimate._replace(status=Status.LOST) if time == 4.0 else estimate

    everything = spans(measure(steady_swings(1.0, 6)))
    kept = spans(measure(steady_swings(1.0, 6), lost_once))
    assert kept == [(start, end) for start, end in everything if not start <= 4.0 <= end]
    assert len(kept) == len(everything) - 2


def test_no_stride_spans_a_gap_in_the_frames():
    kept = spans(measure(steady_swings(1.0, 6), lambda t, e: None if 4.0 < t < 4.3 else e))
    assert len(kept) == 8
    assert all(end < 4.0 or start > 4.3 for start, end in kept)


def test_no_stride_spans_a_pause():
    strides = measure(steady_swings(1.0, 3) + steady_swings(6.0, 3))
    assert [stride.duration_s for stride in strides] == pytest.approx([CYCLE_S] * 8, abs=0.011)


def test_very_slow_walking_is_not_a_pause():
    assert len(measure(steady_swings(1.0, 3, cycle_s=4.0, swing=(0.2, 0.2)))) == 4


def test_moving_the_feet_while_seated_is_not_a_stride():
    assert measure(steady_swings(1.0, 4), lambda t, e: estimate_at(t, e.stamp_ns, knee=1.7)) == []


def test_standing_for_long_takes_no_more_memory():
    meter, sizes = StrideMeter(), []
    tracemalloc.start()
    for time, contacts in contacts_for([], 180.0):
        meter.update(estimate_at(time, contacts.stamp_ns), contacts)
        if time in (60.0, 179.0):
            sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] < 1.05 * sizes[0]
