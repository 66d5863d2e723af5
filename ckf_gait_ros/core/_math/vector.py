"""Three-vectors and unit quaternions (w, x, y, z) as tuples.

Compiled, the tuples are C structs, so the per-frame kernels allocate nothing. Call these as
`vec.cross(a, b)`: Cython resolves a C call only through the module's name.
"""

import math

from ckf_gait_ros.core.samples import Quat, Vec


def basis(axis: int) -> Vec:
    """The unit vector along x (0), y (1) or z (2)."""
    return (1.0 if axis == 0 else 0.0, 1.0 if axis == 1 else 0.0, 1.0 if axis == 2 else 0.0)


def add(a: Vec, b: Vec) -> Vec:
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2])


def sub(a: Vec, b: Vec) -> Vec:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def scale(a: Vec, k: float) -> Vec:
    return (k * a[0], k * a[1], k * a[2])


def add_scaled(a: Vec, b: Vec, k: float) -> Vec:
    """a + k b."""
    return (a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2])


def toward(a: Vec, b: Vec, share: float) -> Vec:
    """`a` moved this share of the way to `b`."""
    return add_scaled(a, sub(b, a), share)


def dot(a: Vec, b: Vec) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vec, b: Vec) -> Vec:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def norm(a: Vec) -> float:
    return math.sqrt(dot(a, a))


def distance(a: Vec, b: Vec) -> float:
    return norm(sub(a, b))


def unit(a: Vec) -> Vec:
    """`a` at length one; the zero vector stays zero."""
    return scale(a, 1.0 / max(norm(a), 1e-300))


def conjugate(q: Quat) -> Quat:
    return (q[0], -q[1], -q[2], -q[3])


def normalized(q: Quat) -> Quat:
    k = 1.0 / math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])
    return (k * q[0], k * q[1], k * q[2], k * q[3])


def multiply(p: Quat, q: Quat) -> Quat:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


def rotate(q: Quat, a: Vec) -> Vec:
    """R(q) a."""
    t = scale(cross((q[1], q[2], q[3]), a), 2.0)
    return add(add_scaled(a, t, q[0]), cross((q[1], q[2], q[3]), t))


def unrotate(q: Quat, a: Vec) -> Vec:
    """R(q)ᵀ a."""
    return rotate(conjugate(q), a)


def x_axis(q: Quat) -> Vec:
    """The first column of R(q)."""
    w, x, y, z = q[0], q[1], q[2], q[3]
    return (1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y + w * z), 2.0 * (x * z - w * y))


def y_axis(q: Quat) -> Vec:
    """The second column of R(q)."""
    w, x, y, z = q[0], q[1], q[2], q[3]
    return (2.0 * (x * y - w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z + w * x))


def z_axis(q: Quat) -> Vec:
    """The third column of R(q)."""
    w, x, y, z = q[0], q[1], q[2], q[3]
    return (2.0 * (x * z + w * y), 2.0 * (y * z - w * x), 1.0 - 2.0 * (x * x + y * y))


def from_rotation_vector(a: Vec) -> Quat:
    """The rotation by |a| rad about `a`."""
    angle = norm(a)
    k = math.sin(0.5 * angle) / angle if angle > 1e-9 else 0.5
    return (math.cos(0.5 * angle), k * a[0], k * a[1], k * a[2])


def to_rotation_vector(q: Quat) -> Vec:
    """The shortest rotation vector of `q`, in rad."""
    sine = norm((q[1], q[2], q[3]))
    k = 2.0 * math.atan2(sine, abs(q[0])) / sine if sine > 1e-9 else 2.0
    return scale((q[1], q[2], q[3]), k if q[0] >= 0.0 else -k)


def from_axes(x: Vec, y: Vec, z: Vec) -> Quat:
    """The rotation whose matrix has these orthonormal columns."""
    if x[0] + y[1] + z[2] > 0.0:
        return normalized((1.0 + x[0] + y[1] + z[2], y[2] - z[1], z[0] - x[2], x[1] - y[0]))
    if x[0] >= y[1] and x[0] >= z[2]:
        return normalized((y[2] - z[1], 1.0 + x[0] - y[1] - z[2], y[0] + x[1], z[0] + x[2]))
    if y[1] >= z[2]:
        return normalized((z[0] - x[2], y[0] + x[1], 1.0 - x[0] + y[1] - z[2], z[1] + y[2]))
    return normalized((x[1] - y[0], z[0] + x[2], z[1] + y[2], 1.0 - x[0] - y[1] + z[2]))


def from_z_and_y(z: Vec, near_y: Vec) -> Quat:
    """The frame with its z axis along `z` and its y axis as close to `near_y` as that allows."""
    up = unit(z)
    forward = unit(cross(near_y, up))
    return from_axes(forward, cross(up, forward), up)


def between(a: Vec, b: Vec) -> Quat:
    """The shortest rotation that turns the direction of `a` into that of `b`."""
    u, v = unit(a), unit(b)
    w = 1.0 + dot(u, v)
    axis = cross(u, v)
    if w < 1e-12:  # opposite: half a turn about any perpendicular
        axis = cross(u, (1.0, 0.0, 0.0)) if abs(u[0]) < 0.9 else cross(u, (0.0, 1.0, 0.0))
    return normalized((w, axis[0], axis[1], axis[2]))


def euler_yxz(parent: Quat, child: Quat) -> Vec:
    """The intrinsic Y-X-Z angles (a, b, c) of R(parent)ᵀ R(child), in rad."""
    q = multiply(conjugate(parent), child)
    x, y, z = x_axis(q), y_axis(q), z_axis(q)
    return (
        math.atan2(z[0], z[2]),
        math.atan2(-z[1], math.sqrt(z[0] * z[0] + z[2] * z[2])),
        math.atan2(x[1], y[1]),
    )
