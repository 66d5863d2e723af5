"""Frames in, foot contacts and events out."""

from collections.abc import Iterable

from rclpy.node import Node

from ckf_gait_ros import msg
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.samples import ContactEvent, FootContacts, ImuFrame
from ckf_gait_ros.core.step_detector import StepDetector
from ckf_gait_ros.core.stillness import StillnessDetector
from ckf_gait_ros.io._messages.fields import fill_contacts, fill_event
from ckf_gait_ros.nodes import _topics as topics
from ckf_gait_ros.nodes._contact_source import Detected


class StepStage:
    """A step detector that follows gait/reset and gait/calibrate."""

    def __init__(self, config: Config, calibration: Calibration | None) -> None:
        self._config = config
        self._calibration = calibration
        self._detector = StepDetector(config, calibration)
        self._stillness: StillnessDetector | None = None
        self._stillness_ns = 0

    def detect(self, frame: ImuFrame, born_ns: int) -> Detected:
        return Detected(frame, *self._detector.update(frame), born_ns)

    def still(self, frame: ImuFrame, on_ground: tuple[bool, bool]) -> tuple[bool, bool]:
        """The stillness that goes with foot switches. It starts afresh after a pause."""
        paused_s = (frame.stamp_ns - self._stillness_ns) * 1e-9
        if self._stillness is None or paused_s > self._config.sync.max_gap_s:
            self._stillness = StillnessDetector(self._config.stillness, self._calibration)
        self._stillness_ns = frame.stamp_ns
        return self._stillness.update(frame, on_ground)

    def reset(self) -> None:
        self._detector.reset()
        self._stillness = None

    def recalibrate(self) -> None:
        """The sensors have moved, so go on as if started with no calibration."""
        self._calibration = self._stillness = None
        self._detector = StepDetector(self._config)


class ContactPublisher:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._message = msg.FootContacts()
        self._publisher = node.create_publisher(
            msg.FootContacts, topics.FOOT_CONTACTS, topics.OUTPUT_QOS
        )

    def publish(self, contacts: FootContacts) -> None:
        if self._publisher.get_subscription_count():
            self._publisher.publish(fill_contacts(self._message, contacts))

    def has_rival(self) -> bool:
        """Whether a node of another name publishes the topic too."""
        if self._node.count_publishers(self._publisher.topic_name) < 2:
            return False
        found = self._node.get_publishers_info_by_topic(topics.FOOT_CONTACTS)
        return any(each.node_name != self._node.get_name() for each in found)


class EventPublisher:
    def __init__(self, node: Node) -> None:
        self._message = msg.ContactEvent()
        self._publisher = node.create_publisher(
            msg.ContactEvent, topics.CONTACT_EVENTS, topics.OUTPUT_QOS
        )

    def publish(self, events: Iterable[ContactEvent]) -> None:
        for event in events:
            self._publisher.publish(fill_event(self._message, event))
