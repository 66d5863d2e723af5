"""The report's part on the chair: the timed tests, and each rise and descent."""

from collections.abc import Mapping, Sequence
from typing import Any

from ckf_gait_ros.analysis.report import _figures as figures
from ckf_gait_ros.analysis.report._html import duration, note, number, table
from ckf_gait_ros.analysis.report._loads_section import UNSEEN, shares

_PHASES = ("Rise", "Walk out", "Turn", "Walk back", "Turn to sit", "Sit down")
_KINDS = {"sit_to_stand": "Rises", "stand_to_sit": "Descents"}
_MOST_ROWS = 30  # a printed page; summary.json has them all


def render(summary: Mapping[str, Any], starts_s: Sequence[float]) -> str:
    """`starts_s` are those of the transitions, from the start of the recording."""
    transitions = summary["transitions"]
    if not transitions:
        return ""
    when = {
        each["start_s"]: duration(at_s) for each, at_s in zip(transitions, starts_s, strict=True)
    }
    lists = "".join(f"<div>{_transitions(transitions, kind, when)}</div>" for kind in _KINDS)
    time, speed = figures.TRANSITION_TIME, figures.TRANSITION_SPEED
    remark = (
        "Each lasts while the hips move up or down, so it leaves out the lean that comes first. "
        f"The speed is theirs. The errors are {time.stated_error} s and {speed.stated_error} m/s."
    )
    if not all(each["measured"] for each in transitions):
        remark += " “About” marks a rough time: the angles were not valid throughout."
    if any(each["left_load_share"] is not None for each in transitions):
        remark += f" The load is each leg's share while off the seat. {UNSEEN}"
    return (
        '<section id="chair"><h2>At the chair</h2>'
        f"{_up_and_go(summary, when)}{_five_times(summary, when)}"
        f'<div class="pair">{lists}</div>{note(remark)}</section>'
    )


def _timed(figure: figures.Figure, seconds: float, measured: bool) -> str:
    return figure.text(seconds) if measured else f"about {number(seconds, 1)}"


def _up_and_go(summary: Mapping[str, Any], when: Mapping[float, str]) -> str:
    figure = figures.UP_AND_GO
    rows = [
        (
            f"At {when[test['start_s']]}, over {test['distance_m']:.1f} m",
            _timed(figure, test["duration_s"], test["measured"]),
            *map(figure.text, test["phases_s"].values()),
        )
        for test in summary[figure.key][:_MOST_ROWS]
    ]
    remark = (
        f"From the start of the rise until seated, with an error of {figure.stated_error} s. A "
        "stopwatch that starts on “go” reads more. Older adults typically take "
        f"{figure.typical} s over 3 m; the distance above is the farthest from the seat."
    )
    return table((figure.heading, "Total", *_PHASES), rows, "test") + note(remark) if rows else ""


def _five_times(summary: Mapping[str, Any], when: Mapping[float, str]) -> str:
    figure = figures.FIVE_TIMES
    rows = [
        (
            f"At {when[test['start_s']]}, the first five of {test['rises']} rises in a row",
            _timed(figure, test["duration_s"], test["measured"]),
        )
        for test in summary[figure.key][:_MOST_ROWS]
    ]
    remark = (
        "From the start of the first rise until upright the fifth time. Adults typically take "
        f"{figure.typical} s, by age, when asked to be as quick as they can."
    )
    return table((figure.heading, "Total"), rows, "test") + note(remark) if rows else ""


def _transitions(
    transitions: Sequence[Mapping[str, Any]], kind: str, when: Mapping[float, str]
) -> str:
    time, speed = figures.TRANSITION_TIME, figures.TRANSITION_SPEED
    own = [each for each in transitions if each["kind"] == kind]
    rows = [
        (
            f"At {when[each['start_s']]}",
            _timed(time, each["end_s"] - each["start_s"], each["measured"]),
            speed.text(each[speed.key]),
            None if (left := each["left_load_share"]) is None else " : ".join(shares(left)),
        )
        for each in own[:_MOST_ROWS]
    ]
    more = note(f"summary.json has {len(own) - len(rows)} more.") * (len(own) > len(rows))
    head = f"{_KINDS[kind]}: {len(own)}", time.heading, speed.heading, "Load, left : right (%)"
    return table(head, rows) + more
