"""Keeps the pelvis from jumping when a filter starts in a world of its own."""

import math

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.estimate import Pose


class Odometry:
    """A shift and a turn about the vertical, chosen so that each pose continues the last."""

    def __init__(self) -> None:
        self._turn = (1.0, 0.0, 0.0, 0.0)
        self._shift = (0.0, 0.0, 0.0)
        self._moved = False
        self._broken = False
        self._last: Pose | None = None

    def rejoin(self) -> None:
        """The next pose is in another world."""
        self._broken = True

    def place(self, pose: Pose) -> Pose:
        if self._broken and self._last is not None:
            turn = vec.multiply(self._last.orientations[0], vec.conjugate(pose.orientations[0]))
            self._turn = vec.from_rotation_vector((0.0, 0.0, 2.0 * math.atan2(turn[3], turn[0])))
            self._shift = vec.sub(
                self._last.positions[0], vec.rotate(self._turn, pose.positions[0])
            )
            self._moved = True
        self._broken = False
        if self._moved:
            positions, orientations = [], []
            for position in pose.positions:
                positions.append(vec.add(vec.rotate(self._turn, position), self._shift))
            for orientation in pose.orientations:
                orientations.append(vec.multiply(self._turn, orientation))
            pose = Pose(tuple(positions), tuple(orientations))
        self._last = pose
        return pose
