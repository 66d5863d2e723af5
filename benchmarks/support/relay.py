"""The baselines: `relay` has the node's topics and computes nothing; `bare` only says hello.

`relay` uses rclpy as a careful user would: the fastest executor, and refilled messages.
`raw_relay` also reads Imu and writes /tf as bytes, as the node does.
"""

import functools
import struct
import sys

import rclpy


def bare(node):
    from std_msgs.msg import Empty

    publisher = node.create_publisher(Empty, "hello", 1)
    node.create_timer(0.02, lambda: publisher.publish(Empty()))
    return rclpy.get_global_executor()


def relay(node, raw=False):
    from geometry_msgs.msg import TransformStamped
    from rclpy.serialization import serialize_message
    from sensor_msgs.msg import Imu
    from tf2_msgs.msg import TFMessage

    from ckf_gait_ros.msg import FootContacts, ImuFrame, JointAngles
    from ckf_gait_ros.nodes import _topics as topics
    from ckf_gait_ros.nodes._executor import make_executor

    tree = TFMessage(transforms=[TransformStamped(child_frame_id=f"link_{i}") for i in range(7)])
    tree_bytes = serialize_message(tree)
    outputs = [
        (node.create_publisher(kind, topic, topics.OUTPUT_QOS), kind())
        for kind, topic in (
            (JointAngles, topics.JOINT_ANGLES),
            (FootContacts, topics.FOOT_CONTACTS),
            (ImuFrame, topics.IMU_FRAME),
        )
    ]
    tf = node.create_publisher(TFMessage, "/tf", topics.OUTPUT_QOS)
    stamps = [None] * 3

    def receive(sensor, imu):
        if raw:
            stamps[sensor] = struct.unpack_from("<iI", imu, 4)
        else:
            stamps[sensor] = imu.header.stamp.sec, imu.header.stamp.nanosec
        if not stamps[0] == stamps[1] == stamps[2]:
            return
        for publisher, message in outputs:
            if publisher.get_subscription_count():
                message.header.stamp.sec, message.header.stamp.nanosec = stamps[0]
                publisher.publish(message)
        for link in () if raw else tree.transforms:
            link.header.stamp = outputs[0][1].header.stamp
        tf.publish(tree_bytes if raw else tree)

    for sensor, topic in enumerate(topics.IMU_TOPICS):
        callback = functools.partial(receive, sensor)
        node.create_subscription(Imu, topic, callback, topics.INPUT_QOS, raw=raw)
    return make_executor(node)


if __name__ == "__main__":
    rclpy.init()
    node = rclpy.create_node(sys.argv[1])
    kinds = {"bare": bare, "relay": relay, "raw_relay": functools.partial(relay, raw=True)}
    executor = kinds[sys.argv[1]](node)
    executor.add_node(node)
    try:
        while rclpy.ok():
            executor.spin_until_future_complete(rclpy.Future(), timeout_sec=60.0)
    except (KeyboardInterrupt, Exception):
        if rclpy.ok():  # else a signal has shut it down
            raise
