"""The estimator's side of gait/foot_contacts, where another node publishes it."""

import time
from collections.abc import Callable, Iterator

from rclpy.node import Node

from ckf_gait_ros import msg
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.io._messages.fields import contacts_from
from ckf_gait_ros.nodes._contact_source import ContactSource, Detected, Source, Stillness
from ckf_gait_ros.nodes._diagnostics import OK, WARN, Report
from ckf_gait_ros.nodes._inbox import Inbox
from ckf_gait_ros.nodes._topics import CONTACT_EVENTS, FOOT_CONTACTS


class ContactStage:
    def __init__(
        self, node: Node, config: Config, still: Stillness, handle: Callable[[Detected], None]
    ) -> None:
        self._node = node
        self._handle = handle
        self._source = ContactSource(config.node, still)
        self._used: set[Source] = set()
        inbox = Inbox(node, config)
        self._topic = inbox.subscribe(msg.FootContacts, FOOT_CONTACTS, self._receive).topic_name

    def add(self, own: Detected) -> None:
        self._source.add_frame(own, time.monotonic_ns())
        self.release()

    def _receive(self, message: msg.FootContacts, lag_ns: int) -> None:
        sent_ns = time.monotonic_ns() - lag_ns
        self._source.add_contacts(contacts_from(message), message.has_stillness, sent_ns)
        self.release()

    def release(self) -> None:
        """Pass on the frames that have their contacts, or have waited long enough."""
        for detected in self._source.ready(time.monotonic_ns()):
            source = self._source.source
            self._used.add(source)
            if detected.events and source is Source.SWITCHES and self._others_publish_events():
                detected = detected._replace(events=())
            self._handle(detected)

    def _others_publish_events(self) -> bool:
        return len(self._node.get_publishers_info_by_topic(CONTACT_EVENTS)) > 1

    def reports(self) -> Iterator[Report]:
        """The sources since the last report, so that a short fallback is told too."""
        used, self._used = self._used, set()
        if Source.OWN in used:
            words = f"{self._topic} is quiet, so the estimator detects the contacts itself"
            yield Report("contacts", WARN, words, {"source": "own"})
        elif used:
            source = self._source.source
            yield Report("contacts", OK, f"from {source.value}", {"source": source.name.lower()})
        else:
            yield Report("contacts", OK, "no frames", {"source": "none"})
