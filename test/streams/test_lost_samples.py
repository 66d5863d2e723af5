"""A link that loses samples, on a real walk."""

import functools

import numpy as np
import pytest
from checks import nonempty
from stand_ins import frames_like

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.io._messages import packed

CONFIG = Config().updated({"sync.stamps": "header"})
KNEES = [3, 7]
SOUND = slice(1400, 2000)
"""The frames in which a link that loses much has recovered for a while."""


@functools.cache
def walk():
    frames = frames_like("stroke_02")[:3000]
    return frames, offline.calibrate(frames.copy, CONFIG)


@functools.cache
def tracked(share, together=False, as_messages=False, recovers=False):
    """The estimates of the walk, by their stamps."""
    frames, calibration = walk()
    lost = np.random.default_rng(0).random((len(frames), 1 if together else 3)) < share
    lost[SOUND] &= not recovers
    pipeline, estimates = Pipeline(CONFIG, calibration), {}
    for frame, losses in zip(frames, np.broadcast_to(lost, (len(frames), 3)), strict=True):
        for sensor in np.flatnonzero(~losses):
            for each in pipeline.synchronizer.push(sensor, frame.samples[sensor]):
                each = packed.unpack_frame(packed.pack_frame(each, 0))[0] if as_messages else each
                estimates[each.stamp_ns] = pipeline.update(each).estimate
    return {stamp: each for stamp, each in estimates.items() if stamp > frames[1000].stamp_ns}


def worst_deg(estimates):
    pairs = ((each, tracked(0.0)[stamp]) for stamp, each in estimates.items() if each.valid)
    errors = [np.subtract(each.angles, clean.angles)[KNEES] for each, clean in pairs]
    return np.degrees(np.abs(nonempty(errors)).max())


def test_a_little_loss_widens_the_deviations_and_stays_valid():
    lossy, clean = tracked(0.03), tracked(0.0)
    assert np.mean([each.valid for each in lossy.values()]) > 0.98
    assert worst_deg(lossy) < 10.0
    wide, narrow = (np.mean([e.stddevs[3] for e in each.values()]) for each in (lossy, clean))
    assert wide > 1.05 * narrow


@pytest.mark.parametrize("together", [False, True], ids=["each sensor", "whole frames"])
@pytest.mark.parametrize("as_messages", [False, True])
def test_much_loss_withholds_the_angles_and_says_why(together, as_messages):
    estimates, sound = tracked(0.2, together, as_messages, recovers=True), walk()[0][SOUND]
    before = {stamp: each for stamp, each in estimates.items() if stamp < sound[0].stamp_ns}
    after = {stamp: each for stamp, each in estimates.items() if stamp > sound[-1].stamp_ns}
    for lossy in (before, after):
        assert np.mean(["samples are lost" in each.reason for each in lossy.values()]) > 0.8
    assert worst_deg(after) < 10.0  # over the frames that pass before the loss has shown
    assert worst_deg(estimates) < 10.0
    assert estimates[sound[-1].stamp_ns].valid


def test_a_short_first_interval_is_not_taken_for_the_period():
    def outputs(early_ns):
        frames, calibration = walk()
        pipeline, pushes = Pipeline(CONFIG, calibration), []
        for pelvis, left, right in (frame.samples for frame in frames[1000:1600]):
            left = left._replace(stamp_ns=left.stamp_ns - early_ns)
            pushes += enumerate((pelvis, left, right))
        del pushes[1]  # the left shank's first sample
        return [output for push in pushes for output in pipeline.push(*push)]

    early, clean = outputs(1_000_000), outputs(0)
    assert early[1].frame.stamp_ns - early[0].frame.stamp_ns == 1_000_000
    assert not any("samples are lost" in output.estimate.reason for output in early)
    valid, clean_valid = (sum(output.estimate.valid for output in each) for each in (early, clean))
    assert valid > 0.97 * clean_valid > 200
