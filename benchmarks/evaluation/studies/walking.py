"""Both estimators in real walking: angles, events and distance."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ckf_gait_ros.analysis.metrics import distance_deviation
from ckf_gait_ros.analysis.reference import load_motion
from ckf_gait_ros.core.config import ESTIMATORS
from evaluation.events import score_events
from evaluation.recordings import Recording, needed
from evaluation.running import Runner
from evaluation.scoring import Figures, compare, figures, in_walking, pair
from evaluation.trial import Trial
from support.tables import print_table

WITH_REFERENCE = "kuopio_*", "neura_*", "parkinson_pt[56]_*", "qmt_*"
_IMPAIRED = "stroke_*", "parkinson_*"
_WITH_OFFSET = {"neura_s02_ankle": "`{}`", "qmt_sit_and_fast_gait": "All of `{}`"}


class _Run(NamedTuple):
    recording: Recording
    live: Trial
    rows: pd.DataFrame | None = None
    offline: Figures | None = None


def distance_error(recording: Recording, trial: Trial) -> float:
    """The pelvis's travel between left contacts, over that of the optical reference, less 1."""
    reference = load_motion(recording.folder / "optical.csv")
    return distance_deviation(trial.motion, reference, "pelvis", trial.contacts_s([0]))


def _run(runner: Runner, recording: Recording) -> _Run:
    live = runner.trial(recording)
    if not recording.reference_file:
        return _Run(recording, live)
    offline = in_walking(runner.rows(recording, "offline"))
    return _Run(recording, live, compare(recording, live), offline)


def _measures(runs: list[_Run]) -> Iterator[tuple[str, str]]:
    if scored := [run for run in runs if run.offline]:
        live = pd.DataFrame([in_walking(run.rows) for run in scored])
        yield f"Walking, live, offset removed: mean of {len(live)}", pair(live.mean())
        yield "The worst of them", pair(live.max())
        yield "Valid in walking: the least", f"{live.valid.min():.1f} %"
        offline = np.mean([run.offline for run in scored], axis=0)
        yield "Walking, offline, offset removed: mean", pair(offline)
        cover = "{:.1f} % ({:.1f} % to {:.1f} %)".format(*live.cover.agg(["mean", "min", "max"]))
        cover = cover if live.cover.notna().all() else "none stated"
        yield "Errors within two stated deviations: mean (range)", cover
    for run in runs:
        if words := _WITH_OFFSET.get(run.recording.name):
            figure = f"{pair(figures(run.rows))}, valid {100 * run.rows.valid.mean():.1f} %"
            yield f"{words.format(run.recording.name)}, offset left in", figure
    if footed := [(run.live, true) for run in runs if (true := run.recording.foot_events())]:
        events = [score_events(trial.events, true) for trial, true in footed]
        delays_ms = 1e3 * np.percentile(np.concatenate([s.delays_s for s in events]), [50, 95])
        f1, error_s = min(s.f1 for s in events), np.nanmax([s.median_error_s for s in events])
        yield f"Events: F1 within 150 ms, the least of {len(events)}", f"{f1:.3f}"
        yield "Events: median error, the worst", f"{1e3 * error_s:.0f} ms"
        delays = "{:.0f} / {:.0f} ms".format(*delays_ms)
        yield "Events: published after, median / 95th percentile", delays
    if errors := [distance_error(*run[:2]) for run in runs if run.recording.matches("neura_*")]:
        distances = ", ".join(f"{100 * error:+.1f} %" for error in errors)
        yield "Travelled distance, the `neura` walks", distances
    if shares := [_valid_share(run.live) for run in runs if run.recording.matches(*_IMPAIRED)]:
        yield "Valid in `stroke_*` and `parkinson_*`: the least", f"{100 * min(shares):.1f} %"


def _valid_share(trial: Trial) -> float:
    """From the first initial contact to the last."""
    first_s, last_s = trial.contacts_s()[[0, -1]]
    return trial.valid[(trial.time_s >= first_s) & (trial.time_s <= last_s)].mean()


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    walks = needed(recordings, *WITH_REFERENCE, *_IMPAIRED)
    coupled, paper = (
        replace(runner, settings={**runner.settings, "estimator": name}).map(_run, walks)
        for name in ESTIMATORS
    )
    print("Pairs are knee / hip flexion RMSE.\n")
    measures = zip(_measures(coupled), _measures(paper), strict=True)
    print_table(("Measure", "Coupled", "Paper"), ((*ours, other[1]) for ours, other in measures))
    table = []
    for ours, other in zip(coupled, paper, strict=True):
        if ours.offline:
            live, name = in_walking(ours.rows), f"`{ours.recording.name}`"
            others = pair(ours.offline), pair(in_walking(other.rows))
            table.append((name, pair(live), f"{live.valid:.1f} %", *others))
    print_table(("Recording", "Coupled, live", "Valid", "Coupled, offline", "Paper, live"), table)
