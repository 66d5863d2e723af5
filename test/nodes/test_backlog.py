from ckf_gait_ros.nodes._backlog import Backlog, LagMeter

MS = 1_000_000
NOW = 1_700_000_000_000 * MS


def lags_ms(passages_ms, offset_ms=0, queued_ms=0):
    """One message each 10 ms from a host whose clock is `offset_ms` ahead."""
    meter = LagMeter()
    lags = []
    for index, passage in enumerate(passages_ms):
        arrived = NOW + 10 * MS * index
        sent = arrived + round((offset_ms - passage) * MS)
        lags.append(round(meter.lag_ns(sent, arrived, arrived + queued_ms * MS, 100 * MS) / MS))
    return lags


def test_another_hosts_clock_is_no_delay():
    for offset_ms in (0, 3_600_000, -3_600_000):
        assert lags_ms([1, 1, 301, 1], offset_ms) == [0, 0, 300, 0]


def test_clocks_may_drift_apart():
    assert max(lags_ms([0.002 * index for index in range(100_000)])) == 0  # 200 ppm


def test_a_clock_that_was_set_is_late_for_two_seconds_only():
    lags = lags_ms([1] * 10 + [5000] * 300)
    assert min(lags[10:210]) > 4900
    assert set(lags[220:]) == {0}


def test_one_stall_after_another_is_never_forgiven():
    stalls = [1] + [*range(900, 200, -10)] * 20
    assert all(lag > 150 for lag in lags_ms(stalls)[1:])


def test_time_in_the_queue_is_never_forgiven():
    assert set(lags_ms([1] * 1000, queued_ms=400)) == {400}


def test_a_middleware_may_give_no_times():
    meter = LagMeter()
    assert meter.lag_ns(0, 0, NOW, 100 * MS) == 0
    meter = LagMeter()
    assert [meter.lag_ns(NOW, 0, NOW + ms * MS, 100 * MS) // MS for ms in (1, 201)] == [0, 199]


def test_dropping_goes_on_until_the_queue_has_drained():
    backlog = Backlog(0.5)
    admitted = [backlog.admits(ms * MS) for ms in (0, 400, 600, 400, 100, 20, 400)]
    assert admitted == [True, True, False, False, False, True, True]
    assert backlog.dropped == 3
