"""Initial contact and toe-off from the swing of each shank."""

import numpy as np

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.parameters.steps import StepParameters
from ckf_gait_ros.core.samples import INITIAL_CONTACT, TOE_OFF, ContactEvent, ImuFrame, Vec


class SwingDetector:
    """A swing lasts from the shank's fastest backward turn until its forward turn ends."""

    def __init__(self, parameters: StepParameters, calibration: Calibration | None = None):
        self._min_swing_ns = parameters.min_swing_s * 1e9
        self._learning = calibration is None
        self._axes: list[Vec] = [(0.0, 0.0, 0.0)] * 2
        if calibration:
            self._axes = [vec.y_axis(sensor.mounting) for sensor in calibration.sensors[1:]]
        self._rates: list[list[Vec]] = [[], []]
        self._on_ground = [True, True]
        self._changed_ns = [0, 0]
        self._trough = [(0.0, 0), (0.0, 0)]

    def update(
        self, frame: ImuFrame
    ) -> tuple[tuple[bool, bool], tuple[int, int], tuple[ContactEvent, ...]]:
        """Whether each foot is on the ground, when that last changed, and the new events."""
        now, events = frame.stamp_ns, []
        for side in range(2):
            gyr = frame.samples[side + 1].gyr
            if self._learning:
                self._learn(side, gyr)
            rate = -vec.dot(gyr, self._axes[side])
            if self._on_ground[side]:
                if rate < self._trough[side][0] or now - self._trough[side][1] > 2e8:
                    self._trough[side] = (rate, now)
                if rate > 0.8 and now - self._changed_ns[side] > 2.5e8:
                    self._on_ground[side], self._changed_ns[side] = False, self._trough[side][1]
                    events.append(ContactEvent(self._changed_ns[side], side, TOE_OFF, now))
            elif rate <= 0.0 and now - self._changed_ns[side] > self._min_swing_ns:
                self._on_ground[side], self._changed_ns[side] = True, now
                events.append(ContactEvent(now, side, INITIAL_CONTACT, now))
        left, right = self._on_ground
        return (left, right), (self._changed_ns[0], self._changed_ns[1]), tuple(events)

    def _learn(self, side: int, gyr: Vec) -> None:
        seen = self._rates[side]
        if len(seen) < 2000 and vec.norm(gyr) > 1.0:
            seen.append(gyr)
            if len(seen) % 20 == 0:
                rates = np.array(seen)
                axis = np.linalg.eigh(rates.T @ rates)[1][:, 2]
                x, y, z = (-axis * np.sign(np.sum((rates @ axis) ** 3))).tolist()
                self._axes[side] = (x, y, z)
