from ckf_gait_ros.nodes._sim_clock import SimClock

MS = 1_000_000


def test_it_tells_the_time_of_arrival_between_ticks_and_in_the_past():
    clock = SimClock()
    assert clock.at(0) is None
    for tick in range(10):  # a bag at twice its speed
        clock.add((1000 + 50 * tick) * MS, 25 * tick * MS)
    assert [clock.at(ms * MS) / MS for ms in (30, 100, 235)] == [1060, 1200, 1470]


def test_it_stops_in_a_pause_and_follows_a_loop():
    clock = SimClock()
    clock.add(1000 * MS, 0)
    clock.add(1025 * MS, 25 * MS)
    assert clock.at(9000 * MS) == 1050 * MS
    clock.add(5 * MS, 9001 * MS)
    assert clock.at(9010 * MS) == 5 * MS
