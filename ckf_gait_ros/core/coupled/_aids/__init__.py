"""Whatever a robot adds to the three sensors, one file each; start at `aid`."""
