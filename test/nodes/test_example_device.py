import math
import time
from pathlib import Path

import ros_support
from std_msgs.msg import Float64

from ckf_gait_ros.io._messages.fields import fill_stamp
from ckf_gait_ros.msg import JointAngles

EXAMPLE = Path(__file__).resolve().parents[2] / "examples/knee_assist_node.py"


def test_the_device_assists_only_on_valid_fresh_angles(ros):
    torques = ros.collect(Float64, "left_knee_torque")
    publisher = ros.node.create_publisher(JointAngles, "gait/joint_angles", 1)
    ros.python(EXAMPLE, *ros_support.ros_args({"max_age_s": 1.0}))

    def settles_at(torque, age_s=0, **changes):
        def check():
            fields = {"valid": True, "left_phase": 0.8, "left_knee_flexion": 0.6, **changes}
            angles = JointAngles(**fields)
            fill_stamp(angles.header.stamp, time.time_ns() - age_s * 10**9)
            publisher.publish(angles)
            ros.spin_for(0.01)
            return [round(each.data, 6) for each in torques[-5:]] == [torque] * 5

        ros.wait_for(check, f"a torque of {torque}")

    for trouble in ({"valid": False}, {"age_s": 5}, {"age_s": -5}, {"left_phase": math.nan}):
        settles_at(2.0)
        settles_at(0.0, **trouble)
    settles_at(2.0)
    ros.wait_for(lambda: torques[-1].data == 0.0, "passive in silence")
