"""Notices a second wearer whose TF frames have the same names."""

from collections.abc import Iterator

from rclpy.node import Node
from std_msgs.msg import Empty

from ckf_gait_ros.nodes._diagnostics import ERROR, OK, Report


class PrefixClaim:
    """/tf knows no namespaces, so each estimator advertises a hidden topic for its prefix."""

    def __init__(self, node: Node, frame_prefix: str) -> None:
        self._node = node
        self._prefix = frame_prefix
        self._topic = f"/_ckf_gait/prefix_{frame_prefix.encode().hex()[:200]}"
        node.create_publisher(Empty, self._topic, 1)

    def reports(self) -> Iterator[Report]:
        values = {"frame_prefix": self._prefix}
        if self._node.count_publishers(self._topic) > 1:
            claims = self._node.get_publishers_info_by_topic(self._topic)
            # A node that was killed lingers in the graph, perhaps without its names.
            others = {claim.node_namespace for claim in claims if claim.node_namespace[:1] == "/"}
            others.discard(self._node.get_namespace())
            if others:
                words = (
                    f"the wearer in {', '.join(sorted(others))} has the same TF frames: "
                    "give each their own node.frame_prefix"
                )
                yield Report("frames", ERROR, words, values)
                return
        yield Report("frames", OK, "no other wearer has these frames", values)
