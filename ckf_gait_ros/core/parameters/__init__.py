"""Every parameter, defined once with its unit, default, range and description."""
