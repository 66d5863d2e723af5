"""The one table of angles that no body can take."""

import math

Ranges = tuple  # of (least, greatest); Cython 0.29 cannot subscript a built-in type

# A little past the ranges of a supple adult, in degrees: hip flexion, adduction and rotation.
_HIP = (-50.0, 145.0), (-60.0, 60.0), (-75.0, 75.0)
_MOST_KNEE = 160.0  # the heel meets the buttock


def possible_ranges(least_knees_deg: tuple[float, float], most_knee_deg: float = 180.0) -> Ranges:
    """The least and greatest of each of `ANGLES`, in rad. Some knees bend backwards."""
    return tuple(
        (math.radians(low), math.radians(high))
        for least in least_knees_deg
        for low, high in (*_HIP, (least, min(most_knee_deg, _MOST_KNEE)))
    )


def possible(angles: tuple, ranges: tuple) -> bool:
    """False for NaN as well."""
    for index in range(8):
        angle, (low, high) = angles[index], ranges[index]
        if not low < angle < high:
            return False
    return True
