"""What one knee's encoder adds. It is made from the reference, for want of a real exoskeleton's."""

from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.samples import SIDES, ImuFrame, JointSample
from ckf_gait_ros.sim.device import Device
from evaluation.recordings import Recording, matching
from evaluation.running import Runner
from evaluation.scoring import compare, figures, in_walking, pair
from evaluation.studies.walking import WITH_REFERENCE
from evaluation.trial import Inputs, Trial
from support.tables import print_table

_SETS = "tug_*", "uiprmd_*", "nikon_*stairs*"
_LONGEST_GAP_S = 0.05  # in the reference; the encoder is silent in a longer one


def _with_encoder(frames: list[ImuFrame], time_s: np.ndarray, knee_rad: np.ndarray) -> Inputs:
    """A reading before each frame, with 3° of offset, 2° of slack and 10 ms of delay."""
    at_s = np.array([frame.stamp_ns * 1e-9 for frame in frames])
    after = np.clip(np.searchsorted(time_s, at_s), 1, len(time_s) - 1)
    read = np.interp(at_s, time_s, Device().encoder("knee", time_s, knee_rad), np.nan, np.nan)
    read[time_s[after] - time_s[after - 1] >= _LONGEST_GAP_S] = np.nan
    pairs = zip(frames, read.tolist(), strict=True)
    return [each for f, angle in pairs for each in (JointSample(f.stamp_ns, ["knee"], [angle]), f)]


def _runs(runner: Runner, recording: Recording) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    """Without and with an encoder, on each leg in turn. The braced knee is not scored."""
    config, calibration = runner.config(recording), runner.calibration(recording)
    frames, without, aided = runner.frames(recording), [], []
    alone = compare(recording, Trial.run(frames, config, calibration))
    for side in SIDES:
        column, braced = (
            f"{side}_knee_flexion_deg",
            config.updated({f"joints.{side}_knee_name": "knee"}),
        )
        reference = recording.reference().dropna(subset=[column])
        knee_rad = np.radians(reference[column].to_numpy() + alone.attrs["zero_deg"][column])
        inputs = _with_encoder(frames, reference.time.to_numpy(), knee_rad)
        if recording.calibration_walk == recording:
            calibration = offline.calibrate(partial(iter, inputs), braced)
        rows = compare(recording, Trial.run(inputs, braced, calibration))
        without.append(alone.assign(due=True, **{column: np.nan}))
        aided.append(rows.assign(due=True, **{column: np.nan}))
    return without, aided


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    table = []
    for pattern in _SETS:
        if runs := runner.map(_runs, matching(recordings, pattern)):
            found = (figures(*chain(*legs)) for legs in zip(*runs, strict=True))
            cells = (f"{pair(f, 2)}, {f.valid:.1f} %, {f.wrong:.1f} %" for f in found)
            table.append((f"`{pattern}`", *cells))
    print_table(("Other knee / hips, valid, wrong", "Without", "With"), table)

    walks = matching(recordings, *WITH_REFERENCE)
    means = {
        walk.name: np.nanmean([[in_walking(rows)[:3] for rows in legs] for legs in runs], axis=1)
        for walk, runs in zip(walks, runner.map(_runs, walks), strict=True)
    }
    if means:
        means["mean"] = np.mean(list(means.values()), axis=0)
    print_table(
        ("Offset removed, valid", "Without", "With"),
        ((name, *(f"{pair(f, 2)}, {f[2]:.1f} %" for f in both)) for name, both in means.items()),
    )
