"""Keeps the pelvis from jumping when a filter starts in a world of its own."""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.estimate import Pose
from ckf_gait_ros.core.samples import Quat, Vec


class Odometry:
    """A shift and a turn about the vertical, chosen so that each pose continues the last."""

    def __init__(self) -> None:
        self._turn = self._facing = self._spin = (1.0, 0.0, 0.0, 0.0)
        self._shift = self._pelvis = self._step = self._shown = (0.0, 0.0, 0.0)
        self._following = self._showing = self._joined = False

    def follow(self, pose: Pose, new_world: bool, coasting: bool) -> None:
        """Take each pose first. If `coasting`, a new world is one frame on in the same motion."""
        position, orientation = pose[0][0], pose[1][0]
        if new_world and self._following:
            facing = vec.multiply(self._spin, self._facing) if coasting else self._facing
            self._turn = _about_vertical(vec.multiply(facing, vec.conjugate(orientation)))
            place = vec.add_scaled(self._pelvis, self._step, coasting)
            self._shift, self._joined = vec.sub(place, vec.rotate(self._turn, position)), True
        position, orientation = self.placed(position), vec.multiply(self._turn, orientation)
        if self._following:
            self._step = vec.sub(position, self._pelvis)
            self._spin = vec.multiply(orientation, vec.conjugate(self._facing))
        self._pelvis, self._facing, self._following = position, orientation, True

    def placed(self, position: Vec) -> Vec:
        """A point of the last pose, on the continuous path."""
        return vec.add(vec.rotate(self._turn, position), self._shift)

    def shown(self, pose: Pose, lift_m: float, reach_m: float) -> Pose:
        """The last pose on that path, lifted, with the pelvis within `reach_m` of the one before.

        A filter's large correction is so spread over the next frames, and none of it is lost.
        """
        offset = (0.0, 0.0, lift_m)
        target = vec.add(self._pelvis, offset)
        step = vec.sub(target, self._shown)
        if self._showing and vec.norm(step) > reach_m:
            offset = vec.add_scaled(offset, step, reach_m / vec.norm(step) - 1.0)
        self._shown, self._showing = vec.add(self._pelvis, offset), True
        positions, orientations = pose
        if self._joined:
            orientations = tuple([vec.multiply(self._turn, each) for each in orientations])
        positions = tuple([vec.add(self.placed(each), offset) for each in positions])
        return tuple.__new__(Pose, (positions, orientations))


def _about_vertical(turn: Quat) -> Quat:
    return vec.from_rotation_vector((0.0, 0.0, 2.0 * math.atan2(turn[3], turn[0])))
