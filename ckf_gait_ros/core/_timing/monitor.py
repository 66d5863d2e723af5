"""Checks the clocks while the wearer walks: in the first strides, and again if the lag changes."""

from collections import deque

import numpy as np

# NumPy would load these at their first use, which holds up a live frame for 30 ms.
import numpy.fft
import numpy.ma

from ckf_gait_ros.core._timing.cross_correlation import shock_curves
from ckf_gait_ros.core._timing.drift import Drift
from ckf_gait_ros.core._timing.finding import NEAR_S, RIGHT_S, Finding, Verdict
from ckf_gait_ros.core._timing.search import Searching, search
from ckf_gait_ros.core._timing.track import STEP_S, Recorder
from ckf_gait_ros.core._work import Work
from ckf_gait_ros.core.calibrating._motion import Array
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.samples import ImuFrame

_KEPT_S = 30.0  # a walk's start, even with a clock that is ten seconds off
_SINCE_CHANGE_S = 10.0  # a little more than one trial
_LONGEST_GAP_S = 0.25  # over a longer one, a clock may have been set
_LONGEST_PAUSE_S = 60.0  # and over a longer one, it has been
_RECENT_S, _WALKED_S = 5.0, 3.2  # three strides, which leaves two for the search
_LOOK_EVERY_S, _COMPARE_EVERY_S = 0.5, 5.0  # before the clocks are known, and after
_RETRY_S, _LONGEST_RETRY_S = 1.5, 48.0  # exercises look like walking, and searching costs CPU
_CONFIRMATIONS, _HIDDEN_S = 3, 0.06  # the first few steps can hide such a lag, or feign one
_CURVE_S, _CHANGED_ROWS = 0.3, 3  # gait itself moves the shocks by about two rows
_GAITS = 4  # such as straight on, turning, and stairs either way
_LOOK_AHEAD_S = 0.05  # a pause in the frames earns no more work than this


class ClockMonitor:
    """`leads_s` are what each sensor's stamps are to lose.

    A few strides can mislead. So a clock is moved only when two searches agree, and one that was
    found right is not even doubted before that.
    """

    def __init__(self, config: Config | None = None, *, checked: bool = False) -> None:
        self._config = config or Config()
        self.restart(checked=checked)

    def restart(self, *, checked: bool = False) -> None:
        self.leads_s = [0.0, 0.0, 0.0]
        self._too_far: dict[int, float] = {}
        self._was_right = self._checked = checked
        self._drift, self._time_s = Drift(self._config), 0.0
        self._drift_test: Work[None] | None = None
        self._drift_due_s = _WALKED_S
        self._begin(0 if checked else _CONFIRMATIONS)

    @property
    def steering(self) -> list[tuple[float, float, float]]:
        """For each sensor: what its stamps have lost to a drift, how fast now, and its skew."""
        pairs = zip(self._drift.lines, self._drift.skews, strict=True)
        return [(line.at(self._time_s), line.skew, skew) for line, skew in pairs]

    @property
    def astray(self) -> dict[int, float]:
        """The leads that are too far to follow, or are not yet known well enough."""
        doubted = {
            each: lead_s for each, lead_s in self._doubted.items() if abs(lead_s) > _HIDDEN_S
        }
        return self._too_far or ({} if self._was_right else doubted)

    def update(self, frame: ImuFrame) -> bool:
        """Take a frame that has no fault; say whether any finding may have changed."""
        step_s = self._recorder.step_s(frame)
        if is_break := not 0.0 <= step_s <= _LONGEST_GAP_S:
            self._begin(1 if self._was_right else _CONFIRMATIONS)
        self._recorder.add(frame)
        self._time_s += step_s if 0.0 < step_s < _LONGEST_PAUSE_S else 0.0
        if self._time_s >= self._drift_due_s and not (self._checked or self._too_far):
            self._drift_due_s = self._time_s + self._drift.every_s
            test = self._drift.look(self._recorder, self._time_s)
            self._drift_test = self._drift_test or test
            return True
        if self._drift_test is not None:
            self._test_drift(self._drift_test, min(step_s, _LOOK_AHEAD_S))
        elif self._work is not None:
            return self._go_on(self._work, min(step_s, _LOOK_AHEAD_S))
        elif self._recorder.end_s >= self._due_s:
            self._look()
        return is_break

    def _begin(self, confirmations: int) -> None:
        self._recorder, self._unconfirmed = Recorder(), confirmations
        self._work: Searching | None = None
        self._found: Finding | None = None
        self._doubted: dict[int, float] = {}
        self._usual: deque[Array] = deque(maxlen=_GAITS)
        self._odd: Array | None = None
        self._due_s, self._retry_s, self._credit_s = _WALKED_S, _RETRY_S, 0.0
        self._searched_s = _KEPT_S

    def _look(self) -> None:
        recorder = self._recorder
        recorder.keep(_KEPT_S)
        track = recorder.track(_RECENT_S)
        self._due_s = recorder.end_s + (_LOOK_EVERY_S if self._unconfirmed else _COMPARE_EVERY_S)
        awaits_second = self._found is not None and not self._too_far  # the walk may be over
        if track.walked_s() < _WALKED_S and not awaits_second:
            self._retry_s = _RETRY_S if self._unconfirmed else self._retry_s
            return
        if not self._unconfirmed:
            if not self._has_changed(shock_curves(track, _CURVE_S)):
                return
            self._searched_s = _SINCE_CHANGE_S
        again = self._found is None and self._unconfirmed < _CONFIRMATIONS
        self._work = search(
            recorder.copy(), self._config, self._searched_s, whole=False, again=again
        )

    def _has_changed(self, curves: Array) -> bool:
        """Whether the shocks have twice in a row been unlike any that a right clock gave."""
        if not self._usual:
            self._usual.append(curves)
        is_usual = any(max(map(_rows_apart, curves, each)) < _CHANGED_ROWS for each in self._usual)
        before, self._odd = self._odd, None if is_usual else curves
        return before is not None and not is_usual

    def _go_on(self, work: Searching, step_s: float) -> bool:
        """One share of the work for each row's worth of time, whatever the sample rate."""
        self._credit_s += step_s
        try:
            while self._credit_s > 0.0:
                self._credit_s -= STEP_S
                if early := next(work):
                    self._doubted = _off(early)
                    return True
        except StopIteration as end:
            self._work = None
            self._due_s = self._recorder.end_s + self._retry_s
            self._retry_s = min(2.0 * self._retry_s, _LONGEST_RETRY_S)
            self._conclude(end.value)
            return True
        return False

    def _test_drift(self, test: Work[None], step_s: float) -> None:
        self._credit_s += step_s
        if self._credit_s > 0.0:
            self._credit_s = min(self._credit_s - STEP_S, 0.0)
            if next(test, True):  # it has ended, and what it found acts at the next look
                self._drift_test, self._drift_due_s = None, self._time_s

    def _conclude(self, finding: Finding) -> None:
        if finding.verdict is Verdict.OFF:
            self._weigh(finding)
        elif finding.verdict is Verdict.RIGHT:
            self._too_far, self._doubted, self._found = {}, {}, None
            self._unconfirmed = 0 if finding.is_sure else max(self._unconfirmed - 1, 0)
            self._was_right = self._was_right or not self._unconfirmed
            if self._odd is not None:
                self._usual.append(self._odd)
        else:
            self._doubted = _off(self._found) if self._found else {}

    def _weigh(self, finding: Finding) -> None:
        before, self._found, self._doubted = self._found, finding, _off(finding)
        self._unconfirmed = 1
        if not self._too_far:
            self._due_s = self._recorder.end_s
        if before is None:
            return
        leads_s = [old + new.lead_s for old, new in zip(self.leads_s, finding.leads, strict=True)]
        far = {
            sensor: lead_s
            for sensor, lead_s in enumerate(leads_s)
            if abs(finding.leads[sensor].lead_s if self._was_right else lead_s) > NEAR_S
        }
        # Once the walk's start is forgotten, a far lag passes for a near one.
        self._too_far = self._too_far or far
        pairs = zip(finding.lines, before.lines, strict=True)
        if not self._too_far and all(abs(new.lead_s - old.lead_s) < RIGHT_S for new, old in pairs):
            self.leads_s, self._was_right = leads_s, True
            self._drift.forget()
            self._begin(0)


def _off(finding: Finding) -> dict[int, float]:
    return {sensor: line.lead_s for sensor, line in enumerate(finding.leads) if any(line)}


def _rows_apart(curve: Array, usual: Array) -> int:
    return abs(int(np.correlate(curve, usual, "same").argmax()) - len(curve) // 2)
