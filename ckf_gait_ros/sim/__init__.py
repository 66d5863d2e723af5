"""A simulated wearer with known truth."""
