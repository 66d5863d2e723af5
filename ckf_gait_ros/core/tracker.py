"""The last stage: frames and contacts in, the estimate out, from calibration to recovery."""

from collections import deque
from dataclasses import replace
from typing import Protocol

from ckf_gait_ros.core._odometry import Odometry
from ckf_gait_ros.core.body import DEFAULT_HEIGHT_NOTICE, Body
from ckf_gait_ros.core.calibrating.live import Calibrator
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.coupled.estimator import CoupledEstimator
from ckf_gait_ros.core.estimate import Estimate, Status, Stride
from ckf_gait_ros.core.gait.phase import GaitPhase
from ckf_gait_ros.core.gait.strides import StrideMeter
from ckf_gait_ros.core.paper.estimator import PaperEstimator
from ckf_gait_ros.core.samples import FootContacts, ImuFrame

_HISTORY_NS = 6_000_000_000  # replayed once there is a calibration, to start from the standing pose
_REPLAYED_PER_FRAME = 12
_GUESS_EVERY_NS = 100_000_000


class _Estimator(Protocol):
    def update(self, frame: ImuFrame, contacts: FootContacts) -> Estimate: ...


class Tracker:
    """Calibrates if it must, runs the estimator that `config` names, and adds phase and strides."""

    def __init__(self, config: Config | None = None, calibration: Calibration | None = None):
        self._config = config = config or Config()
        self.body = Body.from_parameters(config.body, calibration and calibration.body)
        self._calibration = calibration and replace(calibration, body=self.body)
        self._notices = [DEFAULT_HEIGHT_NOTICE] if self.body.height_assumed else []
        self._odometry = Odometry()
        self._epoch: int | None = None

    @property
    def calibration(self) -> Calibration | None:
        """The calibration in use; None until there is one."""
        return self._calibration

    def reset(self) -> None:
        """Start afresh at the next frame, keeping the calibration."""
        self._epoch = None

    def recalibrate(self) -> None:
        """Forget the calibration, and wait for standing and a few steps."""
        self._calibration = None
        self.reset()

    def take_notices(self) -> list[str]:
        """What the user should be told, each once."""
        notices, self._notices = self._notices, []
        return notices

    def update(
        self, frame: ImuFrame, contacts: FootContacts
    ) -> tuple[Estimate, tuple[Stride, ...]]:
        """The estimate for this frame, and the strides that it completed."""
        if frame.fault:
            self.reset()
            return Estimate(frame.stamp_ns, Status.SENSOR_FAULT, frame.fault), ()
        if frame.epoch != self._epoch:
            self._start(frame)
        estimate = self._estimate(frame, contacts)
        pose = estimate.pose and self._odometry.place(estimate.pose)
        estimate = Estimate(*estimate[:6], pose, self._phase.update(frame, contacts))
        return estimate, self._strides.update(estimate, contacts)

    def _start(self, frame: ImuFrame) -> None:
        self._epoch = frame.epoch
        self._estimator: _Estimator | None = None
        self._calibrator = Calibrator(self.body)
        self._guess_due_ns = frame.stamp_ns
        self._backlog: deque[tuple[ImuFrame, FootContacts]] = deque()
        self._phase, self._strides = GaitPhase(), StrideMeter()
        self._odometry.rejoin()

    def _estimate(self, frame: ImuFrame, contacts: FootContacts) -> Estimate:
        self._backlog.append((frame, contacts))
        if self._calibration is None:
            self._calibrator.add(frame)
            while self._backlog[0][0].stamp_ns < frame.stamp_ns - _HISTORY_NS:
                self._backlog.popleft()
            if frame.stamp_ns >= self._guess_due_ns:
                self._guess_due_ns = frame.stamp_ns + _GUESS_EVERY_NS
                self._calibration = self._calibrator.guess()
            return Estimate(frame.stamp_ns, Status.CALIBRATING, self._calibrator.awaited)
        if self._estimator is None:
            kind = PaperEstimator if self._config.estimator == "paper" else CoupledEstimator
            self._estimator = kind(self._config, self._calibration)
        for _ in range(min(len(self._backlog), _REPLAYED_PER_FRAME)):
            estimate = self._estimator.update(*self._backlog.popleft())
        if self._backlog:
            return Estimate(frame.stamp_ns, Status.STARTING, "catching up after calibrating")
        return estimate
