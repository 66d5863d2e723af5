"""The last stage: frames and contacts in, the estimate out, from calibration to recovery."""

import math
from dataclasses import replace

from ckf_gait_ros.core._odometry import Odometry
from ckf_gait_ros.core.body import DEFAULT_HEIGHT_NOTICE, Body
from ckf_gait_ros.core.calibrating._enrolment import Enrolment, Estimator, make_estimator
from ckf_gait_ros.core.calibrating._watch import PlacementWatch
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.coupled.estimator import CoupledEstimator
from ckf_gait_ros.core.estimate import Estimate, Status, Stride
from ckf_gait_ros.core.gait.phase import GaitPhase
from ckf_gait_ros.core.gait.strides import StrideMeter
from ckf_gait_ros.core.samples import FootContacts, ImuFrame

_MAX_PELVIS_SPEED_M_S = 4.5
_SEATED_KNEE_RAD = math.radians(70.0)
_NO_PHASE = math.nan, math.nan
_NO_STANDING_NOTICE = (
    "no standing pose was seen, so zero is inferred from walking and the angles may be offset"
)


class Tracker:
    """Calibrates if it must, runs the estimator that `config` names, and adds phase and strides."""

    def __init__(self, config: Config | None = None, calibration: Calibration | None = None):
        self._config = config = config or Config()
        self.body = Body.from_parameters(config.body, calibration.body if calibration else None)
        self._notices = [DEFAULT_HEIGHT_NOTICE] if self.body.height_assumed else []
        self._calibration: Calibration | None = None
        self._estimator: Estimator | None = None
        self._odometry = Odometry()
        self._epoch: int | None = None
        self._last_ns = 0
        self._max_step_ns = round(2e9 * config.sync.max_gap_s)  # for frames lost on their way here
        self._phase, self._strides = GaitPhase(), StrideMeter()
        self._placement_fault = ""
        if calibration:
            self._adopt(replace(calibration, body=self.body))

    @property
    def calibration(self) -> Calibration | None:
        """The calibration in use, as refined so far; None until there is one."""
        if isinstance(self._estimator, CoupledEstimator):
            return self._estimator.calibration
        return self._calibration

    def reset(self) -> None:
        """Start afresh at the next frame, keeping the calibration."""
        self._calibration = self.calibration
        self._estimator = self._epoch = None

    def recalibrate(self) -> None:
        """Forget the calibration, and wait for standing and a few steps."""
        self._calibration = self._estimator = self._epoch = None
        self._placement_fault = ""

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
        if (
            frame.epoch != self._epoch
            or not 0 < frame.stamp_ns - self._last_ns <= self._max_step_ns
        ):
            self._start(frame)
        if self._estimator is None:
            estimate = self._enrol(frame, contacts)
        else:
            estimate = self._watched(frame, contacts, self._estimator.update(frame, contacts))
        pose = estimate.pose
        if pose:
            reach_m = _MAX_PELVIS_SPEED_M_S * (frame.stamp_ns - self._last_ns) * 1e-9
            pose = self._odometry.glide(self._odometry.place(pose), reach_m)
        self._last_ns = frame.stamp_ns
        phase = self._phase.update(frame, contacts)
        if min(estimate.angles[3], estimate.angles[7]) > _SEATED_KNEE_RAD:
            phase = _NO_PHASE  # feet that move under a seat are not walking
        estimate = Estimate(*estimate[:6], pose, phase)
        return estimate, self._strides.update(estimate, contacts)

    def _start(self, frame: ImuFrame) -> None:
        self.reset()
        self._epoch, self._last_ns = frame.epoch, frame.stamp_ns
        self._phase, self._strides = GaitPhase(), StrideMeter()
        self._enrolment = Enrolment(self._config, self.body)
        if self._calibration:
            self._run(make_estimator(self._config, self._calibration), self._calibration)

    def _run(self, estimator: Estimator, calibration: Calibration) -> None:
        self._estimator = estimator
        self._watch = PlacementWatch(calibration)
        self._odometry.rejoin()

    def _adopt(self, calibration: Calibration) -> None:
        self._calibration, self._placement_fault = calibration, ""
        if not calibration.standing_seen:
            self._notices.append(_NO_STANDING_NOTICE)

    def _enrol(self, frame: ImuFrame, contacts: FootContacts) -> Estimate:
        enrolment = self._enrolment
        if result := enrolment.update(frame, contacts):
            self._adopt(result.calibration)
            self._run(result.estimator, result.calibration)
        if enrolment.fault and enrolment.fault != self._placement_fault:
            self._report(enrolment.fault)
        if self._placement_fault:
            reason = f"{self._placement_fault}. Then {enrolment.awaited}"
            return Estimate(frame.stamp_ns, Status.SENSOR_FAULT, reason)
        return Estimate(frame.stamp_ns, Status.CALIBRATING, enrolment.awaited)

    def _watched(self, frame: ImuFrame, contacts: FootContacts, estimate: Estimate) -> Estimate:
        """The estimate, unless walking shows that a sensor has moved."""
        fault = self._watch.update(frame, contacts, estimate)
        if not fault:
            return estimate
        if self._watch.certain:
            self._calibration = self._estimator = None
            self._enrolment = Enrolment(self._config, self.body)
            self._report(fault)
        return Estimate(frame.stamp_ns, Status.SENSOR_FAULT, fault)

    def _report(self, fault: str) -> None:
        self._placement_fault = fault
        self._notices.append(fault)
