"""What the faults of cheap sensors and loggers do to the angles, against those of clean data."""

import functools
import re

import driver_faults as faults
import numpy as np
import pytest
from driver_faults import ALL, arrivals, feed, on, seconds, synchronize
from shared_data import needs_recordings

from ckf_gait_ros.core import offline
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.pipeline import Pipeline
from evaluation.alterations import Misclocked
from evaluation.scoring import rms
from evaluation.trial import Trial

pytestmark = needs_recordings
CONFIG = Config()
BRISK, LONG = "kuopio_walk", "stroke_03"


def walk(name):
    return feed(name, 0.0, 40.0)


@functools.cache
def calibration(name):
    return offline.calibrate(faults.clean_frames(walk(name)).copy, CONFIG)


def live(name, streams, config=CONFIG):
    pipeline = Pipeline(config, calibration(name))
    pushes = arrivals(streams, timed=False)
    return [output for push in pushes for output in pipeline.push(*push)], pipeline


@functools.cache
def clean(name):
    return Trial.of(live(name, walk(name))[0])


def with_hindsight(streams):
    return list(Misclocked(faults.clean_frames(streams)).frames(hindsight=True)())


@pytest.mark.parametrize("deg_s", [(3, -3.5, 2), (6, -7, 4), (14, -18, 10)], ids=str)
def test_a_bias_gives_the_clean_angles_live(deg_s):
    trial = Trial.of(live(BRISK, on(ALL, faults.biased(*deg_s), walk(BRISK)))[0])
    assert trial.valid.sum() > 0.97 * clean(BRISK).valid.sum()
    assert rms(trial.differences_deg(clean(BRISK))) < 1.0


def test_with_hindsight_a_late_rest_gives_the_bias_from_the_first_row():
    streams = feed("qmt_sit_and_fast_gait", 7.0, 30.0)
    frames = with_hindsight(on(ALL, faults.biased(12, -15, 8), streams))
    assert not any(frame.fault for frame in frames)
    assert max(faults.rate_error(frames, streams, sensor) for sensor in ALL) < 0.01


@pytest.mark.parametrize("gain", [0.87, 1.15])
def test_the_scale_that_is_advised_undoes_the_gyroscopes(gain):
    _, notices, _ = synchronize(arrivals(on([2], faults.scaled(gyr=gain), walk(BRISK))))
    (scale,) = re.findall(r"sync.right_shank_gyr_scale to ([\d.]+)", " ".join(notices))
    assert float(scale) * gain == pytest.approx(1.0, abs=0.02)


def test_with_hindsight_a_halved_gyroscope_gives_no_row():
    with pytest.raises(GaitError, match=r"left_shank: .*gyroscope's scale.* to about 2$"):
        with_hindsight(on([1], faults.scaled(gyr=0.5), walk(BRISK)))


@pytest.mark.parametrize(("field", "size"), [("gyr", 35.0), ("acc", 157.0)])
def test_wild_samples_are_set_aside_and_counted(field, size):
    outputs, pipeline = live(BRISK, on(ALL, faults.wild(field, size), walk(BRISK)))
    trial = Trial.of(outputs)
    assert trial.valid.sum() > 0.97 * clean(BRISK).valid.sum()
    assert rms(trial.differences_deg(clean(BRISK))) < 1.5
    assert pipeline.synchronizer.health()[0].corrections == ("9 wild samples set aside",)


def test_a_sensor_that_is_polled_too_fast_has_lost_nothing():
    trial = Trial.of(live(LONG, on(ALL, faults.slower(["acc", "gyr"], 1, 2), walk(LONG)))[0])
    assert trial.valid[500:].mean() > 0.97


GAPS_S = np.arange(10.0, 38.0, 3.1)


def with_repeats(length_s):
    streams = walk(LONG)
    for index, start_s in enumerate(GAPS_S):
        streams = on(
            [index % 3], faults.frozen(["acc", "gyr"], start_s, start_s + length_s), streams
        )
    return streams


@pytest.mark.parametrize("length_s", [0.15, 0.4])
def test_after_repeats_through_a_dropout_the_angles_are_valid_within_a_stride(length_s):
    outputs, pipeline = live(LONG, with_repeats(length_s))
    trial = Trial.of(outputs)
    time_s = np.array([seconds(output.frame.stamp_ns) for output in outputs])
    since_s = (time_s - GAPS_S[0]) % 3.1 - length_s
    among = (time_s > GAPS_S[0]) & (time_s < GAPS_S[-1] + 3.0)
    assert not trial.valid[among & (-length_s + 0.02 < since_s) & (since_s < 0.0)].any()
    assert trial.valid[among & (since_s > 1.0) & (since_s < 2.5)].all()
    assert np.nanmax(np.abs(trial.differences_deg(clean(LONG)))) < 10.0
    lost = sum(health.lost for health in pipeline.synchronizer.health())
    assert lost == pytest.approx(100 * length_s * len(GAPS_S), abs=len(GAPS_S))


def test_the_papers_filter_gives_no_angle_from_a_concealed_reading():
    outputs, _ = live(LONG, with_repeats(0.4), CONFIG.updated({"estimator": "paper"}))
    concealed = [each for each in outputs if max(getattr(each.frame, "spans", [1.0])) > 10.0]
    assert len(concealed) > 300
    assert not any(each.estimate.valid for each in concealed)


@pytest.mark.parametrize(("sensor", "skew"), [(1, 0.003), (0, -0.003)])
def test_a_drifting_clock_is_followed_live_with_no_restart(sensor, skew):
    outputs, pipeline = live(LONG, on([sensor], faults.skewed(skew), walk(LONG)))
    trial = Trial.of(outputs)
    differences = trial.differences_deg(clean(LONG))
    assert trial.valid[500:].all()
    assert np.nanmean(np.abs(differences).max(axis=1) > 15.0) < 0.01
    assert rms(differences[-1500:]) < 2.5
    pace = "faster than the pelvis's" if sensor else "slower than the others'"
    words = f"its clock runs about 0.3 % {pace}"
    assert [health.corrections for health in pipeline.synchronizer.health()] == [
        (words,) * (each == sensor) for each in ALL
    ]


def test_an_even_turn_passes_for_a_bias_only_at_the_start_and_until_a_rest():
    def turning(sample):
        return sample._replace(gyr=vec.add_scaled(sample.gyr, vec.unit(sample.acc), 0.3))

    streams = feed(end_s=10.0)  # the wearer stands
    frames, _, _ = synchronize(arrivals(on(ALL, faults.edit(turning, 1.0, 8.0), streams)))
    assert frames[-1].epoch == 0
    frames, _, _ = synchronize(arrivals(on(ALL, faults.edit(turning, 0.0, 8.0), streams)))
    assert frames[-1].epoch >= 1  # it was taken, and then taken back
    assert max(faults.rate_error(frames[-50:], streams, sensor) for sensor in ALL) < 0.02
