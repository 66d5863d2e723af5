"""Whether each ankle is at rest."""

from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core._signals.rest import AnkleRest
from ckf_gait_ros.core.parameters.stillness import StillnessParameters
from ckf_gait_ros.core.samples import Sides


class AnkleStillness:
    def __init__(self, parameters: StillnessParameters) -> None:
        self._left, self._right = AnkleRest(parameters), AnkleRest(parameters)

    def update(self, frame: Frame, on_ground: Sides) -> Sides:
        return (
            self._left.update(frame.dt, frame.left.free_acc, frame.left.rate, on_ground[0]),
            self._right.update(frame.dt, frame.right.free_acc, frame.right.rate, on_ground[1]),
        )
