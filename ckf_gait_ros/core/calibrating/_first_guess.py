"""A rough calibration from the axes that walking shows and, if there was one, a standing pose."""

import math
from collections.abc import Sequence

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating._axes import Axes
from ckf_gait_ros.core.calibrating._motion import Rest
from ckf_gait_ros.core.calibration import Calibration, SensorCalibration
from ckf_gait_ros.core.samples import GRAVITY_M_S2, Quat, Vec

# How far pelvis and shanks lean forward of their standing pose, on average over a stride.
_WALKING_LEAN_RAD = tuple(map(math.radians, (3.0, 7.0, 7.0)))
_MAX_LEAN_ERROR_RAD = math.radians(16.0)
_SAME_POSE_RAD = math.radians(4.0)
_PELVIS_LEVER = (0.07, 0.0, -0.04)  # shares of the height, from the sacrum to mid-hip
_SENSOR_ON_SHANK = 0.4  # share of the shank above the ankle: half-way between the usual places


def standing_rest(rests: Sequence[Rest], axes: Axes, levels: set[float]) -> Rest | None:
    """The first rest in a standing pose.

    A rest is standing if the wearer went between it and walking (at `levels`) without rising or
    sinking, and leans as in walking. An earlier rest in the same pose is standing too.
    """
    upright = [vec.z_axis(mounting) for mounting in _walking_mountings(axes)]
    for rest in rests:
        if rest.level in levels and _within(rest.acc, upright, _MAX_LEAN_ERROR_RAD):
            return next(first for first in rests if _within(first.acc, rest.acc, _SAME_POSE_RAD))
    return None


def first_guess(body: Body, axes: Axes, standing: Rest | None) -> Calibration:
    levers = [
        vec.scale(_PELVIS_LEVER, body.height_m),
        *((0.0, 0.0, -_SENSOR_ON_SHANK * length) for length in body.shank_m),
    ]
    pelvis, left, right = (
        SensorCalibration(mounting=mounting, lever_m=levers[sensor])
        if standing is None
        else SensorCalibration(
            mounting=vec.from_z_and_y(standing.acc[sensor], vec.y_axis(mounting)),
            lever_m=levers[sensor],
            gyro_bias_rad_s=standing.gyro_bias[sensor],
            acc_scale=vec.norm(standing.acc[sensor]) / GRAVITY_M_S2,
        )
        for sensor, mounting in enumerate(_walking_mountings(axes))
    )
    return Calibration(body=body, sensors=(pelvis, left, right), standing_seen=standing is not None)


def _walking_mountings(axes: Axes) -> list[Quat]:
    return [
        vec.multiply(
            vec.from_z_and_y(tuple(up), tuple(left)), vec.from_rotation_vector((0.0, lean, 0.0))
        )
        for up, left, lean in zip(
            axes.up.tolist(), axes.left.tolist(), _WALKING_LEAN_RAD, strict=True
        )
    ]


def _within(these: Sequence[Vec], those: Sequence[Vec], angle: float) -> bool:
    return all(
        vec.dot(vec.unit(a), vec.unit(b)) > math.cos(angle)
        for a, b in zip(these, those, strict=True)
    )
