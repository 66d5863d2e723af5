"""Rotations of many samples at once. The first axis holds (w, x, y, z), or (x, y, z)."""

import numpy as np

from ckf_gait_ros.sim._track import Array


def from_yaw_roll_pitch(yaw: Array, roll: Array, pitch: Array) -> Array:
    """Rz(yaw) Rx(roll) Ry(pitch)."""
    cz, sz, cx, sx = np.cos(yaw / 2), np.sin(yaw / 2), np.cos(roll / 2), np.sin(roll / 2)
    cy, sy = np.cos(pitch / 2), np.sin(pitch / 2)
    w, x, y, z = cz * cx, cz * sx, sz * sx, sz * cx
    return np.array([w * cy - y * sy, x * cy - z * sy, y * cy + w * sy, z * cy + x * sy])


def conjugate(q: Array) -> Array:
    return np.array([q[0], -q[1], -q[2], -q[3]])


def multiply(a: Array, b: Array) -> Array:
    return np.array(
        [
            a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
            a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
            a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
            a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0],
        ]
    )


def rotate(q: Array, v: Array | tuple[float, float, float]) -> Array:
    w, x, y, z = q
    tx, ty, tz = 2 * (y * v[2] - z * v[1]), 2 * (z * v[0] - x * v[2]), 2 * (x * v[1] - y * v[0])
    return np.array(
        [
            v[0] + w * tx + y * tz - z * ty,
            v[1] + w * ty + z * tx - x * tz,
            v[2] + w * tz + x * ty - y * tx,
        ]
    )


def euler_yxz(parent: Array, child: Array) -> Array:
    """The intrinsic Y-X-Z angles of R(parent)ᵀ R(child)."""
    w, x, y, z = multiply(conjugate(parent), child)
    return np.array(
        [
            np.arctan2(2 * (x * z + w * y), 1 - 2 * (x * x + y * y)),
            np.arcsin(np.clip(2 * (w * x - y * z), -1.0, 1.0)),
            np.arctan2(2 * (x * y + w * z), 1 - 2 * (x * x + z * z)),
        ]
    )
