"""States that an aid adds to the filter."""

from typing import Any

from ckf_gait_ros.core.coupled._kalman import Kalman


class Block:
    """A subclass takes its offsets from the `Layout`. It runs as it is, or compiled."""

    def __init__(self, aid: Any) -> None:
        self.aid = aid

    def copy(self, other: "Block") -> None:
        """Take the state of the same block in another skeleton."""

    def anchor(self, kalman: Kalman, at_heading: int) -> None:
        """Add to the transition: measure its errors from the pelvis's heading."""

    def predict(self, kalman: Kalman) -> None:
        """Move on by one frame, and add the errors' transition to `kalman`."""

    def add_noise(self, kalman: Kalman) -> None:
        """Its part of Q."""

    def correct(self, kalman: Kalman) -> None:
        """Add the estimated errors to the state."""
