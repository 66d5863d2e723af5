"""Gait after a stroke, which has no reference: restarts, false alarms, and the weak knee."""

import math

import numpy as np

from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.samples import INITIAL_CONTACT, ImuFrame
from evaluation.recordings import Recording, needed
from evaluation.running import Runner
from evaluation.trial import KNEES, Trial
from support.tables import print_table

_RESTARTS, _FOLLOWED_S = 20, 10.0


def restarts(frames: list[ImuFrame], config: Config, calibration: Calibration) -> np.ndarray:
    """The waits in s, and the largest valid departures in degrees from the uninterrupted run.

    The starts are evenly spread from the first step to 5 s before the last.
    """
    whole, found = Trial.run(frames, config, calibration), []
    first_s, last_s = (whole.events[index].stamp_ns * 1e-9 for index in (0, -1))
    for start_s in np.linspace(first_s, last_s - 5.0, _RESTARTS):
        span = slice(*np.searchsorted(whole.time_s, [start_s, start_s + _FOLLOWED_S]))
        trial = Trial.run(frames[span], config, calibration)
        peak = np.nanmax(np.abs(trial.differences_deg(whole)), initial=0.0)
        found.append((trial.first_valid_s - start_s, peak))
    return np.transpose(found)


def swing_peaks_deg(trial: Trial) -> np.ndarray:
    """For each leg, the median over its valid swings of the greatest knee flexion."""
    peaks: list[list[float]] = [[], []]
    off_s = [math.inf, math.inf]
    for event in trial.events:
        at_s, side = event.stamp_ns * 1e-9, event.side
        if event.kind != INITIAL_CONTACT:
            off_s[side] = at_s
        elif (swing := (trial.time_s >= off_s[side]) & (trial.time_s <= at_s)).any():
            peaks[side].append(trial.motion.angles[swing, KNEES[side]].max())
    return np.degrees([np.nanmedian(each) for each in peaks])


def _row(runner: Runner, recording: Recording) -> tuple[str, ...]:
    config, calibration = runner.config(recording), runner.calibration(recording)
    frames = runner.frames(recording)
    waits_s, peaks = restarts(frames, config, calibration)
    on, off = (
        swing_peaks_deg(Trial.run(frames, config.updated({"coupled.observer": used}), calibration))
        for used in (True, False)
    )
    return (
        f"`{recording.name}`",
        f"{(peaks > 12.0).sum()} (worst {peaks.max():.0f}°)",
        f"{np.median(waits_s):.1f} s",
        f"{100 * Trial.run(frames, config, None).alarm.mean():.1f} %",
        f"{on.min():.1f}° / {off[on.argmin()]:.1f}°",
    )


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    header = "Recording", "Restarts over 12°", "Median wait", "Alarm", "Weak knee, on / off"
    print_table(header, runner.map(_row, needed(recordings, "stroke_*")))
