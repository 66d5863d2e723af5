"""gait/calibrate, gait/reset and gait/save_calibration."""

import os
import threading
import time
from collections.abc import Callable
from pathlib import Path

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.tracker import Tracker
from ckf_gait_ros.io.calibration_file import save_calibration


def offer_action(node: Node, name: str, action: Callable[[], None], words: str) -> None:
    """A service that cannot fail."""

    def serve(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        action()
        node.get_logger().info(words)
        response.success, response.message = True, words
        return response

    node.create_service(Trigger, name, serve)


class CalibrationSaver:
    """Writes in a thread, so that a slow disk holds up no frame."""

    def __init__(self, node: Node, config: Config, tracker: Tracker) -> None:
        self._node = node
        self._tracker = tracker
        self._file = config.node.save_calibration_file or config.calibration_file
        self._outcomes: list[tuple[Future, tuple[bool, str]]] = []
        group = MutuallyExclusiveCallbackGroup()  # its own, or frames would wait with it
        node.create_service(Trigger, "gait/save_calibration", self._serve, callback_group=group)

    async def _serve(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        calibration = self._tracker.calibration
        if calibration is None:
            response.message = "there is no calibration yet: stand still, then walk a few steps"
            return response
        outcome: Future = Future(executor=self._node.executor)
        threading.Thread(target=self._save, args=(calibration, outcome)).start()
        await outcome
        response.success, response.message = outcome.result() or (False, "")
        self._node.get_logger().info(response.message)
        return response

    def _save(self, calibration: Calibration, outcome: Future) -> None:
        try:
            path = Path(self._file).expanduser() if self._file else self._new_path()
            save_calibration(calibration, path)
            result = True, f"saved to {path.absolute()}"
        except (GaitError, OSError) as error:
            result = False, f"the calibration was not saved: {error}"
        self._outcomes.append((outcome, result))

    def _new_path(self) -> Path:
        folder = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser() / "ckf_gait"
        folder.mkdir(parents=True, exist_ok=True)
        wearer = self._node.get_namespace().rstrip("/").replace("/", "_")
        return folder / f"calibration{wearer}_{time.strftime('%Y%m%d_%H%M%S')}.yaml"

    def tick(self) -> None:
        """Answer the finished requests, from the executor's own thread."""
        while self._outcomes:
            outcome, result = self._outcomes.pop()
            outcome.set_result(result)
