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
from ckf_gait_ros.msg import GaitProgress

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def test_the_device_ramps_in_only_on_valid_fresh_walking(ros):
    torques = ros.collect(Float64, "left_knee_torque")
    publisher = ros.node.create_publisher(GaitProgress, "gait/progress", 1)
    parameters = ros_support.ros_args({"max_age_s": 4.0, "ramp_s": 0.2})
    ros.python(EXAMPLES / "knee_assist_node.py", *parameters)

    def settles_at(torque, age_s=0, **changes):
        def check():
            fields = {"valid": True, "left_swing_progress": 0.25, "left_phase_rate": 1.0, **changes}
            progress = GaitProgress(**fields)
            fill_stamp(progress.header.stamp, time.time_ns() - age_s * 10**9)
            publisher.publish(progress)
            ros.spin_for(0.01)
            return [round(each.data, 6) for each in torques[-5:]] == [torque] * 5

        ros.wait_for(check, f"a torque of {torque}")

    settles_at(0.0, valid=False)
    for trouble in (
        {"valid": False},
        {"age_s": 5},
        {"age_s": -5},
        {"left_swing_progress": math.nan},
        {"left_phase_rate": 0.0},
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
