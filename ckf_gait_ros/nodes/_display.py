"""What RViz shows: the URDF, its joint states and the markers."""

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core import urdf
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.estimate import Estimate, Pose, Status
from ckf_gait_ros.core.samples import FootContacts
from ckf_gait_ros.nodes._markers import ANKLES, Markers
from ckf_gait_ros.nodes._topics import LATCHED_QOS, OUTPUT_QOS

_PERIOD_NS = 39_000_000  # 25 Hz, with room for jitter in the stamps


class Display:
    """Publishes at 25 Hz, and builds only the messages that someone listens to."""

    def __init__(self, node: Node, frame_prefix: str, body: Body) -> None:
        self._prefix = frame_prefix
        self._description = node.create_publisher(String, "gait/robot_description", LATCHED_QOS)
        self._joint_states = node.create_publisher(JointState, "gait/joint_states", 10)
        self._marker_array = node.create_publisher(MarkerArray, "gait/markers", 10)
        self._tf = node.create_publisher(TFMessage, "/tf", OUTPUT_QOS)
        self._markers = Markers(frame_prefix + "odom")
        self._on_ground = (False, False)
        self._shown_ns = 0
        self._shown_status: Status | None = None
        self._describe(body)

    def set_body(self, body: Body) -> None:
        if body != self._body:
            self._describe(body)

    def publish(self, stamp: Time, estimate: Estimate, contacts: FootContacts | None) -> None:
        """Take every frame's result. A change of status is shown at once."""
        pose = estimate.pose if estimate.valid else None
        if contacts is not None and contacts.on_ground != self._on_ground:
            if pose is not None:
                self._note_footsteps(pose, contacts)
            self._on_ground = contacts.on_ground
        recent = 0 <= estimate.stamp_ns - self._shown_ns < _PERIOD_NS
        if recent and estimate.status is self._shown_status:
            return
        self._shown_ns, self._shown_status = estimate.stamp_ns, estimate.status
        if self._marker_array.get_subscription_count():
            self._marker_array.publish(self._markers.filled(stamp, estimate, self._on_ground))
        if pose is None:
            return
        if self._joint_states.get_subscription_count():
            self._joint_state.header.stamp = stamp
            self._joint_state.position = urdf.joint_positions(pose)
            self._joint_states.publish(self._joint_state)
        if self._description.get_subscription_count():
            self._publish_inner_links(stamp, pose)

    def _describe(self, body: Body) -> None:
        self._body = body
        self._joints = urdf.joints(body)
        self._joint_state = JointState(name=[self._prefix + joint.name for joint in self._joints])
        self._inner_links = {}
        for index, joint in enumerate(self._joints):
            if not joint.ends_in_segment:
                link = TransformStamped(child_frame_id=self._prefix + joint.child)
                link.header.frame_id = self._prefix + joint.parent
                offset = link.transform.translation
                offset.x, offset.y, offset.z = joint.origin
                self._inner_links[index] = link
        self._description.publish(String(data=urdf.robot_description(body, self._prefix)))

    def _note_footsteps(self, pose: Pose, contacts: FootContacts) -> None:
        for side, ankle in enumerate(ANKLES):
            if contacts.on_ground[side] and not self._on_ground[side]:
                x, y, z = pose.positions[ankle]
                self._markers.add_footstep(side, (x, y, z - self._body.ankle_height_m))

    def _publish_inner_links(self, stamp: Time, pose: Pose) -> None:
        """The links between a joint's three hinges. RViz faults a model that has a link off TF."""
        angles = urdf.joint_positions(pose)
        for index, link in self._inner_links.items():
            link.header.stamp = stamp
            q = link.transform.rotation
            turn = vec.scale(self._joints[index].axis, angles[index])
            q.w, q.x, q.y, q.z = vec.from_rotation_vector(turn)
        self._tf.publish(TFMessage(transforms=list(self._inner_links.values())))
