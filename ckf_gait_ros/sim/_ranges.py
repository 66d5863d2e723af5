"""Refusing a setting of the simulator that is out of its range."""

from ckf_gait_ros.core.errors import GaitError


def check_range(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise GaitError(f"{name} is {value}; give {low:g} to {high:g}")
