"""A recording's flexion angles beside their reference."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from evaluation.recordings import ANGLES
from evaluation.scoring import STDDEVS, TRUE


def plot(rows: pd.DataFrame, path: Path) -> None:
    figure = Figure(figsize=(18, 9), layout="constrained")
    axes = figure.subplots(len(ANGLES), sharex=True)
    for axis, name, true, stddev in zip(axes, ANGLES, TRUE, STDDEVS, strict=True):
        ours, band = rows[true] + rows[name], 2.0 * rows[stddev]
        axis.plot(rows.time, rows[true], "k", lw=1, label="reference")
        axis.plot(rows.time, ours, "C0", lw=1, label="estimate")
        axis.fill_between(rows.time, ours - band, ours + band, alpha=0.2, label="±2 deviations")
        red = {"color": "C3", "alpha": 0.2, "lw": 0, "transform": axis.get_xaxis_transform()}
        axis.fill_between(rows.time, 0, 1, where=~rows.valid, label="not valid", **red)
        axis.set_ylabel(name)
    axes[0].set_title(path.stem)
    axes[0].legend(loc="lower right", bbox_to_anchor=(1.0, 1.0), ncols=4)
    axes[-1].set_xlabel("time, s")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=80)
