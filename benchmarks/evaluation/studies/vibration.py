"""What a motor's simulated vibration costs in real walks."""

import numpy as np

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.sim.device import Device
from evaluation.alterations import frames_of, shaken
from evaluation.recordings import Recording, needed
from evaluation.running import Runner
from evaluation.scoring import compare, in_walking, pair
from evaluation.studies.walking import WITH_REFERENCE
from evaluation.trial import Trial
from support.tables import print_table

_VIBRATIONS = (0.0, 20.0), (1.0, 20.0), (3.0, 20.0), (3.0, 45.0), (3.0, 80.0)  # m/s² and Hz


def _measure(runner: Runner, recording: Recording) -> list[tuple[float, ...]]:
    """For each vibration, through the synchroniser, and calibrated while shaken."""
    config, table, found = runner.config(recording), recording.table(), []
    for size, rate_hz in _VIBRATIONS:
        frames = frames_of(shaken(table, Device(vibration_m_s2=size, vibration_hz=rate_hz)))
        pipeline = Pipeline(config, offline.calibrate(frames.copy, config))
        samples = (each for frame in frames for each in enumerate(frame.samples))
        trial = Trial.of(output for each in samples for output in pipeline.push(*each))
        standing_seen = pipeline.tracker.calibration.standing_seen
        found.append((*in_walking(compare(recording, trial))[:3], standing_seen))
    return found


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    found, table = np.swapaxes(runner.map(_measure, needed(recordings, *WITH_REFERENCE)), 0, 1), []
    for (size, rate_hz), walks in zip(_VIBRATIONS, found, strict=True):
        _, _, valid, standing_seen = walks.T
        table.append(
            (
                f"{size:g} m/s² at {rate_hz:g} Hz" if size else "None",
                pair(walks.mean(axis=0)),
                f"{(walks - found[0])[:, :2].max():.1f}°",
                f"{valid.mean():.1f} % (least {valid.min():.1f} %)",
                f"{standing_seen.sum():.0f} of {len(walks)}",
            )
        )
    print_table(("Vibration", "Knee / hip", "Most added", "Valid", "Standing seen"), table)
