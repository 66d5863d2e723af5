"""What sensors on the thighs add. They make `thigh_imus.csv`, so that scores only the other leg."""

from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from ckf_gait_ros.core.samples import SIDES
from evaluation.recordings import ANGLES, Recording, matching
from evaluation.running import Runner
from evaluation.scoring import figures, in_walking, pair
from support.tables import print_table

_DAILY = [f"daily_?_{kind}_*" for kind in ("walk", "stairs", "sit_down", "stand_up", "pick_up")]
_SETS = {"`tug_*`": ["tug_*"], "`daily_*`, together": _DAILY, "`qmt_*`": ["qmt_*"]}


def _against_optical(runner: Runner, recording: Recording) -> list[tuple[float, ...]]:
    worn = replace(runner, thighs=SIDES)
    runs = (runner, "live"), (worn, "live"), (worn, "offline")
    return [in_walking(each.rows(recording, way))[:3] for each, way in runs]


def _other_legs(runner: Runner, recording: Recording) -> list[list[pd.DataFrame]]:
    """Without and with one sensor, on each thigh in turn. Every frame is due."""
    alone, without, aided = runner.rows(recording), [], []
    for side in SIDES:
        unscored = dict.fromkeys((name for name in ANGLES if name.startswith(side)), np.nan)
        without.append(alone.assign(due=True, **unscored))
        aided.append(replace(runner, thighs=(side,)).rows(recording).assign(due=True, **unscored))
    return [without, aided]


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    recordings = [one for one in recordings if one.thigh_folder]
    optical = [one for one in recordings if one.reference_file == one.folder / "optical.csv"]
    print_table(
        ("Against optical, offset removed", "Three sensors", "Both thighs", "Both, offline"),
        (
            (f"`{one.name}`", *(f"{pair(f)}, {f[2]:.1f} %" for f in found))
            for one, found in zip(optical, runner.map(_against_optical, optical), strict=True)
        ),
    )
    table = []
    for name, patterns in _SETS.items():
        if runs := runner.map(_other_legs, matching(recordings, *patterns)):
            found = (figures(*chain(*legs)) for legs in zip(*runs, strict=True))
            table.append((name, *(f"{pair(f)}, {f.valid:.1f} %, {f.wrong:.1f} %" for f in found)))
    print_table(("The other leg: error, valid, wrong", "Three sensors", "One thigh"), table)
