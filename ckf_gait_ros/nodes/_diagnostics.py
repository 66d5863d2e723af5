"""/diagnostics and the log, once a second."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR

_PERIOD_NS = 1_000_000_000
_LONGEST_NS = 300_000_000  # over which one round of reports is spread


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
        self._steps = self._work()

    def after_frame(self) -> None:
        """Do one step of the work that is due: the next frame is never further off than now."""
        if time.monotonic_ns() >= self._due_ns:
            next(self._steps)

    def tick(self) -> None:
        """Finish the work though no frame comes."""
        while time.monotonic_ns() >= self._due_ns + _LONGEST_NS:
            next(self._steps)

    def _work(self) -> Iterator[None]:
        while True:
            statuses = []
            for source in self.sources:
                for report in source():
                    statuses.append(self._status(report))
                    self._log_change(report)
                    yield
            message = DiagnosticArray(status=statuses)
            message.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(message)
            self._due_ns = max(self._due_ns + _PERIOD_NS, time.monotonic_ns() + _PERIOD_NS // 2)
            yield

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

    def _log_change(self, report: Report) -> None:
        trouble = "" if report.level == OK else report.message
        if trouble != self._logged.get(report.name, ""):
            self._logged[report.name] = trouble
            if trouble:
                self._node.get_logger().warning(f"{report.name}: {report.message}")
            else:
                self._node.get_logger().info(f"{report.name}: {report.message}")
