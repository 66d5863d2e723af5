"""Which of an input's sensors is on which segment."""

from ckf_gait_ros.core._rig import REQUIRED
from ckf_gait_ros.io._input import Input
from ckf_gait_ros.io._matching import match_rig


def match_sensors(
    source: Input, *, pelvis: str | None = None, left: str | None = None, right: str | None = None
) -> tuple[str, str, str]:
    """The sources on the pelvis, left shank and right shank: those given, the rest by name."""
    given = zip(REQUIRED, (pelvis, left, right), strict=True)
    found = match_rig(source, {sensor: name for sensor, name in given if name is not None})
    return found[0], found[1], found[2]
