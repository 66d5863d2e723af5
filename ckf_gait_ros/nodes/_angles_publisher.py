"""gait/joint_angles, the one message that a controller waits for."""

import struct

from rclpy.node import Node
from rclpy.serialization import serialize_message

from ckf_gait_ros.core.estimate import ANGLES, Estimate, Status
from ckf_gait_ros.io._messages.fields import fill_angles
from ckf_gait_ros.msg import JointAngles
from ckf_gait_ros.nodes._topics import JOINT_ANGLES, OUTPUT_QOS

_STAMP = struct.Struct("=iI")
_STAMP_AT = 4  # after the bytes that name the encoding
_NUMBERS = struct.Struct(f"={3 * len(ANGLES) + 2}d")
_MARK = 1e300  # found again in the serialised message, to learn where the numbers go


class AnglesPublisher:
    """Valid messages differ only in their numbers, so these are written straight into the bytes."""

    def __init__(self, node: Node, frame_id: str) -> None:
        self._publisher = node.create_publisher(JointAngles, JOINT_ANGLES, OUTPUT_QOS)
        self._message = JointAngles()
        self._message.header.frame_id = frame_id
        marked = Estimate(0, Status.TRACKING, angles=(_MARK,) * len(ANGLES))
        self._valid = bytearray(serialize_message(fill_angles(self._message, marked)))
        self._numbers_at = self._valid.index(struct.pack("=d", _MARK))

    def publish(self, estimate: Estimate) -> None:
        stamp_ns, status, reason, angles, rates, stddevs, _, phase = estimate
        if status is not Status.TRACKING or reason:
            self._publisher.publish(fill_angles(self._message, estimate))
            return
        _STAMP.pack_into(self._valid, _STAMP_AT, *divmod(stamp_ns, 1_000_000_000))
        _NUMBERS.pack_into(self._valid, self._numbers_at, *angles, *rates, *stddevs, *phase)
        self._publisher.publish(bytes(self._valid))
