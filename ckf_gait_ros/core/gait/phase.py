"""A continuous gait phase for each leg, for a program that runs no `Pipeline`."""

from ckf_gait_ros.core._derived.phase import Phase


class GaitPhase(Phase):
    """`update` gives the share of the cycle since each leg's initial contact."""
