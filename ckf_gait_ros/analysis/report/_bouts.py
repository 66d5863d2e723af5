"""The session as bouts of one activity each."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ckf_gait_ros.analysis.report._chair import DESCENT, RISE, Transition
from ckf_gait_ros.analysis.report._posture import STEP_S, Posture
from ckf_gait_ros.core.estimate import Activity

_SHORTEST_S = 0.5  # one odd step is no bout
_KEPT = RISE, DESCENT, Activity.SITTING


class Bout(NamedTuple):
    activity: Activity
    start_s: float
    end_s: float


def find_bouts(posture: Posture, transitions: Sequence[Transition], end_s: float) -> list[Bout]:
    """They cover the time from the first row to `end_s`."""
    if not len(posture.activity):
        return []
    activity = _without_transitions(posture.activity)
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


def _without_transitions(activity: Any) -> Any:
    """The nearest other activity takes the place of a rise or a descent, which are placed later."""
    others = np.flatnonzero(~np.isin(activity, (RISE, DESCENT)))
    if not len(others):
        return np.full_like(activity, Activity.OTHER)
    return activity[others[np.searchsorted((others[1:] + others[:-1]) / 2, range(len(activity)))]]


def time_by_activity(bouts: Sequence[Bout]) -> dict[str, dict[str, float]]:
    """Longest first."""
    totals: dict[str, dict[str, float]] = {}
    for activity, start_s, end_s in bouts:
        total = totals.setdefault(activity.name.lower(), {"duration_s": 0.0, "bouts": 0})
        total["duration_s"] += end_s - start_s
        total["bouts"] += 1
    return dict(sorted(totals.items(), key=lambda item: -item[1]["duration_s"]))
