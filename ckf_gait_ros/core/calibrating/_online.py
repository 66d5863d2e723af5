"""From no calibration to a running estimator: guess, replay the steps, and check the fit."""

import math
from collections import deque
from collections.abc import Generator, Iterator
from typing import NamedTuple

from ckf_gait_ros.core._estimator import Estimator
from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating._axes import last_steps
from ckf_gait_ros.core.calibrating._first_guess import first_guess
from ckf_gait_ros.core.calibrating._leg_swap import CLEARLY_WORSE, LegSwapTest, Verdict
from ckf_gait_ros.core.calibrating._motion_log import MotionLog
from ckf_gait_ros.core.calibrating._placement import exchanged, moved_sensors, tilted_sensors
from ckf_gait_ros.core.calibrating._standing import REST_S, StandingSearch
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.coupled._bank import FilterBank
from ckf_gait_ros.core.paper._restarting import RestartingEstimator
from ckf_gait_ros.core.samples import LEFT_SHANK, PELVIS, RIGHT_SHANK

_STEPS = 4  # two strides show the axes well enough for the filter to start
_STEPS_WITHOUT_STANDING = 5  # the mean lean needs a little more
_STEPS_S = 8.0  # holds five steps of the slowest gait
_HISTORY_S = 30.0  # from standing to the last of those steps, for a very slow starter
_LEAD_IN_S = 1.6  # replayed before the first swing, to start from the standing pose
_REPLAYED_PER_FRAME = 8  # spreads the work, so that no frame is held up
_SEARCHED_PER_FRAME = 100  # the observer alone is that much cheaper
_GUESS_EVERY_S = 0.1  # a guess costs about a millisecond
_RETRY_AFTER_S = 1.0  # one more stride
_SWAPPED_EVIDENCE = 1.8  # swapped legs give this in two or three tests; turns have given 0.8
_UNSWAPPED_EVIDENCE = 0.9  # most gaits give this at once; a very slow, swapped one has given 0.8


class _Kept(NamedTuple):
    time_s: float
    frame: Frame


class Calibrated(NamedTuple):
    calibration: Calibration
    estimator: Estimator
    """It has seen every frame so far."""


class OnlineCalibrator:
    """Goes on across breaks in the frames. `fault` is set once the legs are found swapped.

    Given a `doubted` calibration, it offers only a new one that fits clearly better.
    """

    def __init__(self, config: Config, body: Body, doubted: Calibration | None = None) -> None:
        self.fault = self._exchanged = ""
        self.cleared: list[int] = []
        """The sensors that a new calibration has found where the doubted one has them."""
        self._config, self._body, self._doubted = config, body, doubted
        self._log = MotionLog(_STEPS_S)
        self._history: deque[_Kept] = deque()
        self._backlog: deque[_Kept] = deque()
        self._attempt: Iterator[Calibrated | None] | None = None
        self._due_s = 0.0
        self._rested = False
        self._swapped = self._unswapped = 0.0
        self._verdict = Verdict.FITS

    @property
    def awaited(self) -> str:
        """What the wearer should do next."""
        if self._exchanged:
            return self._exchanged
        if self._verdict is not Verdict.FITS and not self.fault:
            return f"walk on, straight ahead: {Verdict.INCONSISTENT.value}"
        if self._rested:
            return "walk a few steps forwards"
        return "stand still for two seconds, then walk a few steps forwards"

    def update(self, frame: Frame) -> Calibrated | None:
        self._log.add(frame)
        now_s = self._log.time_s
        self._rested = self._rested or frame.rest_s >= REST_S
        kept = _Kept(now_s, frame)
        self._history.append(kept)
        while self._history[0].time_s < now_s - _HISTORY_S:
            self._history.popleft()
        if self._attempt is not None:
            self._backlog.append(kept)
        elif now_s >= self._due_s:
            self._due_s, self._attempt = now_s + _GUESS_EVERY_S, self._try()
        else:
            return None
        for result in self._attempt:
            return result
        self._attempt = None
        return None

    def _try(self) -> Iterator[Calibrated | None]:
        """One attempt. It yields None after each frame's share of the work."""
        motion = self._log.recent()
        self._exchanged = exchanged(motion)
        found = last_steps(motion, _STEPS)
        if found is None:
            return
        axes, steps, walk = found
        history, began_s = list(self._history), walk.time_s[0]
        self._backlog = deque(kept for kept in history if kept.time_s >= began_s - _LEAD_IN_S)
        guess = first_guess(self._body, axes, self._config.coupled.pelvis_sensor_place)
        calibration = yield from self._with_standing(guess, history)
        if not calibration.standing_seen and steps < _STEPS_WITHOUT_STANDING:
            return
        config, swap_test = self._config, LegSwapTest(self._config, calibration)
        old = FilterBank(config, self._doubted) if self._doubted else None
        paper = RestartingEstimator(config, calibration) if config.estimator == "paper" else None
        others: list[Estimator] = [each for each in (old, paper) if each]
        while self._backlog:
            yield None
            for _ in range(min(len(self._backlog), _REPLAYED_PER_FRAME)):
                _, frame = self._backlog.popleft()
                swap_test.update(frame)
                for each in others:
                    each.step(frame)
        verdict = swap_test.verdict()
        self._verdict, self._due_s = verdict, self._log.time_s + _RETRY_AFTER_S
        evidence = swap_test.evidence()
        self._swapped = max(0.0, self._swapped - evidence - math.log(CLEARLY_WORSE))
        self._unswapped = max(0.0, self._unswapped + evidence)
        if self._swapped > _SWAPPED_EVIDENCE:
            self.fault = Verdict.SWAPPED.value
        if verdict is not Verdict.FITS or self._swapped or self._unswapped < _UNSWAPPED_EVIDENCE:
            return
        if not old or _is_clearly_better(swap_test.bank, old):
            yield Calibrated(calibration, paper or swap_test.bank)
        else:
            self.cleared = [LEFT_SHANK, RIGHT_SHANK] + [PELVIS] * calibration.standing_seen

    def _with_standing(
        self, inferred: Calibration, history: list[_Kept]
    ) -> Generator[None, None, Calibration]:
        if not any(kept.frame.rest_s >= REST_S for kept in history[::10]):
            return inferred
        search = StandingSearch(self._config, inferred)
        for count, kept in enumerate(history, 1):
            search.update(kept.frame)
            if search.found:
                break
            if count % _SEARCHED_PER_FRAME == 0:
                yield None
        return search.calibration()


def _is_clearly_better(new: FilterBank, old: FilterBank) -> bool:
    """The joints hardly show a sensor's tilt, so a mounting that differs counts too."""
    before, after = old.calibration, new.latest_calibration()
    if after.standing_seen and not before.standing_seen:
        return True
    inconsistent = old.walking_nis() > CLEARLY_WORSE * new.walking_nis()
    return bool(inconsistent or moved_sensors(before, after) or tilted_sensors(before, after))
