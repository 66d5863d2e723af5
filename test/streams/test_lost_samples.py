"""A link that loses samples, on a real walk."""

import functools

import numpy as np
import pytest
from stand_ins import frames_like

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.io._messages import packed

CONFIG = Config().updated({"sync.stamps": "header"})
KNEES = [3, 7]


@functools.cache
def walk():
    frames = frames_like("stroke_02")[:3000]
    return frames, offline.calibrate(frames.copy, CONFIG)


@functools.cache
def tracked(share, together=False, as_messages=False):
    """The estimates of the walk, by their stamps."""
    frames, calibration = walk()
    lost = np.random.default_rng(0).random((len(frames), 1 if together else 3)) < share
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
    return np.degrees(np.abs(errors).max(initial=0.0))


def test_a_little_loss_widens_the_deviations_and_stays_valid():
    lossy, clean = tracked(0.03), tracked(0.0)
    assert np.mean([each.valid for each in lossy.values()]) > 0.98
    assert worst_deg(lossy) < 10.0
    wide, narrow = (np.mean([e.stddevs[3] for e in each.values()]) for each in (lossy, clean))
    assert wide > 1.05 * narrow


@pytest.mark.parametrize("together", [False, True], ids=["each sensor", "whole frames"])
@pytest.mark.parametrize("as_messages", [False, True])
def test_much_loss_withholds_the_angles_and_says_why(together, as_messages):
    estimates = tracked(0.2, together, as_messages)
    assert worst_deg(estimates) < 10.0
    assert np.mean(["samples are lost" in each.reason for each in estimates.values()]) > 0.8
