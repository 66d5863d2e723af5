"""Step events and gait phase, against force plates, IMUs on the feet, and the simulator."""

from collections.abc import Iterable, Sequence

import numpy as np

from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.samples import INITIAL_CONTACT, TOE_OFF, ContactEvent, ImuFrame
from ckf_gait_ros.sim.wearer import simulate
from evaluation.alterations import frames_of, variations
from evaluation.events import EventScore, detect, score_events, score_phase
from evaluation.recordings import Recording, matching
from evaluation.running import Runner
from evaluation.scoring import rms
from support.tables import print_table

_SCENARIOS = "walk limp shuffle turns side_and_back treadmill timed_up_and_go squats ramps stairs"
_CUTS, _AFTER_CUT_S = 10, 2.0
_ON_PLATES = {
    "Real walking": ("tan_*",),
    "Real walking, smoothed forces": ("kuopio_*",),
    "Virtual walking, slow": ("vanderzee_*",),
    "Virtual walking, normal": ("schreiber_*_normal",),
    "Virtual walking, fast": ("schreiber_*_fast",),
    "Virtual running": ("runner_*",),
}
_SETTLED_S = 3.0  # most of these start in motion
_PLATE_HEADER = (
    *("Against force plates", "Recordings", "Events (missed)"),
    *("Contact: median lateness, ms", "Toe-off", "Published after, ms (median / 95 %)"),
    "Stance: bias, RMS, worst, % of cycle",
)
_HEADER = (
    *("Recording", "Calibrated", "Events", "F1", "Median error, ms"),
    *("Detected after its own time, ms (median / 95 %)", "After the reference's"),
    "Phase RMS (coverage)",
)


def _pooled(scores: Sequence[EventScore]) -> EventScore:
    missed, extra, errors, delays = zip(*scores, strict=True)
    return EventScore(sum(missed), sum(extra), np.concatenate(errors), np.concatenate(delays))


def _cells(
    runner: Runner,
    runs: Iterable[list[ImuFrame]],
    truth: Sequence[ContactEvent],
    calibration: Calibration | None = None,
    skip_s: float = 0.0,
) -> tuple[object, ...]:
    """The scores of one or more runs, pooled, leaving out the first `skip_s` of each."""
    scores, phase_scores = [], []
    for frames in runs:
        events, phases = detect(frames, calibration, Config().updated(runner.settings))
        stamps = [frame.stamp_ns for frame in frames]
        start_s = stamps[0] / 1e9 + skip_s
        scores.append(score_events(events, truth, start_s))
        later = [event for event in truth if event.stamp_ns >= start_s * 1e9]
        phase_scores.append(score_phase(stamps, phases, later))
    score = _pooled(scores)
    phased = np.array([each for each in phase_scores if each.coverage])
    return (
        "yes" if calibration else "no",
        len(score.errors_s) + score.missed,
        f"{score.f1:.3f}",
        f"{1e3 * score.median_error_s:.0f}",
        f"{1e3 * score.delay_s():.0f} / {1e3 * score.delay_s(95):.0f}",
        f"{1e3 * score.lateness_s():.0f} / {1e3 * score.lateness_s(95):.0f}",
        f"{rms(phased[:, 0]):.1%} ({phased[:, 1].mean():.0%})" if len(phased) else "none",
    )


def _recorded(runner: Runner, recording: Recording) -> list[tuple[object, ...]]:
    name, table, truth = recording.name, recording.table(), recording.foot_events()
    frames, calibrations = frames_of(table), (None, runner.calibration(recording))
    rows = [(name, *_cells(runner, [frames], truth, each)) for each in calibrations]
    for label, altered in variations(table, (40, 60, 200, 500), seed=0):
        rows.append((f"{name}: {label}", *_cells(runner, [altered], truth)))
    starts = np.random.default_rng(0).uniform(truth[0].stamp_ns, truth[-1].stamp_ns - 4e9, _CUTS)
    for calibration in calibrations:
        cuts = ([frame for frame in frames if frame.stamp_ns >= start] for start in starts)
        label = f"{name}: From {_AFTER_CUT_S:g} s after {_CUTS} random starts"
        rows.append((label, *_cells(runner, cuts, truth, calibration, _AFTER_CUT_S)))
    return rows


def _simulated(runner: Runner, name: str) -> tuple[object, ...]:
    simulation = simulate(name)
    return f"simulated {name}", *_cells(runner, [list(simulation.frames())], simulation.events)


def _on_plates(runner: Runner, recording: Recording) -> tuple[EventScore, EventScore, float]:
    """The scores of contact and of toe-off, and the error of the stance's share of the cycle."""
    frames, truth = frames_of(recording.table()), recording.plate_events()
    events, _ = detect(frames, runner.calibration(recording), Config().updated(runner.settings))
    contact, toe_off = (
        score_events(events, [event for event in truth if event.kind == kind], _SETTLED_S)
        for kind in (INITIAL_CONTACT, TOE_OFF)
    )
    stride_s = np.median(np.diff([e.stamp_ns for e in events if e[1:3] == (0, TOE_OFF)])) / 1e9
    return contact, toe_off, (toe_off.errors_s.mean() - contact.errors_s.mean()) / stride_s


def _plate_row(name: str, runs: Sequence[tuple[EventScore, EventScore, float]]) -> tuple:
    contacts, toe_offs, shares = zip(*runs, strict=True)
    contact, toe_off, both = map(_pooled, (contacts, toe_offs, contacts + toe_offs))
    stance = 100 * np.array(shares)
    return (
        *(name, len(runs), f"{len(both.errors_s) + both.missed} ({both.missed})"),
        *(f"{1e3 * np.median(score.errors_s):+.0f}" for score in (contact, toe_off)),
        f"{1e3 * both.delay_s():.0f} / {1e3 * both.delay_s(95):.0f}",
        f"{stance.mean():+.1f}, {rms(stance):.1f}, {np.abs(stance).max():.1f}",
    )


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    plated = [one for one in recordings if one.plate_events()]
    sets = {name: runner.map(_on_plates, matching(plated, *p)) for name, p in _ON_PLATES.items()}
    sets["All walking"] = [run for name in sets if "walking" in name for run in sets[name]]
    print_table(_PLATE_HEADER, [_plate_row(name, runs) for name, runs in sets.items() if runs])
    recorded = runner.map(_recorded, [one for one in recordings if one.foot_events()])
    rows = [row for rows in recorded for row in rows]
    print_table(_HEADER, rows + runner.map(_simulated, _SCENARIOS.split()))
