"""Rates, jitter, loss, disorder, bursts, clocks and drop-outs, put into a real walk."""

import gc

import driver_faults as faults
import pytest
from checks import nonempty
from driver_faults import (
    ALL,
    MS,
    SECOND,
    START,
    YEAR,
    arrivals,
    assert_sound,
    clean_frames,
    epochs,
    feed,
    on,
    seconds,
    synchronize,
)
from hypothesis import given
from hypothesis import strategies as st
from shared_data import needs_recordings

from ckf_gait_ros.core.samples import ImuSample
from ckf_gait_ros.core.streams._stream import QUEUE_LENGTH
from ckf_gait_ros.core.streams.synchronizer import Synchronizer


@pytest.mark.parametrize(
    "fault",
    [faults.late(80 * MS), faults.late(400 * MS, start_s=5.0), faults.duplicated(0.3)],
    ids=["always late", "latency rises", "duplicates"],
)
def test_latency_and_duplicates_change_nothing(fault):
    clean = feed()
    assert synchronize(arrivals(on([1], fault, clean)))[0] == clean_frames(clean)


@needs_recordings
def test_what_may_be_latency_or_offset_is_reported_and_if_large_refused():
    clean = feed()
    frames, notices, _ = synchronize(arrivals(on([1], faults.offset(-50 * MS), clean)))
    assert faults.faulty_s(frames) == []
    assert "sync.left_shank_time_offset_s to 0.050" in notices[0]
    pushes = arrivals(on([1], faults.offset(-120 * MS), clean))
    frames = nonempty(synchronize(pushes)[0])
    assert all("time_offset_s to 0.120" in frame.fault for frame in frames)
    assert synchronize(pushes, left_shank_time_offset_s=0.12)[:2] == (clean_frames(clean), [])


def test_health_gives_rate_loss_and_skew():
    streams = on([0], faults.resampled(200), on([1], faults.lossy(0.05), feed()))
    pelvis, left, right = synchronize(arrivals(on([2], faults.late(40 * MS), streams)))[2].health()
    assert [h.rate_hz for h in (pelvis, left, right)] == pytest.approx([200, 100, 100])
    assert [h.loss for h in (pelvis, left, right)] == pytest.approx([0, 0.05, 0], abs=0.015)
    assert [h.skew_s for h in (pelvis, left, right)] == pytest.approx([0, 0, -0.04], abs=0.001)


@pytest.mark.parametrize("share", [0.0, 1e-4])
@needs_recordings
def test_skew_far_below_the_jitter_of_arrival_is_told_from_none(share):
    jittery = on(ALL, faults.delayed_in_order(3 * MS), feed("stroke_01"))
    frames, notices, _ = synchronize(arrivals(on([1], faults.skewed(share), jittery)))
    assert len(notices) == (share > 0.0)
    assert faults.rate_error(frames[-1000:], jittery, 1) <= (0.015 if share else 0.0)


def test_a_rate_that_changes_is_followed():
    def halved_later(stream, _):
        return stream[:1200] + stream[1200::2]

    frames, _, synchronizer = synchronize(arrivals(on([1], halved_later, feed())))
    assert synchronizer.health()[1].rate_hz == pytest.approx(50.0)
    assert len(epochs(frames)) == 1


def test_bursts_stamped_at_their_first_sample():
    clean = feed()
    frames, _, _ = synchronize(arrivals(on([1], faults.bursts(4, 0), clean)), burst_stamp="first")
    assert faults.rate_error(frames, clean, 1) < 0.01


def test_three_clocks_of_their_own_move_to_the_receivers():
    clean = streams = feed()
    for sensor in ALL:
        streams = on([sensor], faults.offset(-START + 70 * SECOND * sensor), streams)
    frames, notices, _ = synchronize(arrivals(streams))
    assert len(notices) == 3
    assert max(faults.rate_error(frames, clean, sensor) for sensor in ALL) < 0.02


@pytest.mark.parametrize("clock", [lambda t: t // 4, lambda t: None], ids=["fast", "no times"])
def test_a_far_clock_is_corrected_out_of_real_time(clock):
    clean = feed()
    pushes = arrivals(on([1], faults.offset(-START), clean))
    frames, notices, _ = synchronize((i, s, clock(t)) for i, s, t in pushes)
    assert "left_shank: its clock is 53.9 years behind" in notices[0]
    assert len(frames) > 2400
    assert faults.rate_error(frames, clean, 1) < 0.07


def test_a_latency_that_was_taken_for_an_offset_is_taken_back():
    def late_at_first(stream, _):
        return [(max(t, min(t + 300 * MS, START + 5 * SECOND)), s) for t, s in stream]

    clean = feed()
    frames, _, synchronizer = synchronize(arrivals(on([1], late_at_first, clean)))
    assert synchronizer.health()[1].corrections == ()
    assert [f.samples for f in frames[-1700:]] == [f.samples for f in clean_frames(clean)[-1700:]]


def test_a_given_offset_is_applied_and_trusted_stamps_are_not_moved():
    clean = feed()
    pushes = arrivals(on([2], faults.offset(-2 * SECOND), clean))
    assert synchronize(pushes, right_shank_time_offset_s=2.0)[:2] == (clean_frames(clean), [])
    pushes = arrivals(on([2], faults.late(2 * SECOND), clean))
    assert synchronize(pushes, stamps="header")[:2] == (clean_frames(clean), [])


def test_times_of_arrival_on_request():
    clean = feed()
    frames, _, _ = synchronize(arrivals(on([1], faults.skewed(1.0), clean)), stamps="receive")
    assert faults.rate_error(frames, clean, 1) < 0.02


@pytest.mark.parametrize(
    ("fault", "timed", "words"),
    [
        (faults.zero_stamps, False, "left_shank: its stamps are zero"),
        (lambda stream, _: stream[::25], True, "left_shank: its stamps are 250 ms apart"),
        (faults.edit(lambda s: s._replace(acc=(float("nan"),) * 3)), True, "are not finite"),
    ],
)
def test_what_gives_no_frames_gives_a_reason(fault, timed, words):
    frames, notices, synchronizer = synchronize(arrivals(on([1], fault, feed()), timed))
    assert len(frames) <= 1
    assert words in synchronizer.obstacle()
    assert words in notices[-1]
    assert words in synchronizer.health()[1].fault


def test_files_that_do_not_overlap_name_the_parameter():
    streams = on([0], faults.offset(-60 * SECOND), feed())
    pushes = sorted(arrivals(streams, timed=False), key=lambda push: push[1].stamp_ns)
    frames, notices, _ = synchronize(pushes)
    assert frames == []
    assert "sync.pelvis_time_offset_s" in notices[0]


def test_a_rate_that_is_too_low_is_refused():
    frames, _, _ = synchronize(arrivals(on([1], lambda stream, _: stream[::5], feed())))
    assert all("40 Hz or more" in frame.fault for frame in nonempty(frames[100:]))


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("step_ns", [30 * YEAR, -30 * YEAR, 2 * SECOND, -2 * SECOND])
def test_a_jump_of_every_clock_is_a_new_epoch_and_loses_nothing(step_ns, timed):
    streams = on(ALL, faults.offset(step_ns, start_s=15.0), feed())
    frames, notices, _ = synchronize(arrivals(streams, timed))
    assert [frame.samples for frame in frames] == [f.samples for f in clean_frames(streams)]
    assert [len(epoch) for epoch in epochs(frames)] == [1500, 1003]
    assert all("tracking restarts" in notice for notice in nonempty(notices))


@pytest.mark.parametrize("step_ns", [30 * YEAR, -START, 400 * MS, -400 * MS])
def test_a_jump_of_one_clock_is_corrected(step_ns):
    clean = feed()
    frames, _, _ = synchronize(arrivals(on([2], faults.offset(step_ns, start_s=15.0), clean)))
    assert_sound(frames)
    before, after = epochs(frames)
    assert seconds(before[-1].stamp_ns) < 15.0 < seconds(after[0].stamp_ns) < 16.0
    assert faults.rate_error(after, clean, 2) < 0.01


@pytest.mark.parametrize("sensors", [(1,), (1, 2), ALL])
def test_clocks_that_start_again_after_a_silence_are_corrected_by_the_arrivals(sensors):
    clean = streams = feed()
    for sensor in sensors:
        end_s = 15.5 + 0.3 * sensor
        restart = faults.offset(-START - round(end_s * SECOND), start_s=end_s)
        streams = on([sensor], faults.chain(faults.dropped(15.0, end_s), restart), streams)
    frames, _, _ = synchronize(arrivals(streams))
    after = epochs(frames)[-1]
    assert len(after) > 800 and faults.faulty_s(frames) == []
    assert max(faults.rate_error(after, clean, sensor) for sensor in ALL) < 0.03


def test_with_no_times_of_arrival_a_clock_that_starts_again_is_a_fault():
    streams = on([1], faults.offset(-START, start_s=15.0), feed())
    frames, notices, _ = synchronize(arrivals(streams, timed=False))
    before, after = epochs(frames)
    assert not any(frame.fault for frame in before) and "arrival" not in " ".join(notices)
    assert all(frame.fault.startswith("left_shank: since a jump") for frame in after)


def test_with_no_times_of_arrival_frames_go_on_at_once_after_one_sensors_gap():
    synchronizer, streams = Synchronizer(), on([1], faults.dropped(1.0, 1.5), feed(end_s=3.0))
    pushes = arrivals(streams, timed=False)
    assert len([frame for push in pushes for frame in synchronizer.push(*push)]) == 250


@pytest.mark.parametrize("wild", [0, START + YEAR, START + 14 * SECOND])
def test_one_wild_stamp_is_a_lost_sample(wild):
    clean = feed()
    fault = faults.restamped(lambda _: wild, start_s=15.0, end_s=15.01)
    frames, notices, _ = synchronize(arrivals(on([1], fault, clean)))
    assert (len(frames), len(epochs(frames)), notices) == (2503, 1, [])


@pytest.mark.parametrize("sim_time", [True, False])
def test_a_bag_that_loops_with_one_topic_behind(sim_time):
    lap = feed(start_s=12.0, end_s=16.0)
    laps = [[(t + n * 4 * SECOND, s) for n in range(3) for t, s in stream] for stream in lap]
    pushes = arrivals(on([1], faults.late(50 * MS), laps))
    if sim_time:
        pushes = [(i, s, (t - START) % (4 * SECOND) + START + 12 * SECOND) for i, s, t in pushes]
    frames, _, _ = synchronize(pushes)
    expected = [frame.samples for frame in clean_frames(lap)]
    assert [[frame.samples for frame in epoch] for epoch in epochs(frames)] == [expected] * 3


@pytest.mark.parametrize("sensors", [(0,), (2,), ALL])
def test_a_short_gap_is_bridged_and_a_long_one_is_not(sensors):
    frames, _, _ = synchronize(arrivals(on(sensors, faults.dropped(5.0, 5.09), feed())))
    assert len(epochs(frames)) == 1
    frames, _, _ = synchronize(arrivals(on(sensors, faults.dropped(15.0, 15.1), feed())))
    before, after = epochs(frames)
    assert (seconds(before[-1].stamp_ns), seconds(after[0].stamp_ns)) == (14.99, 15.1)


def test_silent_sensors_are_named():
    synchronizer = Synchronizer()
    assert synchronizer.silent(START) == ALL
    for push in arrivals(on([1], faults.dropped(1.0, 9.0), feed(end_s=2.0))):
        synchronizer.push(*push)
    assert synchronizer.silent(START + 2 * SECOND) == (1,)
    assert synchronizer.silent(START + 3 * SECOND) == ALL


def test_reset_begins_an_epoch():
    synchronizer, pushes = Synchronizer(), arrivals(feed(end_s=2.0))
    frames = [frame for push in pushes[:301] for frame in synchronizer.push(*push)]
    synchronizer.reset()
    frames += [frame for push in pushes[301:] for frame in synchronizer.push(*push)]
    assert [len(epoch) for epoch in epochs(frames)] == [100, 99]


def test_memory_is_bounded_while_a_sensor_is_silent():
    def samples_alive():
        return sum(type(each) is ImuSample for each in gc.get_objects())

    stream, synchronizer = feed()[0], Synchronizer()
    before = samples_alive()
    for index in range(3 * QUEUE_LENGTH):
        stamp = START + index * 10 * MS
        synchronizer.push(0, stream[index % 1000][1]._replace(stamp_ns=stamp), stamp)
    assert samples_alive() - before < QUEUE_LENGTH + 100


STEPS = st.sampled_from([0, 1, MS, 10 * MS, 10 * MS, 10 * MS, -7 * MS, 90 * MS, -SECOND, YEAR])


@given(
    runs=st.lists(st.tuples(st.sets(st.sampled_from(ALL)), STEPS, STEPS, st.integers(1, 80))),
    burst_stamp=st.sampled_from(["last", "first"]),
)
def test_no_stamps_give_an_unsound_frame(runs, burst_stamp):
    samples, stamps, now, pushes = [iter(s * 9) for s in feed()], [START] * 3, START, []
    for odd, odd_step, wait, count in runs:
        for sensor in ALL * count:
            stamps[sensor] += odd_step if sensor in odd else 10 * MS
            now += wait // 3
            pushes.append((sensor, next(samples[sensor])[1]._replace(stamp_ns=stamps[sensor]), now))
    assert_sound(synchronize(pushes, burst_stamp=burst_stamp)[0])
