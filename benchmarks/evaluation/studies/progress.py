"""The gait phase over whole bouts, its halts, and the slope of level walks."""

from typing import NamedTuple

import numpy as np

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.samples import INITIAL_CONTACT
from evaluation.events import phase_errors, phase_score, strides_in_bouts
from evaluation.recordings import Recording, matching
from evaluation.running import Runner
from evaluation.scoring import rms
from support.tables import print_table

_LEVEL = "kuopio_*", "neura_s02_ankle", "daily_?_walk_*", "dot_walk_*", "palermo_*", "qmt_*"
_SETS = {
    "Healthy, against the feet": ("kuopio_*", "neura_s02_ankle"),
    "Stroke, against the feet": ("stroke_0[24]",),
    "Stroke": ("stroke_0[13]",),
    "Parkinson's": ("parkinson_*",),
    "Timed-Up-and-Go": ("tug_*",),
    "Level walks": _LEVEL[2:],
    "Stairs up": ("daily_?_stairs_up_*",),
    "Stairs down": ("daily_?_stairs_down_*",),
}
_TURN_RAD = np.radians(45.0)  # of the pelvis, in one stride
_STOP_NS = 1_000_000_000  # with no event after a contact


class _Run(NamedTuple):
    errors: np.ndarray
    in_turns: np.ndarray
    halts_s: list[float]
    """How long the phase went on after each last contact."""
    slopes_deg: np.ndarray


def _run(runner: Runner, recording: Recording) -> _Run:
    outputs = list(runner.outputs(recording))
    stamps = np.array([each.frame.stamp_ns for each in outputs])
    phases = np.array([each.estimate.phase for each in outputs])
    own = [event for each in outputs for event in each.events]
    strides = list(strides_in_bouts(recording.foot_events() or own))
    yaw_rates = [vec.dot(s.gyr, vec.unit(s.acc)) for s, *_ in (o.frame.samples for o in outputs)]
    headings = np.cumsum(yaw_rates * np.gradient(stamps) * 1e-9)
    turns = [s for s in strides if abs(np.diff(np.interp(s[1:], stamps, headings))) > _TURN_RAD]
    moving = stamps[1:][(np.nan_to_num(np.diff(phases, axis=0)) != 0.0).any(axis=1)]
    times = [*(event.stamp_ns for event in own), stamps[-1]]
    halts = [
        (moving[moving < event.stamp_ns + 0.9 * _STOP_NS].max(initial=0) - event.stamp_ns) * 1e-9
        for event, following in zip(own, times[1:], strict=True)
        if event.kind == INITIAL_CONTACT and following - event.stamp_ns > _STOP_NS
    ]
    slopes = np.degrees([each.estimate.slope_rad for each in outputs])
    errors = (phase_errors(stamps, phases, each) for each in (strides, turns))
    return _Run(*errors, [halt for halt in halts if halt > 0.0], slopes)


def _cell(errors: list[np.ndarray]) -> str:
    score = phase_score(np.concatenate(errors))
    return f"{score.rms:.1%} ({score.coverage:.1%})" if score.coverage else "none"


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    table, halts = [], []
    for name, patterns in _SETS.items():
        if runs := runner.map(_run, matching(recordings, *patterns)):
            errors, in_turns, halts_s, slopes = zip(*runs, strict=True)
            halts += [halt for some in halts_s for halt in some]
            level = "Stairs" not in name and f"{rms(np.concatenate(slopes)):.1f}°"
            worst = level and f" ({np.nanmax([rms(some) for some in slopes]):.1f}°)"
            table.append((name, _cell(errors), _cell(in_turns), (level or "") + (worst or "")))
    print_table(("Recordings", "Phase: RMS (present)", "In turns", "Slope: RMS (worst)"), table)
    if halts:
        prompt, longest = np.mean(np.array(halts) <= 0.3), max(halts)
        print(
            f"Of {len(halts)} stops, {prompt:.0%} halted within 0.3 s, and all in {longest:.2f} s."
        )
