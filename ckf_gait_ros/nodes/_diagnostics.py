"""/diagnostics and the log, once a second."""

import time
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR

_PERIOD_NS = 1_000_000_000
_FRAME_WAIT_NS = 50_000_000


class Report(NamedTuple):
    """The state of one part of a node."""

    name: str
    level: bytes
    message: str
    values: Mapping[str, object]


class Diagnostics:
    """Publishes what its sources report, and logs each change."""

    def __init__(self, node: Node) -> None:
        self.sources: list[Callable[[], Iterable[Report]]] = []
        self._node = node
        self._name = node.get_fully_qualified_name()
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._due_ns = time.monotonic_ns() + _PERIOD_NS
        self._logged: dict[str, str] = {}

    def after_frame(self) -> None:
        """Report if it is time: the next frame is never further off than now."""
        if time.monotonic_ns() >= self._due_ns:
            self._report()

    def tick(self) -> None:
        """Report though no frame comes."""
        if time.monotonic_ns() >= self._due_ns + _FRAME_WAIT_NS:
            self._report()

    def _report(self) -> None:
        now = time.monotonic_ns()
        self._due_ns = max(self._due_ns + _PERIOD_NS, now + _PERIOD_NS // 2)
        reports = [report for source in self.sources for report in source()]
        message = DiagnosticArray(status=[self._status(report) for report in reports])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
        self._log_changes(reports)

    def _status(self, report: Report) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=report.level,
            name=f"{self._name}: {report.name}",
            message=report.message,
            hardware_id=self._name,
            values=[
                KeyValue(key=key, value=f"{value:.4g}" if isinstance(value, float) else str(value))
                for key, value in report.values.items()
            ],
        )

    def _log_changes(self, reports: Iterable[Report]) -> None:
        logger = self._node.get_logger()
        for name, level, message, _ in reports:
            trouble = "" if level == OK else message
            if trouble != self._logged.get(name, ""):
                self._logged[name] = trouble
                if trouble:
                    logger.warning(f"{name}: {message}")
                else:
                    logger.info(f"{name}: {message}")
