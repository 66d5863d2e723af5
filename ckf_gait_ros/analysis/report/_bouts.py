"""The session as bouts of one activity each."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ckf_gait_ros.analysis.report._chair import DESCENT, RISE, Transition
from ckf_gait_ros.analysis.report._posture import STEP_S, Posture
from ckf_gait_ros.core.estimate import Activity

_VOTE_S = 1.0  # about a stride, so that one odd step is no bout
_SHORTEST_S = 0.5  # what the vote leaves beside a rise or a descent
_KEPT = RISE, DESCENT, Activity.SITTING


class Bout(NamedTuple):
    activity: Activity
    start_s: float
    end_s: float


def find_bouts(posture: Posture, transitions: Sequence[Transition], end_s: float) -> list[Bout]:
    """They cover the time from the first row to `end_s`."""
    if not len(posture.activity):
        return []
    activity = _voted(posture.activity)
    for before, each in itertools.pairwise(transitions):
        pause = slice(before.points.stop, each.points.start)
        seen = np.isfinite(posture.height_m[pause]).all()
        if seen and (before.kind, each.kind) == (DESCENT, RISE):
            activity[pause] = Activity.SITTING
    for each in transitions:
        activity[each.points] = each.kind
    firsts = np.flatnonzero(np.diff(activity, prepend=-1))
    spans = itertools.pairwise([*(STEP_S * firsts).tolist(), end_s])
    return _merged(
        [Bout(Activity(activity[k]), *span) for k, span in zip(firsts, spans, strict=True)]
    )


def _merged(bouts: list[Bout]) -> list[Bout]:
    """A brief bout joins the next, unless that would change the time of a rise or a descent."""
    merged: list[Bout] = []
    for bout in reversed(bouts):
        brief = bout.end_s - bout.start_s < _SHORTEST_S and bout.activity not in _KEPT
        after = merged[-1].activity if merged else None
        if merged and (after == bout.activity or (brief and after not in _KEPT)):
            merged[-1] = merged[-1]._replace(start_s=bout.start_s)
        else:
            merged.append(bout)
    return merged[::-1]


def _voted(activity: Any) -> Any:
    """The commonest activity around each point. Rises and descents are placed afterwards."""
    best, most = np.full(len(activity), Activity.OTHER, np.int8), np.full(len(activity), 1e-3)
    for kind in Activity:
        if kind not in (RISE, DESCENT):
            size = round(_VOTE_S / STEP_S)
            padded = np.pad(activity == kind, (size // 2 + 1, (size - 1) // 2), "symmetric")
            counts = np.cumsum(padded, dtype=np.int32)
            share = (counts[size:] - counts[:-size]).astype("f4") / size
            best[share > most], most = kind, np.maximum(share, most)
    return best


def time_by_activity(bouts: Sequence[Bout]) -> dict[str, dict[str, float]]:
    """Longest first."""
    totals: dict[str, dict[str, float]] = {}
    for activity, start_s, end_s in bouts:
        total = totals.setdefault(activity.name.lower(), {"duration_s": 0.0, "bouts": 0})
        total["duration_s"] += end_s - start_s
        total["bouts"] += 1
    return dict(sorted(totals.items(), key=lambda item: -item[1]["duration_s"]))
