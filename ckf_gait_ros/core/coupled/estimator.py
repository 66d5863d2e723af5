"""The coupled estimator by itself, without the `Tracker`'s calibrating and checks of placement."""

from ckf_gait_ros.core._derived.stage import Derived
from ckf_gait_ros.core._signals.frame import SignalFilter
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.coupled._bank import FilterBank
from ckf_gait_ros.core.estimate import Estimate
from ckf_gait_ros.core.samples import FootContacts, ImuFrame


class CoupledEstimator:
    """Causal. `calibration` is refined as the wearer walks."""

    def __init__(self, config: Config, calibration: Calibration) -> None:
        self._signal_filter = SignalFilter(calibration, config.sync.max_gap_s)
        self._bank, self._given = FilterBank(config, calibration), calibration
        self._derived = Derived(config.updated({"estimator": "coupled"}))

    @property
    def calibration(self) -> Calibration:
        return self._bank.calibration

    @calibration.setter
    def calibration(self, calibration: Calibration) -> None:
        self._bank.calibration = self._given = calibration

    def update(self, frame: ImuFrame, contacts: FootContacts) -> Estimate:
        record = self._signal_filter.update(frame)
        record.contacts = contacts
        record.solution = self._bank.step(record)
        self._derived.update(record, self._given)
        return record.estimate()
