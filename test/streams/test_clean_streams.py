"""Clean streams pass untouched, however they arrive, and raise no alarm."""

import functools
import random

import driver_faults as faults
import numpy as np
import pytest
from driver_faults import ALL, MS, SECOND, START, arrivals, clean_frames, feed, on, synchronize
from hypothesis import given, settings
from hypothesis import strategies as st
from shared_data import needs_recordings

from ckf_gait_ros.core.streams.synchronizer import Synchronizer
from ckf_gait_ros.sim.sensors import Sensors
from ckf_gait_ros.sim.wearer import simulate

RECORDINGS = [
    "kuopio_walk",
    "neura_s01_moving_start",
    "neura_s02_ankle",
    "neura_s02_shin",
    "parkinson_pt3_visit12",
    "parkinson_pt5_visit27",
    "parkinson_pt6_visit27",
    "parkinson_pt6_visit50",
    "stroke_01",
    "stroke_02",
    "stroke_03",
    "stroke_04",
]


@pytest.mark.parametrize("name", RECORDINGS)
def test_a_recording_passes_bit_for_bit(name):
    streams = feed(name)
    frames, notices, synchronizer = synchronize(arrivals(streams))
    assert frames == clean_frames(streams)
    assert notices == []
    assert {(h.loss, h.fault, h.corrections) for h in synchronizer.health()} == {(0.0, "", ())}


@needs_recordings
def test_only_the_orientations_of_the_sitting_recording_are_set_aside():
    streams = feed("qmt_sit_and_fast_gait")  # they are 7 to 35 degrees from gravity
    frames, notices, _ = synchronize(arrivals(streams))
    assert frames == clean_frames(on(ALL, faults.edit(lambda s: s._replace(quat=None)), streams))
    assert len(notices) == 3
    assert all("orientation disagrees with gravity" in notice for notice in notices)


@pytest.mark.parametrize("timed", [True, False])
def test_the_last_sample_of_each_frame_gives_it(timed):
    synchronizer = Synchronizer()
    counts = [len(synchronizer.push(*push)) for push in arrivals(feed(), timed)]
    assert counts == [0, 0, 1] * (len(counts) // 3)


def in_backlogs(streams, seed, longest):
    """Each topic in its own order, but a backlog of one before another's."""
    rng, left, pushes = random.Random(seed), [list(s) for s in streams], []
    while any(left):
        for sensor in rng.sample(ALL, 3):
            count = rng.randint(1, longest)
            pushes += [(sensor, sample) for _, sample in left[sensor][:count]]
            del left[sensor][:count]
    return pushes


@functools.cache
def in_order(mixed_rates):
    """Some strides, and the frames and notices that they give when each sample comes at once."""
    streams = feed(start_s=10.0, end_s=16.0)
    if mixed_rates:
        streams = on([0], faults.resampled(60, 0.002), on([2], faults.resampled(128), streams))
    return streams, synchronize(arrivals(streams))[:2]


@settings(max_examples=15)
@given(
    seed=st.integers(0, 999),
    longest=st.sampled_from([1, 7, 100, 2000]),
    push_ns=st.sampled_from([None, 0, 20_000, MS]),
    mixed_rates=st.booleans(),
)
def test_the_order_of_arrival_does_not_matter(seed, longest, push_ns, mixed_rates):
    streams, expected = in_order(mixed_rates)
    pushes = [
        (sensor, sample, None if push_ns is None else START + index * push_ns)
        for index, (sensor, sample) in enumerate(in_backlogs(streams, seed, longest))
    ]
    assert synchronize(pushes)[:2] == expected


@pytest.mark.parametrize(
    "clock",
    [
        lambda t: t // 10,
        lambda t: t * 2,
        lambda t: t // (25 * MS) * (25 * MS),
        lambda t: max(t, START + 9 * SECOND) if t > START + 7 * SECOND else t,
        lambda t: t + 60 * SECOND * (t > START + 7 * SECOND),
        lambda t: t if t > START + SECOND else None,
    ],
    ids=["fast", "slow", "coarse", "stalled", "paused", "clock starts late"],
)
def test_the_pace_of_playback_does_not_matter(clock):
    streams = feed()
    frames, notices, _ = synchronize((i, s, clock(t)) for i, s, t in arrivals(streams))
    assert (frames, notices) == (clean_frames(streams), [])


@pytest.mark.parametrize("name", ["qmt_sit_and_fast_gait", "parkinson_pt6_visit50"])
@pytest.mark.parametrize(
    "sensor",
    [
        faults.scaled(acc=0.94),
        faults.quantised(0.01, 0.0011),
        faults.quantised(0.2, 0.02),
        faults.resampled(40),
        faults.resampled(500),
    ],
    ids=["reads low", "BNO055 steps", "coarse steps", "40 Hz", "500 Hz"],
)
def test_other_sensors_raise_no_alarm(name, sensor):
    frames, notices, _ = synchronize(arrivals(on(ALL, sensor, feed(name, 5.0, 25.0))))
    assert faults.faulty_s(frames) == []
    assert [notice for notice in notices if "orientation" not in notice] == []


@pytest.mark.parametrize("name", ["neura_s02_ankle", "parkinson_pt6_visit27", "stroke_03"])
def test_a_start_at_any_moment_of_a_step_raises_no_alarm(name):
    streams = feed(name, 12.0, 18.0)
    for start in range(0, 140, 7):
        frames, notices, _ = synchronize(arrivals([s[start : start + 400] for s in streams]))
        assert notices == []
        # A first sample near free fall could be in g, so the next ones must tell.
        assert all(t < faults.seconds(frames[0].stamp_ns) + 0.25 for t in faults.faulty_s(frames))


def test_arrays_serve_as_vectors():
    streams = feed(end_s=1.0)
    arrays = faults.edit(lambda s: type(s)(s.stamp_ns, *map(np.array, s[1:])))
    assert synchronize(arrivals(on(ALL, arrays, streams)))[0] == clean_frames(streams)


def test_a_noiseless_simulation_at_rest_is_not_stuck():
    frames = list(simulate("timed_up_and_go", sensors=Sensors().flawless()).frames())
    pushes = [(sensor, frame.samples[sensor]) for frame in frames for sensor in ALL]
    assert synchronize(pushes)[:2] == (frames, [])
