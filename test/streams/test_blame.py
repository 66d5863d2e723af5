"""A cause is named only if it explains the data better than a rough movement does, and lasts."""

import driver_faults as faults
import numpy as np
import pytest
from driver_faults import arrivals, feed, on, synchronize
from shared_data import needs_recordings

from ckf_gait_ros.core import offline
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._suspicion import UNEXPLAINED, Suspicion
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.estimate import Status
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import INITIAL_CONTACT
from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.wearer import simulate
from evaluation.alterations import Misclocked
from evaluation.trial import Trial

FOUR_G = 39.24


def pushed(frames, calibration):
    pipeline = Pipeline(Config(), calibration)
    pushes = (push for frame in frames for push in enumerate(frame.samples))
    return [each for push in pushes for each in pipeline.push(*push)], pipeline.take_notices()


def test_a_suspicion_is_named_by_enough_evidence_and_stands_until_none_is_left():
    suspicion, named = Suspicion(2.0), []
    for support in [1, -1, 1, 1, 9, -3, -1, 1]:
        suspicion.weigh(support)
        named.append(suspicion.named)
    assert named == [False, False, False, True, True, True, False, False]


def walk_with_high_rates(walk_s):
    run = simulate([Stand(2.0), Walk(walk_s), Stand(5.0)], seed=1)
    frames = []
    for frame in run.frames():
        pelvis, left, right = frame.samples
        left = left._replace(gyr=vec.scale(left.gyr, 1.5))
        frames.append(frame._replace(samples=(pelvis, left, right)))
    return frames, run.calibration


def test_a_few_odd_strides_and_a_halt_are_withheld_without_blame_and_cost_no_recording():
    frames, calibration = walk_with_high_rates(4.3)
    outputs, notices = pushed(frames, calibration)
    doubted = [each.estimate for each in outputs if each.frame.fault]
    assert {(e.status, e.reason) for e in doubted} == {(Status.LOST, f"left_shank: {UNEXPLAINED}")}
    assert not any("gyr" in notice for notice in notices)
    assert not outputs[-200].frame.fault
    assert len(list(Misclocked(frames).frames(hindsight=True)())) == len(frames)


def test_the_same_strides_are_blamed_on_the_gyroscope_once_they_last():
    frames, calibration = walk_with_high_rates(8.0)
    outputs, _ = pushed(frames, calibration)
    assert next(each.frame.fault for each in outputs if each.frame.fault).endswith(UNEXPLAINED)
    assert outputs[-1].estimate.status is Status.SENSOR_FAULT
    with pytest.raises(GaitError, match="gyroscope's scale"):
        list(Misclocked(frames).frames(hindsight=True)())


def struck(frames, outputs, rows):
    """Each heel strike gains 5 g for some rows, which the next rows give back; cut off at 4 g."""
    acc = np.array([[sample.acc for sample in frame.samples] for frame in frames])
    stamps = [frame.stamp_ns for frame in frames]
    for event in (e for output in outputs for e in output.events if e.kind == INITIAL_CONTACT):
        after = acc[np.searchsorted(stamps, event.stamp_ns) :, 1 + event.side]
        push = 50.0 * np.array(vec.unit(tuple(after[5:25].mean(axis=0))))
        after[:rows] += push
        after[rows : 4 * rows] -= push / 3
    return [
        f._replace(
            samples=tuple(
                s._replace(acc=tuple(a), quat=None) for s, a in zip(f.samples, row, strict=True)
            )
        )
        for f, row in zip(frames, acc.clip(-FOUR_G, FOUR_G).tolist(), strict=True)
    ]


@needs_recordings
@pytest.mark.parametrize(("rows", "tracked"), [(1, True), (2, True), (4, False)])
def test_clipping_at_each_heel_strike_is_named_as_that_and_tracked_if_brief(rows, tracked):
    frames = faults.clean_frames(feed("kuopio_walk"))
    calibration = offline.calibrate(frames.copy, Config())
    clean, _ = pushed(frames, calibration)
    outputs, notices = pushed(struck(frames, clean, rows), calibration)
    assert sum("accelerometer clips at 4.0 g" in notice for notice in notices) == 2
    assert not any("gyroscope" in notice for notice in notices)
    assert any("saturated" in notice for notice in notices) != tracked
    trial, undisturbed = Trial.of(outputs), Trial.of(clean)
    assert (trial.valid.sum() > 0.97 * undisturbed.valid.sum()) == tracked
    assert np.nanmax(np.abs(trial.differences_deg(undisturbed))) < 15.0


@needs_recordings
def test_clipped_peaks_that_resampling_has_made_unequal_are_named_too():
    rng = np.random.default_rng(0)

    def resampled(sample):
        ends = FOUR_G * (1.0 - rng.uniform(0.0, 0.0015))
        return sample._replace(acc=tuple(np.clip(sample.acc, -ends, ends).tolist()))

    streams = on([1, 2], faults.edit(resampled), feed("stroke_02", 0, 30))
    assert any("clips at 4.0 g" in notice for notice in synchronize(arrivals(streams))[1])
