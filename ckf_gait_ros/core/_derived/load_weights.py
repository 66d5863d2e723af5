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
    handover=(-1.325, 2.525, 1.442),
    lift=(-0.151, 0.665, -0.013, -1.277, -0.109, 0.641),
    centre=(0.413, 0.922, -0.937, -11.487, 0.187, -3.511, -0.24),
    thrust=(0.003, 0.041, 0.055, -0.038, 0.144, 0.103, 0.622, 0.244),
    inertia=(1.176, -0.556),
)
