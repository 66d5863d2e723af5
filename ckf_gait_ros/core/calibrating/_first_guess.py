"""A rough calibration from the axes that walking shows."""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibrating._axes import Axes
from ckf_gait_ros.core.calibration import Calibration, SensorCalibration

# How far pelvis and shanks lean forward of their standing pose, on average over a stride.
_WALKING_LEAN_RAD = tuple(map(math.radians, (3.0, 7.0, 7.0)))
# From each place on the belt to mid-hip, as shares of the height. The search starts at the sacrum.
_PELVIS_LEVERS = {
    "auto": (0.07, 0.0, -0.04),
    "back": (0.07, 0.0, -0.04),
    "front": (-0.05, 0.0, -0.07),
    "left": (0.01, -0.09, -0.05),
    "right": (0.01, 0.09, -0.05),
}
_SENSOR_ON_SHANK = 0.4  # share of the shank above the ankle: half-way between the usual places


def first_guess(body: Body, axes: Axes, place: str = "auto") -> Calibration:
    """Its zero is inferred."""
    levers = [
        vec.scale(_PELVIS_LEVERS[place], body.height_m),
        *((0.0, 0.0, -_SENSOR_ON_SHANK * length) for length in body.shank_m),
    ]
    pelvis, left, right = (
        SensorCalibration(
            mounting=vec.multiply(
                vec.from_z_and_y(tuple(up), tuple(left)), vec.from_rotation_vector((0.0, lean, 0.0))
            ),
            lever_m=lever,
        )
        for up, left, lean, lever in zip(
            axes.up.tolist(), axes.left.tolist(), _WALKING_LEAN_RAD, levers, strict=True
        )
    )
    return Calibration(body=body, sensors=(pelvis, left, right), standing_seen=False)
