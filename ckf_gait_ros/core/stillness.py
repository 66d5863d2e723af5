"""Whether each ankle is at rest, for a program that runs no `Pipeline`."""

from ckf_gait_ros.core._signals.frame import SignalFilter
from ckf_gait_ros.core._signals.stillness import AnkleStillness
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.parameters.stillness import StillnessParameters
from ckf_gait_ros.core.samples import ImuFrame, Sides


class StillnessDetector:
    """Causal; it starts afresh on a new epoch."""

    def __init__(self, parameters: StillnessParameters, calibration: Calibration | None = None):
        self._parameters = parameters
        self._signal_filter = SignalFilter(calibration)

    def update(self, frame: ImuFrame, on_ground: Sides = (True, True)) -> Sides:
        """Whether the (left, right) ankle is still enough for a zero-velocity update."""
        record = self._signal_filter.update(frame)
        if record.dt == 0.0:
            self._ankles = AnkleStillness(self._parameters)
        return self._ankles.update(record, on_ground)
