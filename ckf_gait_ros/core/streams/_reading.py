"""What waits in a stream's queue."""

from ckf_gait_ros.core.samples import ImuSample

Reading = tuple[int, ImuSample, str, int, float, float, float]
"""The stamp, the sample, its fault, the sampling period in ns, the recent turn about the vertical
in rad, how long the sample has been repeated, in s, and the periods of any dropout that it
conceals, or else 1. A plain tuple, for speed."""
