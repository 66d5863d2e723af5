"""The topics' names and quality of service."""

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ckf_gait_ros.core.samples import SENSORS

IMU_TOPICS = tuple(f"imu/{sensor}" for sensor in SENSORS)
IMU_FRAME = "gait/imu_frame"
FOOT_CONTACTS = "gait/foot_contacts"
CONTACT_EVENTS = "gait/contact_events"
JOINT_ANGLES = "gait/joint_angles"
STRIDES = "gait/strides"

# Hidden topics, by which the three processes share what one process simply knows.
SILENCE = "gait/_silence"
CALIBRATE = "gait/_calibrate"
RESET = "gait/_reset"


def input_qos(depth: int) -> QoSProfile:
    """Best effort hears both kinds of publisher, and never waits for a lost sample."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


INPUT_QOS = input_qos(400)
# A reliable publisher serves both kinds of subscriber.
OUTPUT_QOS = QoSProfile(depth=100)
LATCHED_QOS = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def imu_topics_in_graph(node: Node) -> list[str]:
    """The `sensor_msgs/Imu` topics that have a publisher."""
    return sorted(
        name
        for name, types in node.get_topic_names_and_types()
        if "sensor_msgs/msg/Imu" in types and node.count_publishers(name)
    )
