"""What mechanics leaves open in a step. `python -m training.loads` fits it, and writes the numbers.

They are fitted to force plates of Schreiber and Moissenet (2019), Fukuchi et al. (2017), van der
Zee et al. (2022) and the Kuopio Gait Dataset; docs/loads.md has the credits.
"""

from typing import NamedTuple


class Weights(NamedTuple):
    """Each row weighs the terms that stand beside it where it is used."""

    handover: tuple[float, float, float]
    """The leading foot's share in double support."""
    lift: tuple[float, ...]
    """The body's vertical acceleration, less what rigid segments would give."""
    centre: tuple[float, ...]
    """The centre of pressure, between heel and toe."""
    thrust: tuple[float, ...]
    """The forward force, for each unit of the vertical one."""
    inertia: tuple[float, ...]
    """How much of a leg's measured acceleration its mass has."""


FITTED = Weights(
    handover=(-1.321, 2.515, 1.427),
    lift=(-0.173, -1.4, -0.013, -3.457, -0.067, 0.867, 3.074),
    centre=(0.448, 0.928, -0.946, -11.961, 0.199, -3.536, -0.261),
    thrust=(0.001, 0.044, 0.054, -0.037, 0.155, 0.1, 0.626, 0.242),
    inertia=(1.177, -0.543),
)
