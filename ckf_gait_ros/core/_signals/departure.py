"""How far the body is from the pose of its last rest. A movement counts by its net effect."""

from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals.floor_motion import median

POSED_S = 1.0  # after this much rest, the body has a pose
# It has left that once one sensor has tilted so far, and a second by this share of it. One alone
# may have been knocked.
_DEPARTED_RAD, _SECONDED = 0.09, 0.3
_CREEP_S = 5.0  # at rest the pose follows the sensors, but not a movement of over 1 deg/s


class Departure:
    """The pose at the `first` frame stands in for that of a rest."""

    def __init__(self, first: Frame) -> None:
        self._departed, self._posed_s = False, POSED_S  # as a C number
        self._pelvis, self._left, self._right = first.pelvis.up, first.left.up, first.right.up

    def update(self, frame: Frame) -> float:
        """Near 0 in a knock or a fidget, and 1 from when it has left the pose until it rests."""
        if frame.rest_s > self._posed_s:
            gain, self._departed = 1.0 if self._departed else frame.dt / _CREEP_S, False
            self._pelvis = vec.toward(self._pelvis, frame.pelvis.up, gain)
            self._left = vec.toward(self._left, frame.left.up, gain)
            self._right = vec.toward(self._right, frame.right.up, gain)
        if self._departed:
            return 1.0
        pelvis = vec.distance(frame.pelvis.up, self._pelvis)
        left = vec.distance(frame.left.up, self._left)
        right = vec.distance(frame.right.up, self._right)
        tilt = min(max(pelvis, left, right), median(pelvis, left, right) / _SECONDED)
        self._departed = tilt >= _DEPARTED_RAD
        return min(tilt / _DEPARTED_RAD, 1.0)
