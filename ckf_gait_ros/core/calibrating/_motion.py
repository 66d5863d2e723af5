"""What calibration works on: rows of motion, and rests."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckf_gait_ros.core.samples import Vec

Array = NDArray[np.float64]


class Rest(NamedTuple):
    """The whole body at rest, standing or not."""

    level: int
    """The same for two moments between which the pelvis neither rose nor sank."""
    end_s: float
    acc: tuple[Vec, ...]
    gyro_bias: tuple[Vec, ...]


class Motion(NamedTuple):
    """Rows of motion. Vectors are in each sensor's own axes."""

    time_s: Array
    level: Array
    up: Array
    """(rows, sensor, 3)"""
    rate: Array
    """(rows, sensor, 3), rad/s"""
    pelvis_acc: Array
    """(rows, 3), m/s² without gravity"""
    pelvis_climb: Array
    """(rows,), m/s upwards, high-passed"""

    def level_rate(self) -> Array:
        """`rate` without the part that turns the wearer round."""
        return self.rate - np.einsum("rsi,rsi->rs", self.rate, self.up)[..., None] * self.up

    def rows(self, which: slice | NDArray[np.bool_]) -> "Motion":
        return Motion(*(column[which] for column in self))
