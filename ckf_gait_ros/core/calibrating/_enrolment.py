"""From no calibration to a running estimator: guess, replay the steps, and check the fit."""

from collections import deque
from typing import NamedTuple

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating._audition import Audition, Verdict
from ckf_gait_ros.core.calibrating._recent import RecentWalking
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.coupled.estimator import CoupledEstimator
from ckf_gait_ros.core.paper.estimator import PaperEstimator
from ckf_gait_ros.core.samples import FootContacts, ImuFrame

Estimator = CoupledEstimator | PaperEstimator

_HISTORY_NS = 10_000_000_000
_LEAD_IN_S = 1.6  # replayed before the first swing, to start from the standing pose
_REPLAYED_PER_FRAME = 8  # spreads the work, so that no frame is held up
_GUESS_EVERY_NS = 100_000_000
_RETRY_AFTER_NS = 1_000_000_000


def make_estimator(config: Config, calibration: Calibration) -> Estimator:
    return (PaperEstimator if config.estimator == "paper" else CoupledEstimator)(
        config, calibration
    )


class Enrolled(NamedTuple):
    calibration: Calibration
    estimator: Estimator
    """It has seen every frame so far."""


class Enrolment:
    """For the frames of one epoch. `fault` is set once the legs are found swapped."""

    def __init__(self, config: Config, body: Body) -> None:
        self.fault = ""
        self._config = config
        self._walking = RecentWalking(body)
        self._history: deque[tuple[ImuFrame, FootContacts]] = deque()
        self._backlog: deque[tuple[ImuFrame, FootContacts]] = deque()
        self._guess_due_ns: int | None = None
        self._verdict = Verdict.FITS

    @property
    def awaited(self) -> str:
        """What the wearer should do next."""
        if self._verdict is Verdict.MISFITS:
            return f"walk on, straight ahead: {self._verdict.value}"
        if self._walking.rested:
            return "walk a few steps forwards"
        return "stand still for two seconds, then walk a few steps forwards"

    def update(self, frame: ImuFrame, contacts: FootContacts) -> Enrolled | None:
        self._walking.add(frame)
        self._history.append((frame, contacts))
        while self._history[0][0].stamp_ns < frame.stamp_ns - _HISTORY_NS:
            self._history.popleft()
        if self._backlog:
            self._backlog.append((frame, contacts))
            return self._replay(frame.stamp_ns)
        if self._guess_due_ns is None or frame.stamp_ns >= self._guess_due_ns:
            self._guess_due_ns = frame.stamp_ns + _GUESS_EVERY_NS
            self._guess(frame.stamp_ns)
        return None

    def _guess(self, now_ns: int) -> None:
        guess = self._walking.guess()
        if guess is None:
            return
        self._calibration = guess.calibration
        self._audition = Audition(self._config, guess.calibration)
        self._paper = None
        if self._config.estimator == "paper":
            self._paper = PaperEstimator(self._config, guess.calibration)
        start_ns = now_ns - (guess.began_s_ago + _LEAD_IN_S) * 1e9
        self._backlog.extend(item for item in self._history if item[0].stamp_ns >= start_ns)

    def _replay(self, now_ns: int) -> Enrolled | None:
        for _ in range(min(len(self._backlog), _REPLAYED_PER_FRAME)):
            item = self._backlog.popleft()
            self._audition.update(*item)
            if self._paper:
                self._paper.update(*item)
        if self._backlog:
            return None
        verdict, before = self._audition.verdict(), self._verdict
        self._verdict, self._guess_due_ns = verdict, now_ns + _RETRY_AFTER_NS
        if verdict is Verdict.FITS:
            self.fault = ""
            return Enrolled(self._calibration, self._paper or self._audition.estimator)
        if verdict is before is Verdict.SWAPPED:
            self.fault = verdict.value
        return None
