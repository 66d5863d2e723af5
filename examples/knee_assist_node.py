"""A device node: assists the left knee in swing, and goes passive on invalid or stale angles.

    python knee_assist_node.py --ros-args -p max_age_s:=0.05

The control law only shows where the angle and the phase go. It is not fit for a wearer.
"""

import contextlib
import math
import time

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from std_msgs.msg import Float64

from ckf_gait_ros.msg import JointAngles

SWING_STARTS = 0.6  # of the gait cycle
PEAK_FLEXION_RAD = 1.0
STIFFNESS_NM_RAD = 5.0


class KneeAssist(Node):
    def __init__(self) -> None:
        super().__init__("knee_assist")
        self.max_age_s = self.declare_parameter("max_age_s", 0.05).value
        self.angles = JointAngles()  # not valid
        self.heard_s = 0.0
        newest_only = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.create_subscription(JointAngles, "gait/joint_angles", self.on_angles, newest_only)
        self.torque = self.create_publisher(Float64, "left_knee_torque", 1)
        # On its own timer, so that it goes passive though no message comes.
        self.create_timer(0.01, self.control, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def on_angles(self, angles: JointAngles) -> None:
        self.angles, self.heard_s = angles, time.monotonic()

    def control(self) -> None:
        angles = self.angles
        age_s = (self.get_clock().now() - Time.from_msg(angles.header.stamp)).nanoseconds * 1e-9
        fresh = max(abs(age_s), time.monotonic() - self.heard_s) <= self.max_age_s
        torque = 0.0
        # The phase is NaN unless the wearer walks, and NaN fails the comparison.
        if angles.valid and fresh and angles.left_phase >= SWING_STARTS:
            swing = (angles.left_phase - SWING_STARTS) / (1.0 - SWING_STARTS)
            wanted = PEAK_FLEXION_RAD * math.sin(math.pi * swing)
            torque = STIFFNESS_NM_RAD * (wanted - angles.left_knee_flexion)
        self.torque.publish(Float64(data=torque))


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(KneeAssist())
    rclpy.try_shutdown()
