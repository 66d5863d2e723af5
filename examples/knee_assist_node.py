"""A device node: assists the left knee in the swing of level walking, and is passive otherwise.

    python knee_assist_node.py --ros-args -p max_age_s:=0.05 -p ramp_s:=1.0

The control law only shows where the numbers go. It is not fit for a wearer.
"""

import math
import time

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from std_msgs.msg import Float64

from ckf_gait_ros.msg import ControlState

PERIOD_S, LEVEL_RAD, PEAK_NM = 0.01, math.radians(5.0), 2.0


class KneeAssist(Node):
    def __init__(self) -> None:
        super().__init__("knee_assist")
        self.max_age_s = self.declare_parameter("max_age_s", 0.05).value
        self.rise = PERIOD_S / max(self.declare_parameter("ramp_s", 1.0).value, PERIOD_S)
        self.state, self.heard_s, self.share = ControlState(), -math.inf, 0.0
        newest_only = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.create_subscription(ControlState, "gait/control_state", self.on_state, newest_only)
        self.torque = self.create_publisher(Float64, "left_knee_torque", 1)
        # On its own timer, so that it goes passive though no message comes.
        self.create_timer(PERIOD_S, self.control, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def on_state(self, state: ControlState) -> None:
        self.state, self.heard_s = state, time.monotonic()

    def control(self) -> None:
        state, swing = self.state, self.state.left.swing_progress
        age_s = (self.get_clock().now() - Time.from_msg(state.header.stamp)).nanoseconds * 1e-9
        fresh = max(abs(age_s), time.monotonic() - self.heard_s) <= self.max_age_s
        # What is not fit to act on is NaN, which fails each comparison.
        walking = state.left.phase_rate > 0.0 and abs(state.slope) < LEVEL_RAD
        # The assistance fades in, but stops at once: no torque may follow an estimate in doubt.
        self.share = min(self.share + self.rise, 1.0) if fresh and walking else 0.0
        shape = math.sin(2.0 * math.pi * swing) if swing >= 0.0 else 0.0  # flex, then extend
        self.torque.publish(Float64(data=self.share * PEAK_NM * shape))


if __name__ == "__main__":
    rclpy.init()
    try:
        rclpy.spin(KneeAssist())
    except (KeyboardInterrupt, Exception):
        if rclpy.ok():  # else a signal has shut ROS down, at whatever point of the spin
            raise
    rclpy.try_shutdown()
