"""Follows a clock that runs fast or slow, before the lag that it gathers is large enough to find.

The heel strikes show a change of lag to some milliseconds, but a change of gait moves them too. So
a drift is believed only if it is steady, and the joints fit better with it. Then the clock is
steered, with no step and so no restart.
"""

from collections import deque

import numpy as np

from ckf_gait_ros.core._timing.track import MOST_SKEW, ON_TIME, STEP_S, Line, Lines, Recorder
from ckf_gait_ros.core._timing.trial import SKEW_BETTER, Trial
from ckf_gait_ros.core._work import Work
from ckf_gait_ros.core.calibrating._motion import Array
from ckf_gait_ros.core.config import Config

LOOK_EVERY_S = 2.5  # two strides; the jolts that a look sees are about as old
_REACH_ROWS = 6  # further from the last lag, another jolt of the step may match
_ALIKE, _MISSES = 0.45, 3  # a correlation that the same gait reaches; then the gait has changed
_LEAST_POINTS, _MOST_POINTS = 4, 16  # a line and its scatter; a clock's rate is steady for longer
_LEAST_S, _STEADY = 0.022, 4.0  # gait moves the shocks by less; in standard errors of the slope
_SHARED = 0.5  # of one shank's drift: if the other has this much of it, the pelvis may drift
_TRIED_S = 6.0  # one trial


class _Shank:
    """Its lead on the pelvis at each look, as it would be with no steering."""

    def __init__(self) -> None:
        self.line, self.is_steady, self._misses = Line(), False, _MISSES
        self.scatter_s, self.least_s = 0.0, _LEAST_S
        """The lead that is worth a test; it grows with those that fail."""
        self.points: deque[tuple[float, float]] = deque(maxlen=_MOST_POINTS)

    def add(self, time_s: float, curve: Array, steered_s: float) -> None:
        middle, curve = len(curve) // 2, curve.clip(0.0) ** 2  # the troughs move with the gait
        curve /= np.linalg.norm(curve) or 1.0
        if self._misses >= _MISSES:
            self._usual, self._row, self.least_s = curve, middle, _LEAST_S
            self.points.clear()
        alike = np.correlate(curve, self._usual, "same")
        first = min(max(self._row - _REACH_ROWS, 1), len(curve) - 2 * _REACH_ROWS - 2)
        row = first + int(alike[first : first + 2 * _REACH_ROWS + 1].argmax())
        before, top, after = alike[row - 1 : row + 2]
        self._misses = 0 if top > max(_ALIKE, before, after) else self._misses + 1
        self.is_steady = False
        if self._misses:
            return
        self._row = row
        rows = row - middle + 0.5 * (before - after) / (before + after - 2.0 * top)
        self.points.append((time_s, steered_s + float(rows) * STEP_S))
        if len(self.points) >= _LEAST_POINTS:
            times_s, leads_s = np.transpose(self.points)
            times_s, mean_s = times_s - times_s.mean(), float(times_s.mean())
            skew = float(times_s @ leads_s / (times_s @ times_s))
            self.line = Line(float(leads_s.mean()) - skew * mean_s, skew)
            self.scatter_s = scatter = (leads_s - skew * times_s).std(ddof=2)
            self.is_steady = abs(skew) * np.linalg.norm(times_s) > _STEADY * scatter


class Drift:
    """`lines` are what each sensor's stamps are losing, and `skews` how fast its clock runs."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.lines, self.skews = [Line()] * 3, [0.0] * 3
        self._followed: set[int] = set()
        self.forget()

    def forget(self) -> None:
        """A clock has been stepped, so the shocks lie elsewhere."""
        self._shanks = _Shank(), _Shank()

    def look(self, curves: Array | None, now_s: float) -> None:
        """Measure, if the wearer walks and so there are `ShockWatch`'s curves; and steer."""
        then_s = now_s - LOOK_EVERY_S
        for side, curve in enumerate(() if curves is None else curves):
            self._shanks[side].add(then_s, curve, self._steered_s(side, then_s))
        self._steer(now_s)

    def test(self, recorder: Recorder, now_s: float) -> Work[bool] | None:
        """The work of testing a drift, if one is newly suspected."""
        lines = [
            Line(each.line.at(now_s) - self._steered_s(side, now_s), each.line.skew)
            for side, each in enumerate(self._shanks)
        ]
        for side, shank in enumerate(self._shanks):
            lead_s = lines[side].lead_s
            if (
                shank.is_steady
                and abs(lead_s) > shank.least_s + 2.0 * shank.scatter_s
                and not {0, 1 + side} & self._followed
            ):
                shank.least_s = max(shank.least_s, abs(lead_s) - _LEAST_S / 2)
                left, right = (each.moved(-each.skew * recorder.end_s) for each in lines)
                rivals = {1 + side: (Line(), right) if side else (left, Line())}
                if lines[1 - side].lead_s / lead_s > _SHARED:
                    rivals[0] = left, right
                return self._test(recorder.copy(), rivals)
        return None

    def _test(self, recorder: Recorder, rivals: dict[int, Lines]) -> Work[bool]:
        """Follow the sensor whose drift fits best, if that is better than none."""
        plain, tried = Trial(recorder, self._config, ON_TIME), {}
        if not (yield from plain.finds_walking(_TRIED_S, both_ends=False)):
            return False
        yield from plain.run()
        for sensor, lines in rivals.items():
            tried[sensor] = yield from plain.moved(lines).run()
        sensor, best = min(tried.items(), key=lambda each: each[1].mean_nis)
        again = yield from best.moved(ON_TIME).run()
        if best.fits and best.mean_nis * SKEW_BETTER < min(plain.mean_nis, again.mean_nis):
            self._followed.add(sensor)
        return sensor in self._followed

    def _steered_s(self, side: int, time_s: float) -> float:
        return self.lines[1 + side].at(time_s) - self.lines[0].at(time_s)

    def _steer(self, now_s: float) -> None:
        """So as to meet the measured line by the next look."""
        left, right = (each.line for each in self._shanks)
        pelvis = Line(-(left.lead_s + right.lead_s) / 2, -(left.skew + right.skew) / 2)
        for sensor in self._followed:
            target, steered_s = (pelvis, left, right)[sensor], self.lines[sensor].at(now_s)
            rate = self.skews[sensor] = target.skew or self.skews[sensor]
            if target.skew:
                rate = (target.at(now_s + LOOK_EVERY_S) - steered_s) / LOOK_EVERY_S
            rate = min(max(rate, -2.0 * MOST_SKEW), 2.0 * MOST_SKEW)  # so that it can catch up
            self.lines[sensor] = Line(steered_s - rate * now_s, rate)
