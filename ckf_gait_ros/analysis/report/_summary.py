"""The figures of summary.json."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ckf_gait_ros.analysis.report._cycles import Cycles
from ckf_gait_ros.analysis.report._validity import Validity
from ckf_gait_ros.core.samples import SIDES

FORMAT_VERSION = 1

_MEASURES = (
    *("speed_m_s", "stride_length_m", "stride_time_s", "step_time_s", "swing_time_s"),
    *("stance_share", "knee_range_deg", "hip_range_deg"),
)
_FEW_STRIDES = 5
_MIXED = 0.35  # the SD of the stride length, as a share of its mean
_CALIBRATING_S = 10.0  # a start that is not valid for this long is usual


def summarise(
    *,
    name: str,
    warnings: Sequence[str],
    details: Mapping[str, object],
    validity: Validity,
    cycles: Cycles,
    reference: dict[str, Any] | None,
) -> dict[str, Any]:
    """Plain values that JSON can hold; what is unknown is None."""
    strides = _with_measures(cycles.table)
    used = strides[strides["used"]]
    sides = {
        side: {
            "strides_used": int((used["side"] == index).sum()),
            **{key: _spread(used[key][used["side"] == index]) for key in _MEASURES},
        }
        for index, side in enumerate(SIDES)
    }
    walked_s = used["duration_s"].sum() if len(used) else math.nan
    duration_s = validity.duration_s
    summary = {
        "format_version": FORMAT_VERSION,
        "name": name,
        "simulated": bool(details.get("simulated")),
        "details": details,
        "frames": validity.frames,
        "start_time_s": validity.start_time_s,
        "duration_s": duration_s,
        "valid_share": validity.valid_s / duration_s if duration_s else float(validity.any_valid),
        "strides": len(strides),
        "strides_used": len(used),
        "distance_m": strides.groupby("side")["length_m"].sum().mean(),
        "speed_m_s": used["length_m"].sum() / walked_s,
        "cadence_steps_min": 120.0 * len(used) / walked_s,
        "stride_length_m": used["length_m"].mean(),
        "stance_share": used["stance_share"].mean(),
        **sides,
        "asymmetry_percent": {key: _asymmetry(sides, key) for key in _MEASURES},
        "not_valid": validity.reasons(),
        "reference": reference,
    }
    own = _doubts(summary, cycles.listed_count - len(strides), used)
    return _plain({**summary, "warnings": list(dict.fromkeys([*warnings, *own]))})


def _with_measures(strides: pd.DataFrame) -> pd.DataFrame:
    """A step lasts from the other foot's landing to this one's."""
    step_s = np.full(len(strides), np.nan)
    ends, spans, side = (strides[key].to_numpy() for key in ("end_s", "duration_s", "side"))
    for index in (0, 1):
        own, other = side == index, side != index
        landings = np.sort(np.r_[-np.inf, ends[other], ends[other] - spans[other]])
        since = ends[own] - landings[np.searchsorted(landings, ends[own]) - 1]
        step_s[own] = np.where(since < spans[own], since, np.nan)
    return strides.assign(
        stride_length_m=strides["length_m"],
        stride_time_s=spans,
        step_time_s=step_s,
        swing_time_s=spans * (1 - strides["stance_share"]),
    )


def _spread(values: pd.Series) -> dict[str, float]:
    return {"mean": values.mean(), "sd": values.std()}


def _asymmetry(sides: Mapping[str, Any], key: str) -> float:
    """Left minus right, in percent of their mean."""
    left, right = (sides[side][key]["mean"] for side in SIDES)
    return 200.0 * (left - right) / (left + right) if left + right > 0 else math.nan


def _doubts(summary: Mapping[str, Any], unfound: int, used: pd.DataFrame) -> list[str]:
    doubts = []
    counts = [summary[side]["strides_used"] for side in SIDES]
    if not summary["valid_share"]:
        doubts.append("No part of this recording is valid, so it gives no figures.")
    else:
        excused_s = min(
            max(_CALIBRATING_S, 0.2 * summary["duration_s"]), 0.5 * summary["duration_s"]
        )
        if (1 - summary["valid_share"]) * summary["duration_s"] > excused_s:
            percent = math.floor(100 * summary["valid_share"])
            doubts.append(f"Only {percent} % of the time is valid. The figures are of that part.")
        if not any(counts):
            doubts.append(
                "No whole stride was found in the valid part, so there are no gait figures."
            )
        elif min(counts) < _FEW_STRIDES:
            doubts.append(f"The figures rest on few strides: {counts[0]} left, {counts[1]} right.")
    if not used["steady"].all():
        also = "starts, stops and turns" if used["turning"].any() else "starts and stops"
        doubts.append(f"There was too little steady walking, so the figures include {also}.")
    if used["length_m"].std() > _MIXED * used["length_m"].mean():
        doubts.append(
            "The strides differ widely in length. If the recording mixes activities or speeds, "
            "the means describe none of them."
        )
    if unfound:
        doubts.append(f"Strides left out for not lying wholly in valid data: {unfound}.")
    if summary["reference"] is not None and not summary["reference"]["angles"]:
        doubts.append("The reference has no angle at any valid time. Is it on the same clock?")
    return doubts


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return round(value, 4) + 0.0 if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
