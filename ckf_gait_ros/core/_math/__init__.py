"""Vectors, rotations, kinematics and joint limits."""
