"""The headings that result tables, references and a simulation's truth share."""

from ckf_gait_ros.core.estimate import ANGLES, MOMENTS, POINTS, SEGMENTS
from ckf_gait_ros.core.samples import SIDES

ANGLE_COLUMNS = [f"{angle}_deg" for angle in ANGLES]
POSITION_COLUMNS = [f"{point}_{axis}" for point in POINTS for axis in "xyz"]
ORIENTATION_COLUMNS = [f"{segment}_q_{axis}" for segment in SEGMENTS for axis in "wxyz"]

LOADS = ("vertical_n", *(f"{moment}_nm" for moment in MOMENTS))
"""A leg's main loads. With "_kg" after it, each is for a kilogram of the wearer."""
LOAD_COLUMNS = [f"{side}_{load}" for side in SIDES for load in LOADS]
LOAD_PER_KG_COLUMNS = [f"{column}_kg" for column in LOAD_COLUMNS]
FORCE_AND_CENTRE = (
    *("force_x_n_kg", "force_y_n_kg", "vertical_n_kg"),
    *(f"pressure_centre_{axis}" for axis in "xyz"),
)
