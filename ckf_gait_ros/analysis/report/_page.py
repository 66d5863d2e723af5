"""Fills page.html. The text and tables are written here; the scripts draw the plots."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from plotly.offline import get_plotlyjs

from ckf_gait_ros.analysis.report._cycles import TURN_DEG
from ckf_gait_ros.core.samples import SIDES

_STATUSES = {
    "no_data": "No data",
    "calibrating": "Calibrating",
    "starting": "Starting",
    "lost": "Lost track",
    "sensor_fault": "Sensor fault",
    "several": "Partly not valid",
}
# Label, key, unit, scale and decimals.
_HEADLINES = (
    ("Speed", "speed_m_s", "m/s", 1, 2),
    ("Cadence", "cadence_steps_min", "steps/min", 1, 0),
    ("Stride length", "stride_length_m", "m", 1, 2),
    ("Stance", "stance_share", "% of cycle", 100, 0),
    ("Distance", "distance_m", "m", 1, 1),
)
_BY_SIDE = (
    ("Stride length", "stride_length_m", "m", 1, 2),
    ("Step time", "step_time_s", "s", 1, 2),
    ("Swing time", "swing_time_s", "s", 1, 2),
    ("Stance", "stance_share", "% of cycle", 100, 1),
    ("Knee range of motion", "knee_range_deg", "°", 1, 0),
    ("Hip range of motion", "hip_range_deg", "°", 1, 0),
)
_UNITS = {"_m": "m", "_s": "s", "_hz": "Hz"}
_MOST_WARNINGS = 50
_SIMULATED = '<p class="banner" id="simulated">Simulated data. No person was measured.</p>'


def render(summary: Mapping[str, Any], plots: Mapping[str, Any]) -> str:
    toe_off = {side: summary[side]["stance_share"]["mean"] for side in SIDES}
    data = json.dumps(
        {**plots, "statuses": _STATUSES, "toe_off": toe_off}, separators=(",", ":"), allow_nan=False
    )
    warnings = summary["warnings"][:_MOST_WARNINGS]
    if more := len(summary["warnings"]) - len(warnings):
        warnings.append(f"There are {more} more warnings in summary.json.")
    items = "".join(f"<li>{escape(warning)}</li>" for warning in warnings)
    return Template(_asset("page.html")).substitute(
        name=escape(summary["name"]),
        simulated=_SIMULATED if summary["simulated"] else "",
        overview=escape(_overview(summary)),
        warnings=f'<ul id="warnings">{items}</ul>' if items else "",
        headlines="".join(
            f"<div><span>{label}</span><b>{_number(summary[key], scale, decimals)}</b> {unit}</div>"
            for label, key, unit, scale, decimals in _HEADLINES
        ),
        sides=_sides(summary),
        turn_deg=f"{TURN_DEG:g}",
        not_valid=_not_valid(summary),
        reference=_reference(summary["reference"]),
        details=_table((), ((_label(key), value) for key, value in summary["details"].items())),
        data=data.replace("<", "\\u003c"),  # so that no text can end the element
        style=_asset("page.css"),
        plotly=get_plotlyjs(),
        scripts=_asset("plots.js") + _asset("figure.js"),
    )


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _overview(summary: Mapping[str, Any]) -> str:
    percent = math.floor(100 * summary["valid_share"] + 1e-9)  # 100 only if all of it is
    left, right = (summary[side]["strides_used"] for side in SIDES)
    others = summary["strides"] - left - right
    return (
        f"{_duration(summary['duration_s'])}, {percent} % of it valid. "
        f"Strides behind the figures: {left} left and {right} right"
        + (f", leaving out {others} that are not steady walking." if others else ".")
    )


def _sides(summary: Mapping[str, Any]) -> str:
    rows = []
    for label, key, unit, scale, decimals in _BY_SIDE:
        cells = [f"{label} ({unit})"]
        for side in SIDES:
            mean, sd = (summary[side][key][part] for part in ("mean", "sd"))
            spread = "" if sd is None else f" ± {_number(sd, scale, decimals)}"
            cells.append(_number(mean, scale, decimals) + spread)
        percent = summary["asymmetry_percent"][key]
        if percent is None or abs(percent) < 0.5:
            cells.append("–" if percent is None else "0 %")
        else:
            cells.append(f"{abs(percent):.0f} %, {SIDES[percent < 0]} larger")
        rows.append(cells)
    return _table(("Mean ± SD", "Left", "Right", "Symmetry index"), rows)


def _not_valid(summary: Mapping[str, Any]) -> str:
    rows = [
        (
            ": ".join(filter(None, [_STATUSES.get(each["status"], "Not valid"), each["reason"]])),
            _duration(each["duration_s"]),
            each["count"],
            _duration(each["first_s"]),
        )
        for each in summary["not_valid"]
    ]
    if not rows:
        return "<p>All of it is valid.</p>" if summary["frames"] else "<p>There is no data.</p>"
    return _table(("Not valid because", "In all", "Times", "First at"), rows)


def _reference(reference: Mapping[str, Any] | None) -> str:
    if reference is None or not reference["angles"]:
        return ""
    keys = ("rmse_deg", "offset_deg", "rmse_offset_removed_deg")
    rows = [
        (_label(angle), *(_number(errors[key], 1, 1) for key in keys))
        for angle, errors in reference["angles"].items()
    ]
    return (
        '<section id="reference"><h2>Against the reference</h2>'
        f'<p class="note">This estimate minus {escape(reference["name"])}, over the valid time '
        "that both cover. The reference is the dotted line in the plots.</p>"
        + _table(("Angle", "RMS error (°)", "Offset (°)", "RMS, offset removed (°)"), rows)
        + "</section>"
    )


def _table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["".join(f"<th>{escape(cell)}</th>" for cell in head)] if head else []
    lines += ["".join(f"<td>{escape(_text(cell))}</td>" for cell in row) for row in rows]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_text(item)}" for key, item in value.items())
    return "–" if value is None else str(value)


def _label(key: str) -> str:
    for ending, unit in _UNITS.items():
        if key.endswith(ending):
            return f"{_label(key.removesuffix(ending))} ({unit})"
    return key.replace("_", " ").capitalize()


def _number(value: float | None, scale: float, decimals: int) -> str:
    return "–" if value is None else f"{round(value * scale, decimals) + 0.0:.{decimals}f}"


def _duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.2f} s" if 0 < seconds < 0.1 else f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
