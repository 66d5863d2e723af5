"""Samples in, pose out. Nothing here knows of ROS or files; start at `pipeline`."""
