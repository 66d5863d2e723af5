"""The headings that result tables, references and a simulation's truth share."""

from ckf_gait_ros.core.estimate import ANGLES, POINTS, SEGMENTS

ANGLE_COLUMNS = [f"{angle}_deg" for angle in ANGLES]
POSITION_COLUMNS = [f"{point}_{axis}" for point in POINTS for axis in "xyz"]
ORIENTATION_COLUMNS = [f"{segment}_q_{axis}" for segment in SEGMENTS for axis in "wxyz"]
