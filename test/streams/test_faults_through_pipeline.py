"""What the faults do to the angles, against the true ones."""

import functools

import driver_faults as faults
import numpy as np
import pytest
from driver_faults import ALL, MS, TIMING_FAULTS, YEAR, arrivals, feed, on, seconds
from shared_data import real
from stand_ins import true_knees_deg

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import ANGLES
from ckf_gait_ros.core.offline import calibrate
from ckf_gait_ros.core.pipeline import Pipeline

CONFIG = Config().updated({"body.height_m": 1.64})
KNEES = ("left_knee_flexion", "right_knee_flexion")
STRIDE_S = 1.2


@functools.cache
def calibration():
    return calibrate(lambda: faults.clean_frames(feed()), CONFIG)


def track(streams, shift_ns=0):
    """The times, the validity and both knees' errors in degrees, from 2 s before the walk."""
    pipeline = Pipeline(CONFIG, calibration())
    pushes = arrivals(streams)
    standing = sum(seconds(received_ns) < 9.0 for _, _, received_ns in pushes)
    for push in pushes[:standing]:
        pipeline.synchronizer.push(*push)
    estimates = [output.estimate for push in pushes[standing:] for output in pipeline.push(*push)]
    stamps = np.array([estimate.stamp_ns for estimate in estimates])
    times = seconds(np.where(abs(stamps - faults.START) > YEAR, stamps - shift_ns, stamps))
    knees = np.degrees([[e.angles[ANGLES.index(name)] for name in KNEES] for e in estimates])
    true_s, *true_deg = true_knees_deg()
    true = [np.interp(times, true_s, knee) for knee in true_deg]
    return times, np.array([e.valid for e in estimates]), knees - np.transpose(true)


def knee_error(valid, errors):
    """RMSE with the offset removed, as the mean of both legs."""
    return np.nanstd(errors[valid], axis=0).mean()


@functools.cache
def clean_error():
    return knee_error(*track(feed())[1:])


@pytest.mark.parametrize(
    "name",
    [real(name) if name == "bursts, 5 % of samples lost" else name for name in TIMING_FAULTS],
)
def test_a_timing_fault_costs_a_degree_at_most(name):
    times, valid, errors = track(on(*TIMING_FAULTS[name], feed()))
    assert valid[times > 11.5].mean() > 0.95
    assert knee_error(valid, errors) < clean_error() + 1.0


@pytest.mark.parametrize(
    ("sensors", "fault", "over_s", "gives_frames"),
    [
        ((1,), faults.dropped(15.0, 16.0), 16.0, False),
        ((2,), faults.frozen(["acc", "gyr", "quat"], 15.0, 16.0), 16.0, True),
        ((0,), faults.edit(lambda s: s._replace(gyr=(np.nan,) * 3), 15.0, 16.0), 16.0, False),
        ((1,), faults.offset(400 * MS, start_s=15.0), 15.6, False),
    ],
    ids=["drop-out", "stuck", "NaN", "one clock jumps"],
)
def test_tracking_returns_by_itself(sensors, fault, over_s, gives_frames):
    times, valid, errors = track(on(sensors, fault, feed()))
    during = (times > 15.1) & (times < over_s - 0.4)
    assert during.any() == gives_frames
    assert not valid[during].any()
    assert valid[times > over_s + 2 * STRIDE_S].mean() > 0.95
    assert knee_error(valid, errors) < clean_error() + 2.0


def test_a_jump_of_years_keeps_the_calibration():
    streams = on(ALL, faults.offset(30 * YEAR, start_s=15.0), feed())
    times, valid, errors = track(streams, 30 * YEAR)
    assert valid[times > 15.0 + 2 * STRIDE_S].mean() > 0.95
    assert knee_error(valid, errors) < clean_error() + 2.0


def test_converted_units_give_the_same_angles():
    times, valid, errors = track(on(ALL, faults.scaled(faults.IN_G, faults.IN_DEG_S), feed()))
    assert valid[times > 11.5].mean() > 0.95
    assert knee_error(valid, errors) == pytest.approx(clean_error(), abs=0.3)


@pytest.mark.parametrize(
    ("sensors", "fault"),
    [
        (ALL, faults.gravity_removed),
        (ALL, faults.scaled(acc=-1.0)),
        ((1,), faults.scaled(acc=-1.0)),
        ((0,), faults.scaled(acc=2.0)),
        ((1,), faults.offset(-120 * MS)),
    ],
    ids=["no gravity", "all inverted", "one inverted", "doubled", "late or offset"],
)
def test_what_cannot_be_mended_is_never_valid(sensors, fault):
    assert not track(on(sensors, fault, feed()))[1].any()
