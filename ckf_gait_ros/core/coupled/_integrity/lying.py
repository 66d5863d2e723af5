"""Whether the wearer lies, from the direction of gravity alone."""

from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.calibration import Calibration

_UPRIGHT = 0.5  # the cosine of 60°: a slouch tilts the pelvis by up to 45°


def is_lying(frame: Frame, calibration: Calibration) -> bool:
    """The pelvis is nearer level than upright, and that is no bend forwards over the feet."""
    pelvis = vec.unrotate(calibration.sensors[0].mounting, frame.pelvis.up)
    if pelvis[2] >= _UPRIGHT:
        return False
    left = vec.unrotate(calibration.sensors[1].mounting, frame.left.up)
    right = vec.unrotate(calibration.sensors[2].mounting, frame.right.up)
    bends = -pelvis[0] > abs(pelvis[1]) or pelvis[2] < -_UPRIGHT
    return not (bends and max(left[2], right[2]) > _UPRIGHT)
