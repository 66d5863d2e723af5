"""The content of the ROS messages, for the nodes and for bags alike.

Nothing here imports ROS: rclpy's message classes and those of `rosbags` have the same fields.
"""
