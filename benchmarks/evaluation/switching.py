"""The live activity as a state machine sees it: its spells, and how soon it tells a change."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ckf_gait_ros.core.estimate import Activity
from evaluation.recordings import ANGLES, Recording, matching
from evaluation.running import Runner
from support.tables import print_table

_GROUPS = (
    ("tug_*", "qmt_*", "daily_*_stand_up_*", "daily_*_sit_down_*"),
    ("daily_*_stairs_*",),
    ("uiprmd_*_sit_to_stand",),
    ("nikon_*_stairs_*",),
)
_SHORT_S = 0.295  # 0.3 s, less the rounding of the stamps
_SEATED_DEG, _UPRIGHT_DEG, _OPENED_DEG = 60.0, 35.0, 5.0
_NEAR_S = 1.0  # a lean before a rise lasts no longer
_STAIRS = {"stairs_up": Activity.STAIRS_UP, "stairs_down": Activity.STAIRS_DOWN}


def rises(time_s: np.ndarray, knees_deg: np.ndarray) -> Iterator[tuple[float, float]]:
    """For each rise of the two knees: when they have opened by 5°, and when they are upright."""
    mean, seated = knees_deg.mean(axis=1), None
    for row, least in enumerate(knees_deg.min(axis=1)):
        if least > _SEATED_DEG:
            seated = row
        elif seated is not None and mean[row] < _UPRIGHT_DEG:
            first = np.searchsorted(time_s, time_s[seated] - _NEAR_S)
            bent = first + np.nanargmax(mean[first : seated + 1])
            yield time_s[bent + np.argmax(mean[bent:] < mean[bent] - _OPENED_DEG)], time_s[row]
            seated = None


def _measured(runner: Runner, recording: Recording) -> dict[str, list[float]]:
    trial, reference = runner.trial(recording), recording.reference()
    changes = np.flatnonzero(np.diff(trial.activity)) + 1
    starts_s, kinds = trial.time_s[changes], trial.activity[changes]
    announced = starts_s[kinds == Activity.SIT_TO_STAND]
    found: dict[str, list[float]] = {"spells": list(np.diff(starts_s)), "lags": [], "stairs": []}
    if not recording.matches("*_stairs_*"):
        for opened_s, upright_s in rises(reference.time.to_numpy(), reference[ANGLES[:2]].values):
            near = announced[(announced > opened_s - _NEAR_S) & (announced < upright_s)]
            found["lags"].append(near.min(initial=np.inf) - opened_s)
            during = (trial.time_s > opened_s) & (trial.time_s < upright_s + _NEAR_S)
            found["stairs"].append(np.isin(trial.activity[during], list(_STAIRS.values())).any())
    found["false"] = [len(announced) - np.isfinite(found["lags"]).sum()]

    labels, contacts_s = reference.get("activity", pd.Series(dtype=str)), trial.contacts_s()
    found["steps"] = []
    for row in np.flatnonzero(labels.isin(_STAIRS) & (labels != labels.shift())):
        start_s = max(reference.time[row], contacts_s[0])  # a label may cover the whole clip
        told = (trial.time_s >= start_s) & (trial.activity == _STAIRS[labels[row]])
        late_s = trial.time_s[told].min(initial=np.inf) - start_s
        found["steps"].append(late_s / np.median(np.diff(contacts_s)))
    return found


def show_switching(runner: Runner, recordings: list[Recording]) -> None:
    """A rise is late by the time since the reference's knees opened by 5°."""
    table = []
    for patterns in _GROUPS:
        if not (runs := runner.map(_measured, matching(recordings, *patterns))):
            continue
        spells, lags, stairs, false, steps = (
            np.concatenate([run[key] for run in runs]) for key in runs[0]
        )
        table.append(
            (
                ", ".join(f"`{pattern}`" for pattern in patterns),
                f"{(spells < _SHORT_S).sum()} of {len(spells)}",
                *(f"{each.sum()} of {len(lags)}" for each in (np.isfinite(lags), lags <= 0.0)),
                f"{np.median(lags):+.2f} s" if len(lags) else "",
                *(int(each.sum()) for each in (false, stairs)),
                f"{(steps <= 1.0).sum()} of {len(steps)}",
                f"{np.median(steps):.1f}" if len(steps) else "",
            )
        )
    header = "Recordings", "Short spells", "Rises told", "In time", "Median lag", "False rises"
    stairs_header = "Stairs in a rise", "Flights told within a step", "Median steps"
    if table:
        print_table((*header, *stairs_header), table)
