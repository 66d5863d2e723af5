"""A pose as the serialised /tf message."""

import struct
from collections.abc import Callable
from typing import Any

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.estimate import Pose
from ckf_gait_ros.core.samples import SIDES, Vec
from ckf_gait_ros.io._messages.markers import New

_STAMP = struct.Struct("=iI")
_TRANSLATION = struct.Struct("=3d")
_ROTATION = struct.Struct("=4d")
# Found again in the serialised tree, to learn where the changing numbers go.
_MARK_STAMP = (-0x01010102, 0xFEFEFEFD)
_MARK_ROTATION = (1e300, 2e300, 3e300, 4e300)


class TransformTree:
    """The serialised /tf message, refilled in place: rclpy takes ten times as long to write it."""

    def __init__(
        self, new: New, serialize: Callable[[Any], bytes], frame_prefix: str, body: Body
    ) -> None:
        links: list[tuple[str, str, Vec]] = [("odom", "pelvis", (0.0, 0.0, 0.0))]
        for side, name in enumerate(SIDES):
            links += [
                ("pelvis", f"{name}_thigh", (0.0, (0.5 - side) * body.hip_width_m, 0.0)),
                (f"{name}_thigh", f"{name}_shank", (0.0, 0.0, -body.thigh_m[side])),
                (f"{name}_shank", f"{name}_ankle", (0.0, 0.0, -body.shank_m[side])),
            ]
        transforms = [
            _marked(new, frame_prefix + parent, frame_prefix + child, offset)
            for parent, child, offset in links
        ]
        self._data = bytearray(serialize(new("tf2_msgs/TFMessage", transforms=transforms)))
        self._stamps = self._find(_STAMP.pack(*_MARK_STAMP))
        self._rotations = self._find(_ROTATION.pack(*_MARK_ROTATION))
        for ankle in (self._rotations.pop(6), self._rotations.pop(3)):
            _ROTATION.pack_into(self._data, ankle, 0.0, 0.0, 0.0, 1.0)

    def _find(self, mark: bytes) -> list[int]:
        return [at for at in range(len(self._data)) if self._data.startswith(mark, at)]

    def serialized(self, stamp_ns: int, pose: Pose) -> bytes:
        data = self._data
        sec, nanosec = divmod(stamp_ns, 1_000_000_000)
        for at in self._stamps:
            _STAMP.pack_into(data, at, sec, nanosec)
        pelvis, left_thigh, left_shank, right_thigh, right_shank = pose.orientations
        from_pelvis = vec.conjugate(pelvis)
        rotations = (
            pelvis,
            vec.multiply(from_pelvis, left_thigh),
            vec.multiply(vec.conjugate(left_thigh), left_shank),
            vec.multiply(from_pelvis, right_thigh),
            vec.multiply(vec.conjugate(right_thigh), right_shank),
        )
        for at, (w, x, y, z) in zip(self._rotations, rotations, strict=True):
            _ROTATION.pack_into(data, at, x, y, z, w)
        _TRANSLATION.pack_into(data, self._rotations[0] - _TRANSLATION.size, *pose.positions[0])
        return bytes(data)


def _marked(new: New, parent: str, child: str, offset: Vec) -> Any:
    link = new("geometry_msgs/TransformStamped", child_frame_id=child)
    link.header.frame_id = parent
    link.header.stamp.sec, link.header.stamp.nanosec = _MARK_STAMP
    t, q = link.transform.translation, link.transform.rotation
    t.x, t.y, t.z = offset
    q.x, q.y, q.z, q.w = _MARK_ROTATION
    return link
