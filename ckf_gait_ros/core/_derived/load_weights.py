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
    handover=(-1.323, 2.521, 1.431),
    lift=(-0.147, 0.664, -0.019, -1.27, -0.137, 0.659),
    centre=(0.443, 0.946, -0.934, -12.05, 0.196, -3.525, -0.26),
    thrust=(0.002, 0.038, 0.056, -0.038, 0.155, 0.1, 0.631, 0.242),
    inertia=(1.177, -0.557),
)
