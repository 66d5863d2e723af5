"""A motion of rigid legs, and ways to make a new one from it. Time is the last axis."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from ckf_gait_ros.sim import _rotations as rot
from ckf_gait_ros.sim._track import Array

THIGHS, SHANKS = [1, 3], [2, 4]
Y, Z = (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
_LOWEST_THIGH_RAD = np.radians(-150.0)  # the angle wraps here, where no thigh points


@dataclass(frozen=True, kw_only=True)
class Motion:
    """Segments are in the order of `SEGMENTS`, in their true axes."""

    rate_hz: float
    hips: Array
    """(3, n): mid-hip, in m."""
    segments: Array
    """(5, 4, n): segment to world."""
    zeros: Array
    """(5, 4): multiplied on the right, each gives the frame that is upright in standing."""
    lengths: Array
    """Hip width, thigh and shank, in m."""
    chair: NDArray[np.bool_]
    """(n,): where a low, still pose is a seat and not a squat."""
    kinds: NDArray[np.int64]
    """(n,): the `Kind` of made movement, or 0."""
    walks: bool = True
    """False for exercises on the spot, whose steps are not walking."""

    @cached_property
    def time_s(self) -> Array:
        return np.arange(self.hips.shape[1]) / self.rate_hz

    def zeroed(self, segment: int) -> Array:
        return rot.multiply(self.segments[segment], self.zeros[segment])

    def hip_joints(self) -> Array:
        """(2, 3, n)."""
        across = 0.5 * self.lengths[0] * rot.rotate(self.segments[0], Y)
        return np.array([self.hips + across, self.hips - across])

    def ankles(self) -> Array:
        """(2, 3, n). Every caller gets the same array, so none may change it."""
        return self._ankles

    @cached_property
    def _ankles(self) -> Array:
        _, thigh, shank = self.lengths
        return self.hip_joints() - [
            thigh * rot.rotate(upper, Z) + shank * rot.rotate(lower, Z)
            for upper, lower in zip(self.segments[THIGHS], self.segments[SHANKS], strict=True)
        ]

    def ease(self, start_s: float, end_s: float) -> Array:
        """From 0 to 1 with the least jerk."""
        share = np.clip((self.time_s - start_s) / max(end_s - start_s, 0.15), 0.0, 1.0)
        return share * share * share * (10.0 + share * (6.0 * share - 15.0))

    def bump(self, start_s: float, move_s: float, hold_s: float) -> Array:
        """From 0 to 1 and back."""
        back_s = start_s + move_s + hold_s
        return self.ease(start_s, start_s + move_s) - self.ease(back_s, back_s + move_s)

    def velocity(self, positions: Array) -> Array:
        return np.gradient(positions, axis=-1) * self.rate_hz

    def speed(self, positions: Array) -> Array:
        return np.linalg.norm(self.velocity(positions), axis=-2)

    def smooth(self, values: Array, spread_s: float) -> Array:
        return gaussian_filter1d(values, spread_s * self.rate_hz, mode="nearest", truncate=3.0)

    def knees(self) -> Array:
        """(2, n): flexion from the standing pose, in rad."""
        return self._knees.copy()

    @cached_property
    def _knees(self) -> Array:
        pairs = zip(THIGHS, SHANKS, strict=True)
        return np.array([rot.euler_yxz(self.zeroed(a), self.zeroed(b))[0] for a, b in pairs])

    def thighs(self) -> Array:
        """(2, n): how far each thigh is raised from its standing direction, in rad.

        It is π/2 for someone supine and −π/2 for someone prone. On a side, gravity is nearly
        along the knee's axis, so the angle is finite but may take any value.
        """
        raised = self.knees() - np.array([lean(self.zeroed(shank)) for shank in SHANKS])
        return (raised - _LOWEST_THIGH_RAD) % (2.0 * np.pi) + _LOWEST_THIGH_RAD


def lean(segment: Array) -> Array:
    """How far a segment leans forwards."""
    up = rot.rotate(rot.conjugate(segment), Z)
    return np.arctan2(-up[0], up[2])


def heading(segment: Array) -> Array:
    """The turn about the vertical that takes the world's y to the segment's."""
    left = rot.rotate(segment, Y)
    yaw = np.arctan2(-left[0], left[1])
    return from_rotation_vector(np.array([0.0 * yaw, 0.0 * yaw, yaw]))


def from_rotation_vector(vector: Array) -> Array:
    angle = np.linalg.norm(vector, axis=0)
    return np.array([np.cos(angle / 2), *(0.5 * np.sinc(angle / (2 * np.pi)) * vector)])


def wander(motion: Motion, shape: tuple[int, ...], period_s: float, random: Generator) -> Array:
    """Smooth noise of about unit size, new every `period_s`."""
    knots = np.arange(0.0, motion.time_s[-1] + 2.0 * period_s, period_s)
    return CubicSpline(knots, random.normal(size=(*shape, len(knots))), axis=-1)(motion.time_s)


def retimed(motion: Motion, source_s: Array, rate_hz: float) -> Motion:
    """The poses at `source_s`, played at `rate_hz`."""
    rows = source_s * motion.rate_hz
    span = slice(max(int(rows.min()) - 2, 0), int(rows.max()) + 3)
    values = np.vstack((motion.hips[:, span], motion.segments[..., span].reshape(20, -1)))
    values = CubicSpline(motion.time_s[span], values, axis=1)(source_s)
    segments = values[3:].reshape(5, 4, -1)
    segments /= np.linalg.norm(segments, axis=1, keepdims=True)
    nearest = np.clip(rows.astype(int), 0, len(motion.chair) - 1)
    moved = replace(motion, rate_hz=rate_hz, hips=values[:3], segments=segments)
    return replace(moved, chair=motion.chair[nearest], kinds=motion.kinds[nearest])


def rounded_line(new_s: ArrayLike, old_s: ArrayLike, rate_hz: float, spread_s: float) -> Array:
    """Times for `retimed`: straight lines through the given ones, with rounded corners."""
    knots_s = np.asarray(new_s, float)
    line = np.interp(np.arange(0.0, knots_s[-1], 1.0 / rate_hz), knots_s, np.asarray(old_s, float))
    margin = round(4.2 * spread_s * rate_hz)  # the filter reaches four spreads
    padded = np.pad(line, margin, "reflect", reflect_type="odd")
    return gaussian_filter1d(padded, spread_s * rate_hz)[margin:-margin]


def mirrored(motion: Motion) -> Motion:
    """Left for right."""
    order, signs = [0, 3, 4, 1, 2], np.array([1.0, -1.0, 1.0, -1.0])
    return replace(
        motion,
        hips=motion.hips * [[1.0], [-1.0], [1.0]],
        segments=motion.segments[order] * signs[:, None],
        zeros=motion.zeros[order] * signs,
    )


def scaled(motion: Motion, size: float) -> Motion:
    return replace(motion, hips=size * motion.hips, lengths=size * motion.lengths)


def bent(motion: Motion, turns: Array, *, feet_stay: bool) -> Motion:
    """Each segment turned further by `turns` (5, 3, n), about forwards, left and up.

    Either the feet that bear the weight stay where they were, or the hips do.
    """
    facing = heading(motion.segments[0])
    segments = [
        rot.multiply(from_rotation_vector(rot.rotate(facing, turn)), segment)
        for turn, segment in zip(turns, motion.segments, strict=True)
    ]
    result = replace(motion, segments=np.array(segments))
    if not feet_stay:
        return result
    before = motion.ankles()
    weight = (0.2 + motion.speed(before)) ** -4.0  # the slower ankle bears the weight
    weight = motion.smooth(weight / weight.sum(axis=0), 0.05)
    steps = np.diff(result.ankles() - before, axis=-1, prepend=0.0)
    return replace(result, hips=motion.hips - np.cumsum((weight[:, None] * steps).sum(0), axis=-1))
