"""The ground's force on each foot and the joints' moments, from the pose and the accelerations."""

import math

from ckf_gait_ros.core._frame import SITTING, Frame
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.estimate import LegLoad, Loads
from ckf_gait_ros.core.parameters.body import BodyParameters

_SHANK = 0.11  # the share of the mass that moves with each shank's sensor
_HANDOVER_S = 0.05


class Dynamics:
    """The force points from the centre of pressure to a place above the pelvis."""

    def __init__(self, body: BodyParameters) -> None:
        self._left = 0.5
        self.weigh(body)

    def weigh(self, body: BodyParameters) -> None:
        self._mass_kg = body.mass_kg or math.nan
        self._carried = body.carried_mass_kg / body.mass_kg if body.mass_kg else 0.0

    def update(self, frame: Frame, ankle_height_m: float) -> None:
        solution, pose, down = frame.solution, frame.pose, frame.contacts.on_ground
        if pose is None or not solution.valid or solution.lying or solution.activity is SITTING:
            return
        total = (1.0 - 2.0 * _SHANK + self._carried) * vec.dot(frame.pelvis.acc, frame.pelvis.up)
        total += _SHANK * vec.dot(frame.left.acc, frame.left.up)
        total += _SHANK * vec.dot(frame.right.acc, frame.right.up)
        left = 0.5 if down[0] == down[1] else float(down[0])
        self._left += (left - self._left) * frame.dt / (frame.dt + _HANDOVER_S)
        legs = []
        for side in range(2):
            share = (1.0 - self._left if side else self._left) if down[1 - side] else 1.0
            share = share if down[side] and (down[0] == down[1] or not down[1 - side]) else 0.0
            hip, knee, ankle = pose.positions[4:] if side else pose.positions[1:4]
            axis = vec.y_axis(pose.orientations[2 + 2 * side])
            progress = frame.stance_progress[side]
            ahead = ankle_height_m * (0.7 if math.isnan(progress) else 3.0 * progress - 0.5)
            centre = vec.add(ankle, (ahead * axis[1], -ahead * axis[0], -ankle_height_m))
            line = vec.sub(vec.add(pose.positions[0], (0.0, 0.0, 0.4)), centre)
            force = vec.scale(line, share * max(total, 0.0) / max(line[2], 0.4))
            moments = (
                -vec.dot(axis, vec.cross(vec.sub(centre, hip), force)),
                vec.dot(axis, vec.cross(vec.sub(centre, knee), force)),
                -vec.dot(axis, vec.cross(vec.sub(centre, ankle), force)),
            )
            centre = centre if share else (math.nan, math.nan, math.nan)
            legs.append(
                LegLoad(force, centre, share, moments, (0.6, 0.6, 1.5), 0.04, 0.1, (0.3, 0.3, 0.3))
            )
        frame.loads = Loads((legs[0], legs[1]), self._mass_kg)
