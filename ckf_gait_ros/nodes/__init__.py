"""Thin rclpy shells round `core`."""
