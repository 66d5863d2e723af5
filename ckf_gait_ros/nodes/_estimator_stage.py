"""Frames with contacts in; joint angles, TF and strides out."""

import time
from collections import deque
from collections.abc import Callable, Iterator

from builtin_interfaces.msg import Time
from rclpy.node import Node
from rclpy.serialization import serialize_message
from tf2_msgs.msg import TFMessage

from ckf_gait_ros import msg
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import Estimate, Status
from ckf_gait_ros.core.tracker import Tracker
from ckf_gait_ros.io._messages.fields import fill_stamp, fill_stride
from ckf_gait_ros.io._messages.tree import TransformTree
from ckf_gait_ros.nodes import _topics as topics
from ckf_gait_ros.nodes._angles_publisher import AnglesPublisher
from ckf_gait_ros.nodes._contact_source import Detected
from ckf_gait_ros.nodes._diagnostics import ERROR, OK, WARN, Report
from ckf_gait_ros.nodes._display import Display
from ckf_gait_ros.nodes._messages import new
from ckf_gait_ros.nodes._step_stage import EventPublisher

_LEVELS = {Status.TRACKING: OK, Status.CALIBRATING: WARN, Status.STARTING: WARN}
_LATE = "the samples were held up for longer than node.max_age_s"


class EstimatorStage:
    """`silence` tells why no frames come."""

    def __init__(
        self,
        node: Node,
        config: Config,
        calibration: Calibration | None,
        silence: Callable[[], str],
    ) -> None:
        self.tracker = Tracker(config, calibration)
        self._node = node
        self._silence = silence
        self._prefix = config.node.frame_prefix
        self._max_age_ns = round(config.node.max_age_s * 1e9)
        self._max_gap_ns = round(config.sync.max_gap_s * 1e9)
        self._angles = AnglesPublisher(node, self._prefix + "pelvis")
        self._stamp = Time()
        self._strides = node.create_publisher(msg.Stride, topics.STRIDES, topics.OUTPUT_QOS)
        self._tf = node.create_publisher(TFMessage, "/tf", topics.OUTPUT_QOS)
        self._events = EventPublisher(node)
        self._body = self.tracker.body
        self._tree = TransformTree(new, serialize_message, self._prefix, self._body)
        self._display = Display(node, self._prefix, self._body)
        self._last = Estimate(0, Status.NO_DATA, "starting")
        self._spoke_ns = 0
        self._ages_ns: deque[int] = deque(maxlen=1024)
        self._frames = self._late = self._late_reported = 0

    def update(self, detected: Detected) -> None:
        frame, contacts, events, born_ns = detected
        estimate, strides = self.tracker.update(frame, contacts)
        age_ns = time.monotonic_ns() - born_ns
        if age_ns > self._max_age_ns:
            self._late += 1
            if estimate.valid:
                estimate = estimate._replace(status=Status.NO_DATA, reason=_LATE)
        self._publish(estimate)  # first: a controller is waiting
        self._frames += 1
        self._ages_ns.append(age_ns)
        if events:
            self._events.publish(events)
        for stride in strides:
            self._strides.publish(fill_stride(msg.Stride(), stride))
        if self.tracker.body is not self._body:
            self._body = self.tracker.body
            self._tree = TransformTree(new, serialize_message, self._prefix, self._body)
            self._display.set_body(self._body)
        if estimate.pose is not None and self._tf.get_subscription_count():
            self._tf.publish(self._tree.serialized(estimate.stamp_ns, estimate.pose))
        self._display.publish(fill_stamp(self._stamp, estimate.stamp_ns), estimate, contacts)

    def tick(self) -> None:
        """Speak up where no frame has come. The steady clock runs on while a bag is paused."""
        if time.monotonic_ns() - self._spoke_ns > self._max_gap_ns:
            self.announce(self._silence())

    def announce(self, reason: str, status: Status = Status.NO_DATA) -> None:
        """Publish that there are no valid angles."""
        estimate = Estimate(self._node.get_clock().now().nanoseconds, status, reason)
        self._publish(estimate)
        self._display.publish(fill_stamp(self._stamp, estimate.stamp_ns), estimate, None)

    def _publish(self, estimate: Estimate) -> None:
        self._angles.publish(estimate)
        self._last, self._spoke_ns = estimate, time.monotonic_ns()

    def reports(self) -> Iterator[Report]:
        for notice in self.tracker.take_notices():
            self._node.get_logger().warning(notice)
        status = self._last.status
        values = {"status": status.name.lower(), "frames": self._frames}
        words = self._last.reason or "the angles are valid"
        yield Report("tracking", _LEVELS.get(status, ERROR), words, values)
        yield self._calibration_report()
        yield self._latency_report()

    def _calibration_report(self) -> Report:
        calibration = self.tracker.calibration
        values = {
            "calibrated": calibration is not None,
            "standing_seen": calibration is not None and calibration.standing_seen,
            "height_m": self._body.height_m,
            "height_assumed": self._body.height_assumed,
        }
        if calibration is None:
            return Report("calibration", WARN, "not calibrated", values)
        return Report("calibration", OK, "calibrated", values)

    def _latency_report(self) -> Report:
        ages = sorted(self._ages_ns)
        self._ages_ns.clear()
        values: dict[str, object] = {"late_frames": self._late}
        if ages:
            values |= {"median_ms": ages[len(ages) // 2] * 1e-6, "max_ms": ages[-1] * 1e-6}
        late, self._late_reported = self._late > self._late_reported, self._late
        return Report("latency", *((WARN, _LATE) if late else (OK, "in time")), values)
