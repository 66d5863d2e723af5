"""The four nodes: each stage in a process of its own, or all three with direct hand-over."""

import time
from collections.abc import Callable, Iterator

from rclpy.node import Node
from std_msgs.msg import Empty, String

from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import Status
from ckf_gait_ros.core.samples import ImuFrame
from ckf_gait_ros.io.calibration_file import load_calibration
from ckf_gait_ros.nodes import _topics as topics
from ckf_gait_ros.nodes._contact_source import Detected
from ckf_gait_ros.nodes._contact_stage import ContactStage
from ckf_gait_ros.nodes._diagnostics import OK, WARN, Diagnostics, Report
from ckf_gait_ros.nodes._estimator_stage import EstimatorStage
from ckf_gait_ros.nodes._inbox import OVERLOADED, FrameInbox
from ckf_gait_ros.nodes._prefix_claim import PrefixClaim
from ckf_gait_ros.nodes._services import CalibrationSaver, offer_action
from ckf_gait_ros.nodes._step_stage import ContactPublisher, EventPublisher, StepStage
from ckf_gait_ros.nodes._sync_stage import SyncStage


class Layout:
    """What one process runs."""

    def __init__(self, node: Node, config: Config) -> None:
        self._node = node
        self._max_gap_ns = round(config.sync.max_gap_s * 1e9)
        self._diagnostics = Diagnostics(node)

    def tick(self) -> None:
        """Called often, by the steady clock, whether or not input comes."""
        self._diagnostics.tick()

    def close(self) -> None:
        """Called last, while the node can still publish."""


class ImuSync(Layout):
    def __init__(self, node: Node, config: Config) -> None:
        super().__init__(node, config)
        self._silence = node.create_publisher(String, topics.SILENCE, 1)
        self._spoke_ns = 0
        self._sync = SyncStage(node, config, self._on_frame)
        self._diagnostics.sources.append(self._sync.reports)

    def _on_frame(self, frame: ImuFrame, born_ns: int) -> None:
        self._sync.publish(frame, born_ns)
        self._spoke_ns = time.monotonic_ns()
        self._diagnostics.after_frame()

    def tick(self) -> None:
        # Early, so that the estimator has the reason by the time that it must speak up.
        if time.monotonic_ns() - self._spoke_ns > 0.7 * self._max_gap_ns:
            self._silence.publish(String(data=self._sync.silence()))
            self._spoke_ns = time.monotonic_ns()
        super().tick()


class StepDetection(Layout):
    def __init__(self, node: Node, config: Config) -> None:
        super().__init__(node, config)
        if config.node.external_contacts:
            node.get_logger().info("idle, as node.external_contacts is set")
            return
        self._steps = StepStage(config, _saved_calibration(config))
        self._contacts, self._events = ContactPublisher(node), EventPublisher(node)
        node.create_subscription(Empty, topics.RESET, lambda _: self._steps.reset(), 1)
        # Latched: a detector that starts after the request must not trust the file either.
        node.create_subscription(
            Empty, topics.CALIBRATE, lambda _: self._steps.recalibrate(), topics.LATCHED_QOS
        )
        frames = FrameInbox(node, config, self._on_frame)
        self._diagnostics.sources.append(lambda: [frames.report()])

    def _on_frame(self, frame: ImuFrame, born_ns: int) -> None:
        detected = self._steps.detect(frame, born_ns)
        self._contacts.publish(detected.contacts)
        self._events.publish(detected.events)
        self._diagnostics.after_frame()


class _Estimating(Layout):
    """What both layouts have round the estimator."""

    def __init__(
        self, node: Node, config: Config, silence: Callable[[], str], *, external_contacts: bool
    ) -> None:
        super().__init__(node, config)
        calibration = _saved_calibration(config)
        self._steps = StepStage(config, calibration)
        self._estimator = EstimatorStage(node, config, calibration, silence)
        self._diagnostics.sources += [
            self._estimator.reports,
            PrefixClaim(node, config.node.frame_prefix).reports,
        ]
        self._external: ContactStage | None = None
        if external_contacts:
            self._external = ContactStage(node, config, self._steps.still, self._estimate)
            self._diagnostics.sources.append(self._external.reports)
        self._saver = CalibrationSaver(node, config, self._estimator.tracker)
        self._resets = node.create_publisher(Empty, topics.RESET, 1)
        self._calibrations = node.create_publisher(Empty, topics.CALIBRATE, topics.LATCHED_QOS)
        offer_action(node, "gait/reset", self._reset, "restarting, with the same calibration")
        offer_action(
            node,
            "gait/calibrate",
            self._calibrate,
            "calibrating: stand still, then walk a few steps",
        )

    def _estimate(self, detected: Detected) -> None:
        self._estimator.update(detected)
        self._diagnostics.after_frame()

    def _reset(self) -> None:
        self._estimator.tracker.reset()
        self._steps.reset()
        self._resets.publish(Empty())
        self._estimator.announce("restarting on request", Status.STARTING)

    def _calibrate(self) -> None:
        self._estimator.tracker.recalibrate()
        self._steps.recalibrate()
        self._calibrations.publish(Empty())
        self._estimator.announce("calibrating on request", Status.CALIBRATING)

    def tick(self) -> None:
        if self._external:
            self._external.release()
        self._estimator.tick()
        self._saver.tick()
        super().tick()

    def close(self) -> None:
        self._estimator.announce("the estimator has stopped")


class Estimation(_Estimating):
    def __init__(self, node: Node, config: Config) -> None:
        super().__init__(node, config, self._silence, external_contacts=True)
        self._told, self._told_ns = "", 0
        node.create_subscription(String, topics.SILENCE, self._on_silence, topics.INPUT_QOS)
        self._frames = FrameInbox(node, config, self._on_frame)
        self._diagnostics.sources.append(lambda: [self._frames.report()])

    def _on_frame(self, frame: ImuFrame, born_ns: int) -> None:
        assert self._external
        self._told = ""
        self._external.add(self._steps.detect(frame, born_ns))

    def _on_silence(self, message: String) -> None:
        self._told, self._told_ns = message.data, time.monotonic_ns()

    def _silence(self) -> str:
        if self._frames.overloaded():
            return OVERLOADED
        if self._told and time.monotonic_ns() - self._told_ns < 5 * self._max_gap_ns:
            return self._told
        return f"no messages on {self._frames.topic}: is imu_sync running?"


class AllInOne(_Estimating):
    def __init__(self, node: Node, config: Config) -> None:
        external = config.node.external_contacts
        super().__init__(node, config, self._silence, external_contacts=external)
        if not external:
            self._contacts = ContactPublisher(node)
            self._diagnostics.sources.append(self._contact_reports)
        self._sync = SyncStage(node, config, self._on_frame)
        self._diagnostics.sources.append(self._sync.reports)

    def _on_frame(self, frame: ImuFrame, born_ns: int) -> None:
        detected = self._steps.detect(frame, born_ns)
        if self._external:
            self._sync.publish(frame, born_ns)  # first: an outside detector may answer it
            self._external.add(detected)
        else:
            self._estimator.update(detected)
            self._contacts.publish(detected.contacts)
            self._sync.publish(frame, born_ns)
            self._diagnostics.after_frame()

    def _silence(self) -> str:
        return self._sync.silence()

    def _contact_reports(self) -> Iterator[Report]:
        if self._contacts.has_rival():
            words = (
                "another node publishes gait/foot_contacts: set node.external_contacts to use it"
            )
            yield Report("contacts", WARN, words, {"source": "own"})
        else:
            yield Report("contacts", OK, "from the step detector", {"source": "own"})


LAYOUTS: dict[str, Callable[[Node, Config], Layout]] = {
    "gait_node": AllInOne,
    "imu_sync": ImuSync,
    "step_detector": StepDetection,
    "estimator": Estimation,
}


def _saved_calibration(config: Config) -> Calibration | None:
    return load_calibration(config.calibration_file) if config.calibration_file else None
