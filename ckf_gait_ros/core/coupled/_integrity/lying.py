"""Whether the wearer lies, from the direction of gravity alone."""

from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.calibration import Calibration

_UPRIGHT = 0.5  # the cosine of 60°: a slouch tilts the pelvis by up to 45°


def is_lying(frame: Frame, calibration: Calibration) -> bool:
    """The pelvis is nearer level than upright, and that is no bend forwards over the feet."""
    pelvis, left, right = (
        vec.unrotate(calibration.sensors[number].mounting, frame.signal(number).up)
        for number in range(3)
    )
    bends = -pelvis[0] > abs(pelvis[1]) or pelvis[2] < -_UPRIGHT
    return pelvis[2] < _UPRIGHT and not (bends and max(left[2], right[2]) > _UPRIGHT)
