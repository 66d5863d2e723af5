"""Real walks with one sensor's clock made wrong, and all recordings with their own clocks."""

from collections import deque
from collections.abc import Callable, Iterable

import numpy as np

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import SENSORS, ImuFrame
from ckf_gait_ros.io.frames import Frames
from ckf_gait_ros.io.recording import open_recording
from evaluation.alterations import EVEN, Misclocked
from evaluation.recordings import Recording, needed
from evaluation.running import Runner
from evaluation.scoring import rms
from evaluation.trial import Trial
from support.tables import print_table

_WALKS = """kuopio_walk neura_s02_ankle parkinson_pt6_visit50 stroke_02 stroke_03 palermo_walk
    tug_fs1 lecture_walk"""
_LONGEST_S = 40.0
_OFFLINE = {  # each sensor's lead in s, and its skew
    "Left 0.12 s behind": ((0.0, -0.12, 0.0), EVEN),
    "Pelvis 0.3 s ahead": ((0.3, 0.0, 0.0), EVEN),
    "Left 8.4 s ahead, right 2.1 s behind": ((0.0, 8.4, -2.1), EVEN),
    "Right 1 % fast": (EVEN, (0.0, 0.0, 0.01)),
}
_LIVE = {
    "Left 0.06 s ahead": (0.0, 0.06, 0.0),
    "Left 0.12 s behind": (0.0, -0.12, 0.0),
    "Pelvis 0.15 s behind": (-0.15, 0.0, 0.0),
    "Right 0.3 s ahead": (0.0, 0.0, 0.3),
    "Left 1.5 s behind": (0.0, -1.5, 0.0),
}


def _start_of(recording: Recording) -> list[ImuFrame]:
    frames = recording.frames()
    return [each for each in frames if each.stamp_ns - frames[0].stamp_ns < _LONGEST_S * 1e9]


def _offline(runner: Runner, recording: Recording) -> list[tuple[float, float]]:
    """For each wrong clock: the RMS difference from the clean result, and the valid share."""
    frames, config, rows = _start_of(recording), runner.config(recording), []
    clean = Trial.self_calibrated(frames, config, "offline")
    for clocks in _OFFLINE.values():
        try:
            aligned = list(Misclocked(frames, *clocks).frames(hindsight=True)())
            trial = Trial.self_calibrated(aligned, config, "offline")
            # With both shanks off, the pelvis's clock is the one that is kept.
            rows.append((rms(trial.differences_deg(clean)), trial.valid.mean()))
        except GaitError:
            rows.append((np.nan, np.nan))
    return rows


def _live(runner: Runner, recording: Recording) -> list[tuple[float, float, float]]:
    """For each wrong clock: the strides until it is named; then the difference and valid share."""
    frames, config, rows = _start_of(recording), runner.config(recording), []
    calibration = offline.calibrate(frames.copy, config)
    clean = Trial.run(frames, config, calibration)
    landings_s = clean.contacts_s()
    for leads_s in _LIVE.values():
        pipeline, outputs, named_s = Pipeline(config, calibration), [], np.inf
        for reading in Misclocked(frames, leads_s).samples(SENSORS):
            outputs += pipeline.push(*reading)
            if any("clock" in each for each in pipeline.synchronizer.take_notices()):
                named_s = min(named_s, outputs[-1].frame.stamp_ns * 1e-9)
        trial, named = Trial.of(outputs), np.isfinite(named_s)
        after = trial.time_s > (named_s if named else landings_s[0])
        strides = np.searchsorted(landings_s, named_s) / 2 if named else np.nan
        rows.append((strides, rms(trial.differences_deg(clean)[after]), trial.valid[after].mean()))
    return rows


def _warnings(runner: Runner, recording: Recording) -> list[str]:
    """The warnings about a recording's own clocks, live or with hindsight."""
    found = []
    for hindsight in (False, True):
        frames = Frames(open_recording(recording.folder), hindsight=hindsight)
        try:
            deque(frames(), maxlen=0)
        except GaitError as error:
            found.append(str(error))
        found += [f"{recording.name}: {each}" for each in frames.warnings if "clock" in each]
    return found


def _count(values: np.ndarray) -> str:
    return f"{np.isfinite(values).sum()} of {len(values)}"


def _spread(values: np.ndarray, unit: str = "") -> str:
    known = values[np.isfinite(values)]
    return f"{np.median(known):.1f}{unit} ({known.max():.1f}{unit})" if len(known) else ""


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    walks = needed(recordings, *_WALKS.split())

    def measured(measure: Callable, clocks: Iterable[str]) -> Iterable[tuple[str, np.ndarray]]:
        found = np.array(runner.map(measure, walks))
        for walk, rows in zip(walks, found, strict=True) if each else ():
            print(f"{walk.name:22}", *np.round(rows, 2))
        return zip(clocks, found.transpose(1, 2, 0), strict=True)

    print_table(
        ("Offline", "Mended", "From the clean result: median (worst)", "Valid: least"),
        (
            (words, _count(errors), _spread(errors, "°"), f"{100 * np.fmin.reduce(valid):.0f} %")
            for words, (errors, valid) in measured(_offline, _OFFLINE)
        ),
    )
    print_table(
        ("Live", "Named", "Strides: median (most)", "Then from clean: median (worst)", "Valid"),
        (
            (words, _count(strides), _spread(strides), _spread(errors, "°"), f"{share:.0f} %")
            for words, (strides, errors, valid) in measured(_live, _LIVE)
            for share in [100 * valid.mean()]
        ),
    )
    found = [warning for each in runner.map(_warnings, recordings) for warning in each]
    print(f"{len(found)} clocks were doubted in {len(recordings)} recordings", *found, sep="\n")
