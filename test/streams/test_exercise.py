"""Exercise, knocks and quiet sitting are no sensor faults, and they hide none."""

import driver_faults as faults
import numpy as np
import pytest
from checks import nonempty
from driver_faults import ALL, MS, SECOND, START, arrivals, faulty_s, on, synchronize
from shared_data import shared

from ckf_gait_ros.core.samples import SENSORS, ImuSample

G = 9.81
# Each: the time in flight and on the ground, in s, and how far a shank swings, in rad.
BOUNCES = {
    "jogging": (0.12, 0.25, 0.6),
    "hopping": (0.3, 0.25, 0.1),
    "hopping without turning": (0.3, 0.25, 0.0),
    "jumping": (0.65, 0.5, 0.3),
}


def stream(times, acc, gyr):
    rows = zip(times.tolist(), acc.tolist(), gyr.tolist(), strict=True)
    samples = [ImuSample(START + round(t * SECOND), tuple(a), tuple(w)) for t, a, w in rows]
    return [(sample.stamp_ns + MS, sample) for sample in samples]


def bouncing(name, rate_hz, start_s=0.0, impact_share=0.0):
    """Eight seconds of ballistic flights. An impact of 40 ms takes a share of each push."""
    flight_s, ground_s, swing_rad = BOUNCES[name]
    rng, period_s = np.random.default_rng(0), flight_s + ground_s
    times = start_s + np.arange(8 * rate_hz) / rate_hz

    def push(length_s):
        phase = times % period_s / length_s
        return G * period_s * np.pi / (2 * length_s) * np.sin(np.pi * phase) * (phase < 1.0)

    up = (1.0 - impact_share) * push(ground_s) + impact_share * push(0.04)
    streams = []
    for swing in (0.1 * swing_rad, swing_rad, -swing_rad):
        pitch = swing * np.sin(np.pi * times / period_s)
        rate = swing * np.pi / period_s * np.cos(np.pi * times / period_s)
        acc = np.column_stack([-up * np.sin(pitch), 0 * up, up * np.cos(pitch)])
        gyr = np.outer(rate, [0, 1, 0]) + rng.normal(0, 0.003, acc.shape)
        streams.append(stream(times, acc + rng.normal(0, 0.05, acc.shape), gyr))
    return streams


def sitting(rate_hz, length_s):
    rng, times = np.random.default_rng(1), np.arange(length_s * rate_hz) / rate_hz
    shape = (len(times), 3)
    return [
        stream(times, rng.normal(up, 0.005, shape), rng.normal(0.003, 0.0005, shape))
        for up in ((0.0, 0.0, G), (G, 0.0, 0.0), (0.0, 0.6 * G, 0.8 * G))
    ]


def knocked(index, count, force):
    def fault(samples, _):
        hit = [(t, s._replace(acc=tuple(np.add(s.acc, force).tolist()))) for t, s in samples]
        return samples[:index] + hit[index : index + count] + samples[index + count :]

    return fault


def assert_healthy(streams):
    frames, notices, _ = synchronize(arrivals(streams))
    assert (faulty_s(frames), frames[-1].epoch) == ([], 0)
    assert [notice for notice in notices if "clips at" not in notice] == []


@pytest.mark.parametrize("rate_hz", [40, 60, 200])
@pytest.mark.parametrize("name", BOUNCES)
def test_flight_is_no_fault(name, rate_hz):
    assert_healthy(bouncing(name, rate_hz, start_s=0.05))


@pytest.mark.parametrize("name", BOUNCES)
def test_a_start_in_flight_is_doubted_only_until_the_landing(name):
    flight_s, ground_s, _ = BOUNCES[name]
    for start_s in np.arange(0.0, flight_s + ground_s, 0.07):
        frames, notices, _ = synchronize(arrivals(bouncing(name, 60, start_s)))
        assert notices == []
        assert all(t < flight_s + 1.6 * ground_s for t in faulty_s(nonempty(frames)))


@pytest.mark.parametrize("rate_hz", [40, 100, 400])
@pytest.mark.parametrize("range_g", [8, 16])
@pytest.mark.parametrize("name", ["hopping", "jumping"])
def test_a_hard_landing_may_clip(name, range_g, rate_hz):
    streams = bouncing(name, rate_hz, start_s=0.1, impact_share=0.45)
    assert_healthy(on(ALL, faults.clipped(acc=range_g * G), streams))


def test_an_axis_that_stays_at_the_end_of_its_range_is_faulty():
    railed = faults.edit(lambda s: s._replace(acc=(8 * G, *s.acc[1:])), start_s=3.0)
    frames, _, _ = synchronize(arrivals(on([1], railed, bouncing("jogging", 100, 0.05))))
    assert all(nonempty([f.fault for f in frames if faults.seconds(f.stamp_ns) > 3.25]))


@pytest.mark.parametrize("rate_hz", [40, 100])
@pytest.mark.parametrize("steps", [(1e-6, 1e-6), (0.02, 0.0011), (0.2, 0.02)], ids=str)
def test_a_knock_is_no_fault(steps, rate_hz):
    rng, quiet = np.random.default_rng(2), sitting(rate_hz, 4)
    for direction in [*np.eye(3), *-np.eye(3), *rng.normal(size=(4, 3))]:
        force = rng.uniform(50.0, 150.0) * direction / np.linalg.norm(direction)
        knock = knocked(rng.integers(1, 2 * rate_hz), rng.integers(1, 3), force)
        sensor = faults.chain(faults.clipped(acc=rng.choice([8, 16]) * G), faults.quantised(*steps))
        assert_healthy(on(ALL, sensor, on([rng.integers(3)], knock, quiet)))


@pytest.mark.parametrize("steps", [(0.0024, 0.0005), (0.01, 0.0011), (0.2, 0.02)], ids=str)
def test_long_quiet_sitting_is_no_fault(steps):
    assert_healthy(on(ALL, faults.quantised(*steps), sitting(40, 120)))


@pytest.mark.parametrize(
    "name",
    [
        "cmumocap_14_exercises_06",
        "cmumocap_14_exercises_14",
        "cmumocap_14_exercises_20",
        "cmumocap_14_stairs_21",
        "uiprmd_s03_leg_raise",
        "uiprmd_s04_deep_squat",
    ],
)
def test_a_stored_exercise_is_no_fault(name):
    paths = [shared(f"activities/{name}/{sensor}.csv") for sensor in SENSORS]
    tables = [np.loadtxt(path, delimiter=",", skiprows=1) for path in paths]
    streams = [stream(rows[:, 0], rows[:, 1:4], rows[:, 4:7]) for rows in tables]
    assert_healthy(streams)
    assert_healthy(on(ALL, faults.resampled(40), streams))
    for start in np.random.default_rng(3).integers(len(streams[0]) - 100, size=6):
        frames, notices, _ = synchronize(arrivals([s[start : start + 400] for s in streams]))
        assert notices == []
        assert all(t < faults.seconds(frames[0].stamp_ns) + 0.5 for t in faulty_s(frames))


@pytest.mark.parametrize("name", ["jogging", "hopping"])
@pytest.mark.parametrize(("scale", "by_s"), [(0.1, 1.5), (0.5, 2.5), (2.0, 1.5), (1.25, 4.5)])
def test_exercise_does_not_hide_a_wrong_scale(name, scale, by_s):
    streams = on([0], faults.scaled(acc=scale, start_s=3.0), bouncing(name, 100, 0.05))
    frames, _, _ = synchronize(arrivals(streams))
    assert 3.0 <= min(faulty_s(frames)) < 3.0 + by_s


def test_gravity_that_is_removed_on_the_way_is_missed_for_one_flight():
    removed = faults.edit(faults.without_gravity, start_s=5.0)
    frames, _, _ = synchronize(arrivals(on([0], removed, faults.feed())))
    assert all(frame.fault for frame in nonempty(frames[605:]))
    assert "lacks gravity" in frames[-1].fault


def test_the_start_of_a_run_does_not_set_a_true_orientation_aside():
    def speeding_up(sample):
        t = faults.seconds(sample.stamp_ns)
        yaw, rate = 0.1 * np.sin(4.0 * t + 1.0), 0.4 * np.cos(4.0 * t + 1.0)
        acc = (sample.acc[0] + 5.0 * (3.0 < t < 4.0), *sample.acc[1:])
        quat = (np.cos(yaw / 2), 0.0, 0.0, np.sin(yaw / 2))
        return ImuSample(sample.stamp_ns, acc, (*sample.gyr[:2], rate), quat)

    frames, _, _ = synchronize(arrivals(on([0], faults.edit(speeding_up), sitting(100, 7))))
    assert all(frame.samples[0].quat for frame in nonempty(frames))
