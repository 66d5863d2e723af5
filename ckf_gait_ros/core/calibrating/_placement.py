"""Is each sensor still where the calibration has it?"""

import math

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.samples import SENSORS

# Well past how far a guess from a few steps scatters: tilt, and twist about the segment.
_MAX_TILT_RAD = math.radians(25.0)
_MAX_PELVIS_TWIST_RAD, _MAX_SHANK_TWIST_RAD = math.radians(60.0), math.radians(20.0)
_REVERSED_RAD = math.radians(135.0)


def moved_sensors(calibration: Calibration, seen: Calibration, *, brisk: bool) -> list[int]:
    """The sensors whose mounting in `seen`, a guess from recent walking, is another.

    Short steps, which are not `brisk`, show the knee's axis only half as well.
    """
    shank_twist = _MAX_SHANK_TWIST_RAD * (1.0 if brisk else 2.0)
    limits = _MAX_PELVIS_TWIST_RAD, shank_twist, shank_twist
    tilts, twists = [], []
    for known, guessed in zip(calibration.sensors, seen.sensors, strict=True):
        turn = vec.multiply(vec.conjugate(known.mounting), guessed.mounting)
        tilts.append(math.acos(max(-1.0, min(1.0, vec.z_axis(turn)[2]))))
        twists.append(2.0 * math.atan2(abs(turn[3]), abs(turn[0])))
    if min(twists[1:]) > _REVERSED_RAD and max(tilts) < _MAX_TILT_RAD and twists[0] < _REVERSED_RAD:
        return []  # walking backwards
    return [
        sensor
        for sensor in range(3)
        if tilts[sensor] > _MAX_TILT_RAD or twists[sensor] > limits[sensor]
    ]


def describe(sensors: list[int]) -> str:
    names = " and ".join(SENSORS[sensor] for sensor in sensors)
    return f"the calibration no longer fits {names}: a strap has slipped, or sensors are swapped"
