"""What a filter bank takes from the thigh sensors: those that pass, and the posture they show."""

from dataclasses import replace

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._observer.informed import informed
from ckf_gait_ros.core._observer.output import ObserverOutput
from ckf_gait_ros.core._signals.frame import FrameSignals
from ckf_gait_ros.core._thighs.monitor import ThighMonitor
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._filter import Filter
from ckf_gait_ros.core.samples import FootContacts, Quat

_RATE_GAIN = 0.15  # for each prediction: takes sway out of a slow rise


class ThighAid:
    """`mountings` are of the sensors that are asked for and calibrated."""

    def __init__(self) -> None:
        self.monitors: list[ThighMonitor] = []
        self.mountings: tuple[Quat | None, Quat | None] = None, None
        self._posture_known, self._rate = False, 0.0

    def update(
        self,
        signals: FrameSignals,
        contacts: FootContacts,
        prediction: ObserverOutput | None,
        trusted: Filter | None,
        walking: bool,
        calibration: Calibration,
    ) -> tuple[FrameSignals, ObserverOutput | None]:
        """The signals without the sensors that are set aside, and the prediction, corrected."""
        if not self.monitors:
            saved = enumerate(calibration.thigh_mountings)
            self.monitors = [ThighMonitor(*each) for each in saved if signals.thighs[each[0]]]
        thighs, mountings = [None, None], list(self.mountings)
        for monitor in self.monitors:
            monitor.check(signals, trusted)
            if prediction is not None:
                monitor.review(signals, trusted, walking, prediction, calibration)
            mountings[monitor.side] = monitor.mounting
            if monitor.used:
                thighs[monitor.side] = signals.thighs[monitor.side]
        self.mountings = mountings[0], mountings[1]
        if prediction is not None:
            prediction = self._informed(prediction, signals, contacts, trusted)
        return signals.with_thighs(tuple(thighs)), prediction

    def added_to(self, calibration: Calibration) -> Calibration:
        """It keeps what it has of a sensor that is not asked for."""
        (left, right), saved = self.mountings, calibration.thigh_mountings
        return replace(calibration, thigh_mountings=(left or saved[0], right or saved[1]))

    def _informed(
        self,
        prediction: ObserverOutput,
        signals: FrameSignals,
        contacts: FootContacts,
        trusted: Filter | None,
    ) -> ObserverOutput:
        used = [each for each in self.monitors if each.used]
        if trusted is not None:  # one that has only just joined is not yet checked
            checked = [sensor.leg.side for sensor in trusted.skeleton.thighs if sensor.active]
            used = [each for each in used if each.side in checked]
        shown = self._posture_known or any(each.shows_posture for each in used)
        self._posture_known = bool(used) and (shown or prediction.posture_known)
        if not self._posture_known:
            return prediction
        first = used[0]
        rate = -vec.unrotate(first.mounting, signals.thighs[first.side].imu.rate)[1]  # type: ignore[arg-type]
        self._rate += (rate * all(contacts.still) - self._rate) * _RATE_GAIN
        raised = {each.side: each.raised for each in used}
        return informed(prediction, raised, self._rate, contacts, always=True)
