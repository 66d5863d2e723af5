"""The observer that `coupled.observer` asks for."""

from typing import Protocol

from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core._observer.learned import LearnedObserver
from ckf_gait_ros.core._observer.output import ObserverOutput
from ckf_gait_ros.core._observer.rules import RuleObserver
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config


class Observer(Protocol):
    def use(self, calibration: Calibration) -> None:
        """Take this calibration from now on."""

    def update(self, frame: Frame) -> ObserverOutput | None:
        """A new prediction, at the frames that end a period."""


def make_observer(config: Config, calibration: Calibration) -> Observer:
    return (LearnedObserver if config.coupled.observer else RuleObserver)(calibration)
