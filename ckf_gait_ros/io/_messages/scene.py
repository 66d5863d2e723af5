"""What RViz shows: the URDF, its joint states and the markers."""

import math
from array import array
from typing import Any

from ckf_gait_ros.core import urdf
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.estimate import Estimate, Loads, Pose, Status
from ckf_gait_ros.core.samples import FootContacts
from ckf_gait_ros.io._messages.markers import ANKLES, Markers, New

_PERIOD_NS = 39_000_000  # 25 Hz, with room for jitter in the stamps


class Scene:
    """Give `due` every frame's result; when it says so, send the messages that are wanted."""

    def __init__(self, new: New, frame_prefix: str, body: Body) -> None:
        self._new, self._prefix = new, frame_prefix
        self._markers = Markers(new, frame_prefix + "odom")
        self._on_ground = (False, False)
        self._shown_ns = 0
        self._shown_status: Status | None = None
        self.set_body(body)

    def set_body(self, body: Body) -> None:
        self.body = body
        self._joints = urdf.joints(body)
        names = [self._prefix + joint.name for joint in self._joints]
        self._joint_state = self._new("sensor_msgs/JointState", name=names)
        self._inner_links = {}
        for index, joint in enumerate(self._joints):
            if not joint.ends_in_segment:
                link = self._new("geometry_msgs/TransformStamped")
                link.header.frame_id = self._prefix + joint.parent
                link.child_frame_id = self._prefix + joint.child
                offset = link.transform.translation
                offset.x, offset.y, offset.z = joint.origin
                self._inner_links[index] = link

    def due(self, estimate: Estimate, contacts: FootContacts | None) -> bool:
        """True at 25 Hz, and at once when the status changes."""
        if contacts is not None and contacts.on_ground != self._on_ground:
            if estimate.valid and estimate.pose is not None:
                self._note_footsteps(estimate.pose, contacts)
            self._on_ground = contacts.on_ground
        recent = 0 <= estimate.stamp_ns - self._shown_ns < _PERIOD_NS
        if recent and estimate.status is self._shown_status:
            return False
        self._shown_ns, self._shown_status = estimate.stamp_ns, estimate.status
        return True

    def description(self) -> Any:
        return self._new("std_msgs/String", data=urdf.robot_description(self.body, self._prefix))

    def markers(self, stamp: Any, estimate: Estimate) -> Any:
        return self._markers.filled(stamp, estimate, self._on_ground, self.body)

    def joint_state(self, stamp: Any, pose: Pose, loads: Loads) -> Any:
        self._joint_state.header.stamp = stamp
        self._joint_state.position = array("d", urdf.joint_positions(pose))
        self._joint_state.effort = _efforts(loads)
        return self._joint_state

    def control_state(self, stamp: Any, estimate: Estimate) -> Any:
        """The same joints at the reported angles and rates, which know no slack in the knee."""
        state, angles, rates = self._joint_state, estimate.angles, estimate.rates
        state.header.stamp = stamp
        state.position = array("d", (*angles[:4], 0.0, 0.0, *angles[4:8], 0.0, 0.0))
        state.velocity = array("d", (*rates[:4], 0.0, 0.0, *rates[4:8], 0.0, 0.0))
        state.effort = _efforts(estimate.loads)
        return state

    def inner_links(self, stamp: Any, pose: Pose) -> Any:
        """The links between a joint's three hinges. RViz faults a model that has a link off TF."""
        angles = urdf.joint_positions(pose)
        for index, link in self._inner_links.items():
            link.header.stamp = stamp
            q = link.transform.rotation
            turn = vec.scale(self._joints[index].axis, angles[index])
            q.w, q.x, q.y, q.z = vec.from_rotation_vector(turn)
        return self._new("tf2_msgs/TFMessage", transforms=list(self._inner_links.values()))

    def _note_footsteps(self, pose: Pose, contacts: FootContacts) -> None:
        for side, ankle in enumerate(ANKLES):
            if contacts.on_ground[side] and not self._on_ground[side]:
                x, y, z = pose.positions[ankle]
                self._markers.add_footstep(side, (x, y, z - self.body.ankle_height_m))


def _efforts(loads: Loads) -> array:
    """In Nm, about the hinges' axes, so flexion is positive. Empty if none is known."""
    efforts = array("d")
    if loads.known and loads.mass_kg > 0.0:
        for leg in loads.legs:
            for extension_nm_kg in leg.moments_nm_kg[:2]:
                efforts.extend((-loads.mass_kg * extension_nm_kg, math.nan, math.nan))
    return efforts
