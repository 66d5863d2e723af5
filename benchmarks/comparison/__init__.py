"""This code beside the last release, on the same recordings."""
