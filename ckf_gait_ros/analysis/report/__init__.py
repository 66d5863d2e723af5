"""From the tables of a result folder to summary.json and report.html."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ckf_gait_ros.analysis.reference import find_reference, load_motion
from ckf_gait_ros.analysis.report._agreement import Agreement
from ckf_gait_ros.analysis.report._cycles import Cycles
from ckf_gait_ros.analysis.report._page import render
from ckf_gait_ros.analysis.report._rows import count_rows, read_rows
from ckf_gait_ros.analysis.report._summary import FORMAT_VERSION, summarise
from ckf_gait_ros.analysis.report._traces import Traces
from ckf_gait_ros.analysis.report._validity import Validity
from ckf_gait_ros.io._atomic import replacing

__all__ = ["FORMAT_VERSION", "write_report"]


def write_report(
    folder: str | os.PathLike[str],
    *,
    name: str,
    warnings: Sequence[str] = (),
    reference: str | os.PathLike[str] | None = None,
    details: Mapping[str, object] | None = None,
) -> dict[str, Any]:
    """Read angles.csv, pose.csv and strides.csv in `folder`, and write both files beside them.

    `reference` is a table of angles on the same clock, to overlay. `details` are listed as they
    are; a true `details["simulated"]` marks the report as simulated. Gives the summary.
    """
    folder = Path(folder)
    reference_path = None if reference is None else find_reference(reference)
    motion = None if reference_path is None else load_motion(reference_path)
    validity, cycles = Validity(), Cycles(folder / "strides.csv", motion is not None)
    traces, agreement = Traces(count_rows(folder)), Agreement()
    for rows in read_rows(folder, motion):
        for collector in (validity, cycles, traces, agreement):
            collector.add(rows)

    summary = summarise(
        name=name,
        warnings=warnings,
        details=details or {},
        validity=validity,
        cycles=cycles,
        reference=None if reference_path is None else agreement.summary(reference_path.name),
    )
    plots = {
        "duration_s": validity.duration_s,
        "invalid": validity.stretches(),
        "cycles": cycles.curves(),
        "strides": cycles.marks(),
        **traces.plots(agreement.onto_estimate),
    }
    texts = {
        "summary.json": json.dumps(summary, indent=2, allow_nan=False) + "\n",
        "report.html": render(summary, plots),
    }
    for file_name, text in texts.items():
        with replacing(folder / file_name) as scratch:
            scratch.write_text(text, encoding="utf-8", errors="replace")
    return summary
