"""The default tables: every figure, by activity and by role."""

from collections import defaultdict
from pathlib import Path

import pandas as pd

from ckf_gait_ros.core.errors import GaitError
from evaluation.recordings import Recording
from evaluation.running import Runner
from evaluation.scoring import Figures, figures
from support.tables import print_table

_FORMATS = "{:.1f} {:.1f} {:.1f}% {:.1f}% {:.0f} {:.1f}% {:.0f}% {:.0f} {:.2f}"


def _scored(runner: Runner, recording: Recording, way: str, plots: Path | None) -> pd.DataFrame:
    rows = runner.rows(recording, way)
    if plots:
        from evaluation.plots import plot  # Matplotlib is slow to load

        plot(rows, plots / f"{recording.name}.png")
    return rows


def show(
    runner: Runner, recordings: list[Recording], way: str, each: bool, plots: Path | None
) -> None:
    recordings = [recording for recording in recordings if recording.reference_file]
    if not recordings:
        raise GaitError("none of these recordings has a reference; try --study restarts")
    tables = runner.map(_scored, recordings, way, plots)
    for columns in [["name"]] * each + [["activity"], []]:
        names, groups = ["role", "kind", *columns], defaultdict(list)
        for recording, rows in zip(recordings, tables, strict=True):
            groups[tuple(getattr(recording, name) for name in names)].append(rows)
        lines = [
            (*key, len(groups[key]), *_FORMATS.format(*figures(*groups[key])).split())
            for key in sorted(groups)
        ]
        print_table((*names, "count", *Figures._fields), lines, aligned=True)
    if runner.fold_weights:
        print("People in the role of train were run with weights that never saw them.")
