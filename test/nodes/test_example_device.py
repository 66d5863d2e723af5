import math
import time
from pathlib import Path

import ros_support
from geometry_msgs.msg import Vector3Stamped
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu
from std_msgs.msg import Float64

from ckf_gait_ros.core.samples import ImuSample
from ckf_gait_ros.io._messages.fields import fill_stamp
from ckf_gait_ros.io._messages.packed import sample_from_cdr
from ckf_gait_ros.msg import ControlState, LegState

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def test_the_device_ramps_in_only_on_valid_fresh_walking(ros):
    torques = ros.collect(Float64, "left_knee_torque")
    publisher = ros.node.create_publisher(ControlState, "gait/control_state", 1)
    parameters = ros_support.ros_args({"max_age_s": 4.0, "ramp_s": 0.2})
    ros.python(EXAMPLES / "knee_assist_node.py", *parameters)

    def settles_at(torque, age_s=0, slope=0.0, **changes):
        def check():
            left = LegState(**{"swing_progress": 0.25, "phase_rate": 1.0, **changes})
            state = ControlState(slope=slope, left=left)
            fill_stamp(state.header.stamp, time.time_ns() - age_s * 10**9)
            publisher.publish(state)
            ros.spin_for(0.01)
            return [round(each.data, 6) for each in torques[-5:]] == [torque] * 5

        ros.wait_for(check, f"a torque of {torque}")

    settles_at(0.0, phase_rate=math.nan)
    for trouble in (
        {"phase_rate": math.nan},
        {"age_s": 5},
        {"age_s": -5},
        {"swing_progress": math.nan},
        {"phase_rate": 0.0},
        {"slope": -0.5},
        {"slope": math.nan},
    ):
        settles_at(2.0)
        settles_at(0.0, **trouble)
    settles_at(2.0)
    ros.wait_for(lambda: torques[-1].data == 0.0, "passive in silence")
    assert {round(each.data, 6) for each in torques} == {round(0.1 * n, 6) for n in range(21)}


def test_two_vector_topics_become_an_imu(ros):
    samples = ros.collect(Imu, "imu")
    topics = {"acceleration": 9.8, "angular_velocity": 0.5}
    publishers = [ros.node.create_publisher(Vector3Stamped, topic, 10) for topic in topics]
    ros.python(EXAMPLES / "imu_from_vectors_node.py")

    def joined():
        now_ns = time.time_ns()
        for publisher, value in zip(publishers, topics.values(), strict=True):
            message = Vector3Stamped()
            message.vector.z = value
            fill_stamp(message.header.stamp, now_ns)
            publisher.publish(message)
        return samples

    sample = sample_from_cdr(serialize_message(ros.wait_for(joined, "an Imu")[0]))
    assert sample == ImuSample(sample.stamp_ns, (0.0, 0.0, 9.8), (0.0, 0.0, 0.5))
