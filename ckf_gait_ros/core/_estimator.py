"""The one protocol of both estimators."""

from typing import Protocol

from ckf_gait_ros.core._frame import Frame, Solution
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._aids.aid import Aid


class Estimator(Protocol):
    calibration: Calibration
    """As refined so far."""
    aids: list[Aid]
    """It adds the optional sensors that frames bring, if it reads them and has been given none."""

    def step(self, frame: Frame) -> Solution:
        """Take every frame that has no fault."""
