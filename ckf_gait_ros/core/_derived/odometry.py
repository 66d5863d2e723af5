"""Keeps the pelvis from jumping when a filter starts in a world of its own."""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.estimate import Pose
from ckf_gait_ros.core.samples import Quat


class Odometry:
    """A shift and a turn about the vertical, chosen so that each pose continues the last."""

    def __init__(self) -> None:
        self._turn = (1.0, 0.0, 0.0, 0.0)
        self._shift = self._shown = (0.0, 0.0, 0.0)
        self._showing = self._moved = self._broken = self._coasting = False
        self._last: Pose | None = None

    def rejoin(self, coasting: bool) -> None:
        """The next pose is in another world; if `coasting`, one frame on in the same motion."""
        self._broken, self._coasting = True, coasting

    def place(self, pose: Pose) -> Pose:
        if self._broken and self._last is not None:
            self._join(pose, self._last, self._before_last if self._coasting else self._last)
        self._broken = False
        if self._moved:
            positions, orientations = [], []
            for position in pose.positions:
                positions.append(vec.add(vec.rotate(self._turn, position), self._shift))
            for orientation in pose.orientations:
                orientations.append(vec.multiply(self._turn, orientation))
            pose = Pose(tuple(positions), tuple(orientations))
        self._before_last: Pose = self._last or pose
        self._last = pose
        return pose

    def glide(self, pose: Pose, reach_m: float) -> Pose:
        """`pose`, moved back so that the pelvis is within `reach_m` of the one given last.

        A filter's large correction is so spread over the next frames, and none of it is lost.
        """
        target = pose.positions[0]
        step = vec.sub(target, self._shown if self._showing else target)
        distance = vec.norm(step)
        self._shown, self._showing = target, True
        if distance <= reach_m:
            return pose
        back = vec.scale(step, reach_m / distance - 1.0)
        self._shown = vec.add(target, back)
        positions = []
        for position in pose.positions:
            positions.append(vec.add(position, back))
        return Pose(tuple(positions), pose.orientations)

    def _join(self, pose: Pose, last: Pose, before_last: Pose) -> None:
        heading = _heading(last.orientations[0], pose.orientations[0])
        heading += _heading(last.orientations[0], before_last.orientations[0])
        self._turn = vec.from_rotation_vector((0.0, 0.0, heading))
        place = vec.toward(before_last.positions[0], last.positions[0], 2.0)
        self._shift = vec.sub(place, vec.rotate(self._turn, pose.positions[0]))
        self._moved = True


def _heading(to: Quat, start: Quat) -> float:
    """The turn about the vertical from one orientation to another."""
    turn = vec.multiply(to, vec.conjugate(start))
    return 2.0 * math.atan2(turn[3], turn[0])
