"""Publishes what RViz shows: the URDF, its joint states and the markers."""

from builtin_interfaces.msg import Time
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.estimate import Estimate
from ckf_gait_ros.core.samples import FootContacts
from ckf_gait_ros.io._messages.scene import Scene
from ckf_gait_ros.nodes._messages import new
from ckf_gait_ros.nodes._topics import LATCHED_QOS, OUTPUT_QOS


class Display:
    """Builds only the messages that someone listens to."""

    def __init__(self, node: Node, frame_prefix: str, body: Body) -> None:
        self._scene = Scene(new, frame_prefix, body)
        self._description = node.create_publisher(String, "gait/robot_description", LATCHED_QOS)
        self._joint_states = node.create_publisher(JointState, "gait/joint_states", 10)
        self._markers = node.create_publisher(MarkerArray, "gait/markers", 10)
        self._tf = node.create_publisher(TFMessage, "/tf", OUTPUT_QOS)
        self._description.publish(self._scene.description())

    def set_body(self, body: Body) -> None:
        if body != self._scene.body:
            self._scene.set_body(body)
            self._description.publish(self._scene.description())

    def publish(self, stamp: Time, estimate: Estimate, contacts: FootContacts | None) -> None:
        """Take every frame's result, and every announcement that there is none."""
        if not self._scene.due(estimate, contacts):
            return
        if self._markers.get_subscription_count():
            self._markers.publish(self._scene.markers(stamp, estimate))
        if estimate.pose is None:
            return
        if estimate.valid and self._joint_states.get_subscription_count():
            self._joint_states.publish(self._scene.joint_state(stamp, estimate.pose))
        if self._description.get_subscription_count():
            self._tf.publish(self._scene.inner_links(stamp, estimate.pose))
