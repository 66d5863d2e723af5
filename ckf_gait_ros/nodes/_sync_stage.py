"""Three IMU topics in, frames out."""

import functools
import time
from collections.abc import Iterator

from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu

from ckf_gait_ros import msg
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.samples import SENSORS, ImuFrame
from ckf_gait_ros.core.streams.synchronizer import Synchronizer
from ckf_gait_ros.io._messages.fields import fill_frame, stamp_ns
from ckf_gait_ros.io._messages.imu_bytes import sample_from_cdr
from ckf_gait_ros.nodes import _topics as topics
from ckf_gait_ros.nodes._diagnostics import ERROR, OK, WARN, Report
from ckf_gait_ros.nodes._executor import MessageInfo, subscribe_with_info
from ckf_gait_ros.nodes._inbox import OVERLOADED, FrameHandler, Inbox
from ckf_gait_ros.nodes._sim_clock import SimClock

_UNALIGNED = "samples arrive, but give no frame: see /diagnostics, or run ckf-gait check"
_HIGH_LOSS = 0.1
_LISTED_TOPICS = 12


class SyncStage:
    def __init__(self, node: Node, config: Config, handle: FrameHandler) -> None:
        self._node = node
        self._handle = handle
        self._synchronizer = Synchronizer(config.sync)
        self._max_gap_ns = round(config.sync.max_gap_s * 1e9)
        self._sim_clock = _follow_clock(node) if node.get_parameter("use_sim_time").value else None
        self._heard_ns: list[int | None] = [None] * len(SENSORS)
        self._message = msg.ImuFrame()
        self._publisher = node.create_publisher(msg.ImuFrame, topics.IMU_FRAME, topics.OUTPUT_QOS)
        self._inbox = Inbox(node, config)
        self._subscriptions = [
            self._inbox.subscribe(Imu, topic, functools.partial(self._receive, sensor), raw=True)
            for sensor, topic in enumerate(topics.IMU_TOPICS)
        ]

    def _receive(self, sensor: int, data: bytes, lag_ns: int) -> None:
        self._heard_ns[sensor] = now = time.monotonic_ns()
        received_ns: int | None = self._inbox.arrived_ns
        if self._sim_clock:
            received_ns = self._sim_clock.at(self._inbox.arrived_ns)
        frames = self._synchronizer.push(sensor, sample_from_cdr(data), received_ns)
        for frame in frames:
            held_back_ns = frames[-1].stamp_ns - frame.stamp_ns
            self._handle(frame, now - lag_ns - min(max(held_back_ns, 0), 2 * self._max_gap_ns))

    def publish(self, frame: ImuFrame, born_ns: int) -> None:
        if self._publisher.get_subscription_count():
            self._publisher.publish(fill_frame(self._message, frame, time.monotonic_ns() - born_ns))

    def silence(self) -> str:
        """Why no frames come."""
        if self._inbox.overloaded():
            return OVERLOADED
        # Sensors that fall silent within a frame of each other are named together.
        silent = [each for i, each in enumerate(self._subscriptions) if not self._is_heard(i, 0.6)]
        if not silent:
            return self._synchronizer.obstacle() or _UNALIGNED
        words = "no messages on " + ", ".join(each.topic_name for each in silent)
        found = topics.imu_topics_in_graph(self._node)
        if all(each.topic_name in found for each in silent):
            return f"{words}, though there is a publisher: check the sensor and its driver"
        if not found:
            return f"{words}, and nothing publishes an Imu topic: start the drivers"
        listed = ", ".join(found[:_LISTED_TOPICS]) + (", ..." * (len(found) > _LISTED_TOPICS))
        return f"{words}; the Imu topics that exist are {listed}: remap to the right one"

    def _is_heard(self, sensor: int, share: float = 1.0) -> bool:
        heard = self._heard_ns[sensor]
        return heard is not None and time.monotonic_ns() - heard < share * self._max_gap_ns

    def reports(self) -> Iterator[Report]:
        for notice in self._synchronizer.take_notices():
            self._node.get_logger().warning(notice)
        for sensor, health in enumerate(self._synchronizer.health()):
            topic = self._subscriptions[sensor].topic_name
            if not self._is_heard(sensor) and not self._inbox.overloaded():
                level, words = ERROR, f"no messages on {topic}"
            elif health.fault:
                level, words = ERROR, health.fault
            elif health.loss > _HIGH_LOSS:
                level, words = WARN, f"over {_HIGH_LOSS:.0%} of the samples are lost"
            elif health.corrections:
                level, words = WARN, "corrected: " + "; ".join(health.corrections)
            else:
                level, words = OK, "streaming"
            values = {
                "topic": topic,
                "samples": health.samples,
                "rate_hz": health.rate_hz,
                "loss_percent": 100.0 * health.loss,
                "skew_ms": 1e3 * health.skew_s,
            }
            yield Report(SENSORS[sensor], level, words, values)
        yield self._inbox.report()


def _follow_clock(node: Node) -> SimClock:
    clock = SimClock()

    def receive(message: Clock, info: MessageInfo) -> None:
        clock.add(stamp_ns(message.clock), info["received_timestamp"] or time.time_ns())

    subscribe_with_info(node, Clock, "/clock", receive, topics.input_qos(2000))
    return clock
