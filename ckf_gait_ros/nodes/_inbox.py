"""A node's input subscriptions, with the age of each message and the dropping of old ones."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.subscription import Subscription

from ckf_gait_ros import msg
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.samples import ImuFrame
from ckf_gait_ros.io._messages.fields import frame_from
from ckf_gait_ros.nodes._backlog import Backlog, LagMeter
from ckf_gait_ros.nodes._diagnostics import OK, WARN, Report
from ckf_gait_ros.nodes._executor import MessageInfo, subscribe_with_info
from ckf_gait_ros.nodes._topics import IMU_FRAME, input_qos

FrameHandler = Callable[[ImuFrame, int], None]
"""Takes a frame, and the time on the steady clock at which its last sample was sent."""

OVERLOADED = "overloaded: old samples are being dropped; free the CPU or lower the sensors' rate"

_DEPTH_PER_S = 800
_DEEPEST = 4000
_LATELY_NS = 500_000_000


class Inbox:
    """Topics that fall behind, and catch up, together."""

    def __init__(self, node: Node, config: Config) -> None:
        self._node = node
        self._tolerated_ns = round(config.node.max_age_s * 1e9)
        # Deeper than the longest backlog, so that a sample is dropped here, and counted.
        self._qos = input_qos(min(round(config.node.max_backlog_s * _DEPTH_PER_S), _DEEPEST))
        self._meters: list[LagMeter] = []
        self._reported = (0, 0)
        self._dropped_ns = -_LATELY_NS
        self._backlog = Backlog(config.node.max_backlog_s)
        self.arrived_ns = 0
        """When the message in hand reached this host, on the system clock."""

    def subscribe(
        self, kind: type, topic: str, handle: Callable[[Any, int], None], *, raw: bool = False
    ) -> Subscription:
        """`handle` gets each message that is not too old, and its lag in ns."""
        meter = LagMeter()
        self._meters.append(meter)

        def receive(message: Any, info: MessageInfo) -> None:
            now = time.time_ns()
            self.arrived_ns = info["received_timestamp"] or now
            lag = meter.lag_ns(info["source_timestamp"], self.arrived_ns, now, self._tolerated_ns)
            if self._backlog.admits(lag):
                handle(message, lag)
            else:
                self._dropped_ns = time.monotonic_ns()

        return subscribe_with_info(self._node, kind, topic, receive, self._qos, raw=raw)

    def overloaded(self) -> bool:
        return time.monotonic_ns() - self._dropped_ns < _LATELY_NS

    def report(self) -> Report:
        """What happened since the last report."""
        counts = self._backlog.dropped, sum(meter.clock_steps for meter in self._meters)
        dropped, stepped = (
            now > before for now, before in zip(counts, self._reported, strict=True)
        )
        self._reported = counts
        values = {"dropped": counts[0]}
        if dropped:
            return Report("queue", WARN, OVERLOADED, values)
        if stepped:
            words = "a publisher's clock was set, or the network's delay has grown for good"
            return Report("queue", WARN, words, values)
        return Report("queue", OK, "keeping up", values)


class FrameInbox(Inbox):
    """gait/imu_frame from another process.

    Frames can be lost on the way, and imu_sync can restart, so epochs are counted afresh here.
    """

    def __init__(self, node: Node, config: Config, handle: FrameHandler) -> None:
        super().__init__(node, config)
        self._handle = handle
        self._max_gap_ns = round(config.sync.max_gap_s * 1e9)
        self._last: ImuFrame | None = None
        self._epoch = 0
        self.topic = self.subscribe(msg.ImuFrame, IMU_FRAME, self._receive).topic_name

    def _receive(self, message: msg.ImuFrame, lag_ns: int) -> None:
        born_ns = time.monotonic_ns() - lag_ns - round(message.age * 1e9)
        frame, last = frame_from(message), self._last
        if last is not None:
            step = frame.stamp_ns - last.stamp_ns
            self._epoch += frame.epoch != last.epoch or not 0 < step <= self._max_gap_ns
        self._last = frame
        self._handle(ImuFrame(frame.stamp_ns, frame.samples, self._epoch, frame.fault), born_ns)
