"""The one protocol of both estimators."""

from typing import Protocol

from ckf_gait_ros.core._signals.frame import FrameSignals
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._bank import FilterBank
from ckf_gait_ros.core.estimate import Estimate
from ckf_gait_ros.core.samples import FootContacts


class Estimator(Protocol):
    calibration: Calibration
    """As refined so far."""

    @property
    def bank(self) -> FilterBank | None:
        """The coupled filters that the encoders and the smoother work with, if it has them."""

    def step(self, signals: FrameSignals, contacts: FootContacts) -> Estimate:
        """Take every frame that has no fault. After a break, the pose may be in a new world."""
