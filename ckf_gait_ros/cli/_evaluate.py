"""`ckf-gait evaluate`: results against a reference, by the paper's metrics."""

import argparse
import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ckf_gait_ros.analysis.metrics import AngleError, Metrics, Motion, compare
from ckf_gait_ros.analysis.reference import find_reference, load_motion, load_results
from ckf_gait_ros.core.errors import GaitError

_JSON_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("results", type=Path, metavar="DIR", help="what process wrote, or one table of angles")
    add(
        "reference",
        type=Path,
        metavar="REFERENCE",
        help="a table of angles, or a folder with truth.csv, optical.csv or thigh_imus.csv",
    )
    add("--walking", action="store_true", help="score only the rows that the reference flags so")
    add("--start", type=float, default=-math.inf, metavar="S", help="score from this time on")
    add("--end", type=float, default=math.inf, metavar="S", help="score up to this time")
    add(
        "--time-offset",
        type=float,
        default=0.0,
        metavar="S",
        help="add this to the reference's times, to put them on the results' clock",
    )
    add("--json", action="store_true", help="print JSON in place of the table")


def main(args: argparse.Namespace) -> int:
    estimate, contacts_s = load_results(args.results)
    path = find_reference(args.reference)
    metrics = compare(estimate, _chosen_rows(load_motion(path), path, args), contacts_s)
    if args.json:
        print(json.dumps(_as_json(metrics, path), indent=2))
    else:
        print("\n".join(_as_lines(metrics, path)))
    if not metrics.valid_share:
        raise GaitError("the estimate is valid at none of the reference's times")
    return 0


def _chosen_rows(reference: Motion, path: Path, args: argparse.Namespace) -> Motion:
    if not math.isfinite(args.time_offset):
        raise GaitError(f"--time-offset must be a number of seconds, not {args.time_offset}")
    reference = replace(reference, time_s=reference.time_s + args.time_offset)
    time_s = reference.time_s
    chosen = (args.start <= time_s) & (time_s <= args.end)
    if not chosen.any():
        raise GaitError(
            f"{path} covers {time_s[0]:.2f} to {time_s[-1]:.2f} s: no row is from --start to --end"
        )
    if args.walking:
        if reference.walking is None:
            raise GaitError(f"{path} has no column walking; leave out --walking")
        chosen &= reference.walking
    return reference.rows(chosen)


def _as_lines(metrics: Metrics, path: Path) -> list[str]:
    share = math.floor(1000 * metrics.valid_share) / 10  # never rounded up to 100
    lines = [
        f"Against {path}: valid for {share:.1f} % of its {metrics.rows} rows",
        "",
        f"{'Degrees':<26}{'RMSE':>7}{'Mean error':>12}{'Offset removed':>16}{'Correlation':>13}",
    ]
    for joint, error in metrics.joints.items():
        lines.append(_row(joint.replace("_", " ").capitalize(), error))
        for name, leg in metrics.angles.items():
            if name.endswith(joint):
                lines.append(_row("  " + name.partition("_")[0], leg))
    lines.append("")
    if math.isfinite(metrics.position_error):
        lines.append(f"Position error: {100 * metrics.position_error:.1f} cm")
    if math.isfinite(metrics.orientation_error):
        lines.append(
            f"Thigh orientation error: {math.degrees(metrics.orientation_error):.1f} degrees, "
            f"{math.degrees(metrics.orientation_error_offset_removed):.1f} with the offset removed"
        )
    distances = [
        f"{point.replace('_', ' ')} {100 * deviation:+.1f} %"
        for point, deviation in metrics.distance_deviation.items()
        if math.isfinite(deviation)
    ]
    if distances:
        lines.append("Travelled distance: " + ", ".join(distances))
    return lines if lines[-1] else lines[:-1]


def _row(label: str, error: AngleError) -> str:
    values = (*map(math.degrees, error[:3]), error.correlation)
    return f"{label:<26}" + "".join(
        (f"{value:.{decimals}f}" if math.isfinite(value) else "-").rjust(width)
        for value, decimals, width in zip(values, (1, 1, 1, 2), (7, 12, 16, 13), strict=True)
    )


def _as_json(metrics: Metrics, path: Path) -> dict[str, Any]:
    return {
        "format_version": _JSON_VERSION,
        "reference": str(path),
        "rows": metrics.rows,
        "valid_share": metrics.valid_share,
        "joints": {name: _angle_json(error) for name, error in metrics.joints.items()},
        "angles": {name: _angle_json(error) for name, error in metrics.angles.items()},
        "heading_deg": _degrees(metrics.heading),
        "position_error_m": _number(metrics.position_error),
        "orientation_error_deg": _degrees(metrics.orientation_error),
        "orientation_error_offset_removed_deg": _degrees(metrics.orientation_error_offset_removed),
        "distance_deviation_percent": {
            point: _number(100 * value) for point, value in metrics.distance_deviation.items()
        },
    }


def _angle_json(error: AngleError) -> dict[str, float | None]:
    return {
        "rmse_deg": _degrees(error.rmse),
        "mean_error_deg": _degrees(error.mean),
        "rmse_offset_removed_deg": _degrees(error.rmse_offset_removed),
        "correlation": _number(error.correlation),
    }


def _degrees(angle: float) -> float | None:
    return _number(math.degrees(angle))


def _number(value: float) -> float | None:
    return round(value, 6) if math.isfinite(value) else None
