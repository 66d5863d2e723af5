"""Scoring step events and gait phase against true events."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.gait.phase import GaitPhase
from ckf_gait_ros.core.gait.swing_detector import SwingDetector
from ckf_gait_ros.core.samples import (
    INITIAL_CONTACT,
    ContactEvent,
    FootContacts,
    ImuFrame,
)

TOLERANCE_S = 0.15
_PAUSE_S, _LONGEST_STRIDE_S = 1.2, 5.0  # a bout ends where no event comes for the first


class EventScore(NamedTuple):
    """Detected events against a reference. The arrays have one value for each match, in s."""

    missed: int
    extra: int
    errors_s: np.ndarray
    """The event's time minus the reference's."""
    delays_s: np.ndarray
    """The time of detection minus the event's own time."""

    @property
    def f1(self) -> float:
        matched = len(self.errors_s)
        return 2 * matched / max(2 * matched + self.missed + self.extra, 1)

    @property
    def median_error_s(self) -> float:
        return _percentile(np.abs(self.errors_s), 50)

    def delay_s(self, percentile: float = 50) -> float:
        """From an event's own time to its detection."""
        return _percentile(self.delays_s, percentile)

    def lateness_s(self, percentile: float = 50) -> float:
        """From the reference's time to the detection."""
        return _percentile(self.delays_s + self.errors_s, percentile)


class PhaseScore(NamedTuple):
    """The phase of both legs in all strides of the reference's bouts."""

    rms: float
    """As a share of the cycle, over the frames that have a phase."""
    coverage: float
    """The share of the frames that have one."""


def score_events(
    events: Iterable[ContactEvent],
    truth: Sequence[ContactEvent],
    start_s: float = -math.inf,
) -> EventScore:
    """Pair events of the same side and kind one to one, nearest first, within `TOLERANCE_S`.

    Only what follows `start_s` counts.
    """
    events = list(events)
    pairs = sorted(
        (abs(event.stamp_ns - true.stamp_ns), i, j)
        for i, event in enumerate(events)
        for j, true in enumerate(truth)
        if abs(event.stamp_ns - true.stamp_ns) <= TOLERANCE_S * 1e9
        and (event.side, event.kind) == (true.side, true.kind)
    )
    extra, missed = dict(enumerate(events)), dict(enumerate(truth))
    errors, delays = [], []
    for _, i, j in pairs:
        if i in extra and j in missed:
            event, true = extra.pop(i), missed.pop(j)
            if true.stamp_ns >= start_s * 1e9:
                errors.append((event.stamp_ns - true.stamp_ns) / 1e9)
                delays.append((event.detected_ns - event.stamp_ns) / 1e9)
    return EventScore(
        missed=sum(bool(event.stamp_ns >= start_s * 1e9) for event in missed.values()),
        extra=sum(bool(event.stamp_ns >= start_s * 1e9) for event in extra.values()),
        errors_s=np.array(errors),
        delays_s=np.array(delays),
    )


def strides_in_bouts(truth: Sequence[ContactEvent]) -> Iterator[tuple[int, int, int]]:
    """The side, and the two contacts in ns. First and last strides count as any other."""
    times = np.sort([event.stamp_ns for event in truth])
    pauses = times[:-1][np.diff(times) > _PAUSE_S * 1e9]
    for side in range(2):
        contacts = [e.stamp_ns for e in truth if (e.side, e.kind) == (side, INITIAL_CONTACT)]
        for start, end in pairwise(contacts):
            if end - start < _LONGEST_STRIDE_S * 1e9 and not any(
                (pauses >= start) & (pauses < end)
            ):
                yield side, start, end


def phase_errors(
    stamps_ns: Sequence[int],
    phases: Sequence[tuple[float, float]],
    strides: Iterable[tuple[int, int, int]],
) -> np.ndarray:
    """Against a straight line between each stride's contacts; NaN where there is no phase."""
    stamps, values, errors = np.array(stamps_ns), np.array(phases), []
    for side, start, end in strides:
        rows = slice(*np.searchsorted(stamps, (start, end)))
        errors.extend(values[rows, side] - (stamps[rows] - start) / (end - start))
    return (np.array(errors) + 0.5) % 1.0 - 0.5


def phase_score(errors: np.ndarray) -> PhaseScore:
    if not len(known := errors[np.isfinite(errors)]):
        return PhaseScore(math.nan, 0.0)
    return PhaseScore(float(np.sqrt(np.mean(known**2))), len(known) / len(errors))


def score_phase(
    stamps_ns: Sequence[int],
    phases: Sequence[tuple[float, float]],
    truth: Sequence[ContactEvent],
) -> PhaseScore:
    return phase_score(phase_errors(stamps_ns, phases, strides_in_bouts(truth)))


def detect(
    frames: Iterable[ImuFrame], calibration: Calibration | None = None, config: Config | None = None
) -> tuple[list[ContactEvent], list[tuple[float, float]]]:
    """The default detector's events, and the phases that follow from them."""
    detector, phase = SwingDetector((config or Config()).steps, calibration), GaitPhase()
    events: list[ContactEvent] = []
    phases = []
    for frame in frames:
        on_ground, changed_ns, new = detector.update(frame)
        events += new
        contacts = FootContacts(frame.stamp_ns, on_ground, (False, False), changed_ns)
        phases.append(phase.update(frame, contacts))
    return events, phases


def _percentile(values: np.ndarray, percentile: float) -> float:
    return float(np.percentile(values, percentile)) if len(values) else math.nan
