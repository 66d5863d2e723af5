"""The last stage: frames and contacts in, the estimate out, from calibration to recovery."""

import math
from collections.abc import Callable
from dataclasses import replace

from ckf_gait_ros.core._encoders.fusion import Fusion
from ckf_gait_ros.core._estimator import Estimator
from ckf_gait_ros.core._math.odometry import Odometry
from ckf_gait_ros.core._signals.frame import FrameSignals, SignalFilter
from ckf_gait_ros.core._thighs.monitor import ThighMonitor
from ckf_gait_ros.core.body import DEFAULT_HEIGHT_NOTICE, Body
from ckf_gait_ros.core.calibrating._monitor import PlacementMonitor
from ckf_gait_ros.core.calibrating._online import OnlineCalibrator
from ckf_gait_ros.core.calibrating._placement import describe
from ckf_gait_ros.core.calibrating._standing import NO_STANDING_NOTICE
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.coupled._bank import FilterBank
from ckf_gait_ros.core.coupled._floor import Floor
from ckf_gait_ros.core.estimate import Activity, EncoderHealth, Estimate, Status, Stride
from ckf_gait_ros.core.gait.phase import GaitPhase
from ckf_gait_ros.core.gait.strides import StrideMeter
from ckf_gait_ros.core.paper._restarting import RestartingEstimator
from ckf_gait_ros.core.parameters.body import BodyParameters
from ckf_gait_ros.core.samples import FootContacts, ImuFrame, JointSample

_MAX_PELVIS_SPEED_M_S = 4.5  # a run; anything faster is the filter correcting itself
_FIRST_READING_S = 1.0  # after a start, a thigh sensor's silence is no news before this
_NO_PHASE = math.nan, math.nan
_SUSPECTED = "a sensor may have moved; walk a few steps straight ahead"
_ESTIMATORS: dict[str, Callable[[Config, Calibration], Estimator]] = {
    "coupled": FilterBank,
    "paper": RestartingEstimator,
}


class Tracker:
    """Calibrates if it must, runs the estimator that `config` names, and adds phase and strides."""

    _calibration: Calibration | None
    _estimator: Estimator | None
    _calibrator: OnlineCalibrator | None
    _placement: PlacementMonitor | None
    _active_bank: FilterBank | None = None

    def __init__(self, config: Config | None = None, calibration: Calibration | None = None):
        self._config = config = config or Config()
        self.body = Body.from_parameters(config.body, calibration.body if calibration else None)
        self._notices = [DEFAULT_HEIGHT_NOTICE] if self.body.height_assumed else []
        self._signal_filter = SignalFilter(calibration, config.sync.max_gap_s)
        self._odometry = Odometry()
        self._floor = Floor() if config.estimator == "coupled" else None  # the paper has its own
        self._fusion = Fusion(config, self._notices) if config.joints.names else None
        self.recalibrate()
        if calibration:
            self._adopt(replace(calibration, body=self.body), given=True)

    @property
    def calibration(self) -> Calibration | None:
        """The calibration in use, as refined so far; None until there is one."""
        calibration = self._estimator.calibration if self._estimator else self._calibration
        if calibration and self._fusion:
            return replace(calibration, encoders=self._fusion.calibrations())
        return calibration

    def encoders(self) -> tuple[EncoderHealth, ...]:
        """The state of each encoder that the `joints` parameters name."""
        return self._fusion.health() if self._fusion else ()

    def push_joints(self, sample: JointSample) -> None:
        """Take the encoders' readings. Each is used at the first frame that is not before it."""
        if self._fusion:
            self._fusion.push(sample)

    def reset(self) -> None:
        """Start afresh at the next frame, keeping the calibration."""
        self._calibration = self.calibration
        self._estimator = self._calibrator = self._active_bank = None
        self._phase, self._strides = GaitPhase(), StrideMeter()

    def recalibrate(self) -> None:
        """Forget the calibration, and wait for standing and a few steps."""
        self._calibration = self._estimator = self._placement = None
        self._fault = ""
        self._noted: set[str] = set()
        self.reset()

    def resize(self, given: BodyParameters) -> None:
        """Take these lengths, and the rest as at the start. A change starts tracking afresh."""
        body = Body.from_parameters(given, self.body)
        if body != self.body:
            self.body = body
            self.reset()
            if self._calibration is not None:
                self._calibration = replace(self._calibration, body=body)

    def take_notices(self) -> list[str]:
        """What the user should be told, each once."""
        notices = self._notices.copy()
        self._notices.clear()
        return notices

    def update(
        self, frame: ImuFrame, contacts: FootContacts, *, _sensed: FrameSignals | None = None
    ) -> tuple[Estimate, tuple[Stride, ...]]:
        """The estimate for this frame, and the strides that it completed."""
        signals = _sensed or self._signal_filter.update(frame)
        if self._fusion:
            self._fusion.advance(frame.stamp_ns)
        if frame.fault:
            return Estimate(frame.stamp_ns, Status.SENSOR_FAULT, frame.fault), ()
        if signals.dt == 0.0:
            self._phase, self._strides = GaitPhase(), StrideMeter()
            self._odometry.rejoin()
        estimate = self._estimate(signals, contacts)
        if self._placement is None or self._placement.moved:
            estimate = self._calibrate(signals, contacts)
        else:
            self._calibrator, self._fault = None, ""
            if self._placement.suspicious and estimate.valid:
                estimate = estimate._replace(status=Status.LOST, reason=_SUSPECTED)
        pose = estimate.pose
        if pose:
            pose = self._odometry.place(pose)
            if self._floor is not None:
                pose = self._floor.place(pose, estimate, contacts, self.body.ankle_height_m)
            pose = self._odometry.glide(pose, _MAX_PELVIS_SPEED_M_S * signals.dt)
        phase, activity = self._phase.update(frame, contacts), estimate.activity
        bank = self._estimator.bank if self._estimator else None
        lying = bank is not None and bank.monitor.lying
        if lying or activity is Activity.SITTING:
            phase = _NO_PHASE  # feet that move under a seat are not walking
        estimate = Estimate(*estimate[:6], pose, phase, activity, estimate.activity_probability)
        estimate.lying = lying
        if phase is not _NO_PHASE:
            progress = self._phase._progress()
            estimate.stance_progress, estimate.swing_progress, estimate.phase_rate_hz = progress
        if self._floor is not None and estimate.valid:
            estimate.slope_rad = self._floor.slope.rad
        strides = self._strides.update(estimate, contacts)
        estimate.speed_m_s = self._strides.speed_m_s
        estimate.standing_seen = self._calibration.standing_seen if self._calibration else None
        return estimate, strides

    def _estimate(self, signals: FrameSignals, contacts: FootContacts) -> Estimate:
        if self._calibration is None or self._placement is None:
            return Estimate(signals.frame.stamp_ns, Status.CALIBRATING)
        if self._estimator is None:
            self._estimator = _ESTIMATORS[self._config.estimator](self._config, self._calibration)
            self._odometry.rejoin()
        estimate, bank = self._estimator.step(signals, contacts), self._estimator.bank
        self._placement.update(signals, contacts, estimate)
        if signals.thighs and signals.age_s > _FIRST_READING_S:
            self._note_thigh_faults()
        if self._fusion and bank:
            estimate, bank = self._fusion.update(bank, estimate, signals, contacts)
            if bank is not self._active_bank:
                self._odometry.rejoin(coasting=True)
        self._active_bank = bank
        return estimate

    def _thigh_monitors(self) -> list[ThighMonitor]:
        bank = self._estimator.bank if self._estimator else None
        return bank.thigh_aid.monitors if bank else []

    def _note_thigh_faults(self) -> None:
        for monitor in self._thigh_monitors():
            if (fault := monitor.fault) and fault not in self._noted:
                self._noted.add(fault)
                self._notices.append(f"{fault}. It is set aside, and tracking goes on without it")

    def _calibrate(self, signals: FrameSignals, contacts: FootContacts) -> Estimate:
        """Seek a calibration: the first, or one that fits better than a doubted one."""
        if self._calibrator is None:
            self._calibrator = OnlineCalibrator(self._config, self.body, self.calibration)
        calibrator, moved = self._calibrator, self._placement.moved if self._placement else []
        # A calibration of our own that no stride bore out was a bad guess, and no sensor's fault.
        blamed = self._placement and moved and (self._given or self._placement.confirmed)
        fault = calibrator.fault or (describe(moved) if blamed else "")
        if fault and fault != self._fault:
            self._notices.append(fault)
        self._fault = fault
        if result := calibrator.update(signals, contacts):
            self._adopt(result.calibration, given=False)
            self._estimator = result.estimator
            self._odometry.rejoin()
        elif self.calibration and set(moved) <= set(calibrator.cleared):
            self._placement = PlacementMonitor(self.calibration)  # only the gait has changed
        if fault:
            reason = f"{fault}. Then {calibrator.awaited}"
            return Estimate(signals.frame.stamp_ns, Status.SENSOR_FAULT, reason)
        return Estimate(signals.frame.stamp_ns, Status.CALIBRATING, calibrator.awaited)

    def _adopt(self, calibration: Calibration, *, given: bool) -> None:
        self._calibration, self._placement = calibration, PlacementMonitor(calibration)
        self._calibrator, self._given = None, given
        if self._fusion:
            self._fusion.use(calibration)
        if not calibration.standing_seen:
            self._notices.append(NO_STANDING_NOTICE)

    def _change_wearer(self, calibration: Calibration) -> None:
        """The pose goes on from where it is shown."""
        self.recalibrate()
        self.body = calibration.body
        self._adopt(calibration, given=True)

    def _smoothable(self) -> FilterBank | None:
        """What gave the last estimate, unless a strap is in doubt: hindsight must not mend that."""
        return None if self._placement and self._placement.suspicious else self._active_bank

    def _placement_fits(self) -> bool | None:
        """Whether strides have confirmed the calibration, or refuted it; None until they have."""
        monitor = self._placement
        return monitor.confirmed if monitor and (monitor.confirmed or monitor.moved) else None
