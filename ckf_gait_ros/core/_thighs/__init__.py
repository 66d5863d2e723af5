"""Optional IMUs on the thighs: calibrated, checked and set aside; start at `aid`."""
