"""A serialised `sensor_msgs/Imu` as a sample, without building its seven objects and arrays."""

import struct

from ckf_gait_ros.core.samples import ImuSample
from ckf_gait_ros.io._messages.fields import ABSENT

_BODY = "5d64x3d72x3d72x"  # without the covariances, but for the first number
# By the first two bytes. The header is the stamp and the length of the frame's name.
_CDR = {
    b"\x00\x01": (struct.Struct("<4xiII"), struct.Struct("<" + _BODY)),
    b"\x00\x00": (struct.Struct(">4xiII"), struct.Struct(">" + _BODY)),
}
_ROS1_HEADER, _ROS1_BODY = struct.Struct("<4xIII"), struct.Struct("<" + _BODY)


def sample_from_cdr(data: bytes) -> ImuSample:
    """From ROS 2's encoding. Raises `KeyError` or `struct.error` if it is not such a message."""
    header, body = _CDR[data[:2]]
    sec, nanosec, name_length = header.unpack_from(data)
    # Numbers are aligned to 8 bytes, counted from the end of the 4 that name the encoding.
    v = body.unpack_from(data, 4 + (12 + name_length + 7) // 8 * 8)
    quat = None if v[4] == ABSENT else (v[3], v[0], v[1], v[2])
    return ImuSample(sec * 1_000_000_000 + nanosec, v[8:11], v[5:8], quat)


def sample_from_ros1(data: bytes) -> ImuSample:
    """From ROS 1's encoding. Raises `struct.error` if it is not such a message."""
    sec, nanosec, name_length = _ROS1_HEADER.unpack_from(data)
    v = _ROS1_BODY.unpack(data[16 + name_length :])
    quat = None if v[4] == ABSENT else (v[3], v[0], v[1], v[2])
    return ImuSample(sec * 1_000_000_000 + nanosec, v[8:11], v[5:8], quat)
