"""Runs a second coupled filter that also reads the encoders, and chooses between the two.

The first never reads them. So it can check them, and can take over at once, unspoilt, from one
that fails.
"""

import math

from ckf_gait_ros.core._encoders.channel import Channel
from ckf_gait_ros.core._encoders.informed import InformedObserver
from ckf_gait_ros.core._encoders.monitor import EncoderMonitor
from ckf_gait_ros.core._signals.frame import FrameSignals
from ckf_gait_ros.core.calibration import Calibration, EncoderCalibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.coupled._bank import FilterBank
from ckf_gait_ros.core.estimate import _ON_FOOT, EncoderHealth, Estimate, Status
from ckf_gait_ros.core.samples import FootContacts, JointSample

_OVERRULED = "an encoder showed another pose than the IMUs do; stand up, or take a step"
_FIRST_READING_S = 1.0  # after a start, silence is no news before this
_SETTLING_S = 4.0  # three or four strides
_TIMING_S = 0.01  # how well the two clocks and delays are taken to agree
_STRAP_ERROR = 0.5  # of the correction for the effort: straps are no linear spring
_WEIGHT_PER_S = 8.0  # independent measurements; the slack's error lasts for part of a step
_LONGEST_PERIOD_S = 0.1  # a rare reading is still only one


class Fusion:
    def __init__(self, config: Config, notices: list[str]) -> None:
        """Each kind of fault is added to `notices`, once."""
        self._config, self._notices = config, notices
        self._channels = [Channel(joint, config.joints) for joint in config.joints.names]
        self._noted: set[str] = set()
        self.use(None)

    def use(self, calibration: Calibration | None) -> None:
        """Forget what was learnt of the encoders, but for what this calibration holds."""
        saved = calibration.encoders if calibration else ()
        self._monitors = [EncoderMonitor(channel, saved) for channel in self._channels]
        self._unaided: FilterBank | None = None
        self._aided: FilterBank | None = None
        self._in_use: list[EncoderMonitor] = []
        self._measured_ns = dict.fromkeys(self._monitors, 0)
        self._overruled = False

    def push(self, sample: JointSample) -> None:
        stamp_ns, names, positions, efforts = sample
        for channel in self._channels:
            if channel.name in names and (at := names.index(channel.name)) < len(positions):
                effort = efforts[at] if at < len(efforts) else math.nan
                channel.push(stamp_ns, float(positions[at]), float(effort))

    def advance(self, stamp_ns: int) -> None:
        """For every frame, before `update`."""
        for monitor in self._monitors:
            monitor.channel.advance(stamp_ns)
            monitor.screen()

    def update(
        self, unaided: FilterBank, alone: Estimate, signals: FrameSignals, contacts: FootContacts
    ) -> tuple[Estimate, FilterBank | None]:
        """`alone` is from `unaided`. Gives the estimate and, unless it is withheld, its source."""
        known = (
            alone.pose is not None and unaided.monitor.posture_known and not unaided.monitor.refuted
        )
        for monitor in self._monitors:
            monitor.update(signals.dt, alone if known else None)
        usable = [each for each in self._monitors if each.usable]
        if len(usable) < len(self._monitors) and signals.age_s > _FIRST_READING_S:
            self._note_faults()
        # What an encoder did to the filter before it was found out must go with it.
        spoilt = any(not (each.usable or each.channel.silent) for each in self._in_use)
        if spoilt or unaided is not self._unaided or signals.dt == 0.0:
            self._aided = None
        self._in_use, self._unaided = usable, unaided
        if usable or spoilt:
            self._overruled = any(each.overrules for each in usable)
        self._overruled = self._overruled and alone.activity not in _ON_FOOT
        aided = self._aid(unaided, alone, signals, contacts)
        if dispute := next(filter(None, (each.dispute for each in self._monitors)), ""):
            return alone._replace(status=Status.LOST, reason=dispute), None
        # A filter that was started again in motion needs some strides to be the better one.
        needed = self._overruled or not alone.valid
        settled = needed or self._aided_s >= min(_SETTLING_S, signals.age_s)
        # With nothing to check it against, an encoder might be the other leg's, which a step shows.
        sound = (each.agrees and (known or each.verified or all(contacts.still)) for each in usable)
        if usable and aided.valid and settled and all(sound):
            return aided, self._aided
        if self._overruled:
            return alone._replace(status=Status.LOST, reason=_OVERRULED), None
        return alone, unaided

    def health(self) -> tuple[EncoderHealth, ...]:
        return tuple(each.health() for each in self._monitors)

    def calibrations(self) -> tuple[EncoderCalibration, ...]:
        return tuple(filter(None, (each.calibration() for each in self._monitors)))

    def _note_faults(self) -> None:
        for monitor in self._monitors:
            fault = monitor.fault or monitor.dispute
            if fault and fault not in self._noted:
                self._noted.add(fault)
                self._notices.append(fault)

    def _aid(
        self, unaided: FilterBank, alone: Estimate, signals: FrameSignals, contacts: FootContacts
    ) -> Estimate:
        if self._aided is None:
            self._observer = InformedObserver(unaided.calibration)
            self._aided = FilterBank(self._config, unaided.calibration, self._observer)
            self._aided_s = 0.0
        self._aided_s += signals.dt
        self._aided.calibration = unaided.calibration  # to start from
        self._observer.use(unaided.calibration)
        self._observer.unaided, self._observer.monitors = unaided.new_prediction, self._in_use
        if unaided.new_prediction:
            self._observer.raised = self._thighs(unaided, alone)
        stamp_ns = contacts.stamp_ns
        angles = [
            self._measurement(each, stamp_ns)
            for each in self._in_use
            if each.channel.fresh and each.agrees
        ]
        return self._aided.step(signals, contacts, angles)

    def _thighs(self, unaided: FilterBank, alone: Estimate) -> dict[int, float]:
        """Whatever its thighs, a filter has the lean of pelvis and shanks right."""
        thighs = {}
        for monitor in self._in_use if unaided.filters else ():
            side, skeleton = monitor.index // 4, unaided.filters[0].skeleton
            leg = skeleton.right if side else skeleton.left
            if monitor.channel.current and monitor.agrees:
                raised = leg.bone_raised() - leg.held
                thighs[side] = raised + monitor.angle - alone.angles[monitor.index]
        return thighs

    def _measurement(
        self, monitor: EncoderMonitor, stamp_ns: int
    ) -> tuple[int, float, float, float]:
        channel = monitor.channel
        since_s = abs(stamp_ns - self._measured_ns[monitor]) * 1e-9
        self._measured_ns[monitor] = stamp_ns
        timing = channel.rate * (_TIMING_S + 0.5 * channel.age_s)
        stddev = math.hypot(
            self._config.joints.slack_rad, timing, _STRAP_ERROR * channel.deflection
        )
        weight = _WEIGHT_PER_S * min(max(since_s, 1e-3), _LONGEST_PERIOD_S)
        return monitor.index, monitor.angle, stddev, weight
