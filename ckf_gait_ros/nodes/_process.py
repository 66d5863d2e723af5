"""What a process does before it imports rclpy."""

import contextlib
import importlib.util
import os
import random
import signal
import socket
from collections.abc import Iterator

from ckf_gait_ros.core.errors import GaitError

_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
_DOMAINS = range(20, 101)
_DISCOVERY = (
    "ROS_DOMAIN_ID",
    "ROS_AUTOMATIC_DISCOVERY_RANGE",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
)
_ROS_PACKAGES = (
    "rclpy",
    "sensor_msgs",
    "std_srvs",
    "diagnostic_msgs",
    "visualization_msgs",
    "tf2_msgs",
)


def use_one_blas_thread() -> None:
    """Idle BLAS threads spin, and the matrices are tiny. This must come before NumPy's import."""
    for name in _BLAS_THREADS:
        os.environ.setdefault(name, "1")


def require_ros() -> None:
    """Raise a `GaitError` that says what is missing, unless the nodes can run here."""
    missing = [name for name in _ROS_PACKAGES if importlib.util.find_spec(name) is None]
    if missing:
        raise GaitError(
            f"this needs ROS 2, and Python cannot find {', '.join(missing)}. Source your ROS 2 "
            "workspace, or on Linux x86_64 install with pip into a venv, which brings ROS. "
            "Recordings can be processed without ROS: see ckf-gait process"
        )
    messages = importlib.util.find_spec("ckf_gait_ros.msg")
    if messages is None or messages.origin is None:
        raise GaitError(
            "the messages of ckf_gait_ros are not built here. Build with colcon or install with "
            "pip, and start from outside the source folder, which hides the installed package"
        )


@contextlib.contextmanager
def private_domain() -> Iterator[None]:
    """Keep this process and its children on loopback, in a ROS domain that nobody else uses."""
    before = {name: os.environ.pop(name, None) for name in _DISCOVERY}
    try:
        with socket.socket() as claim:
            os.environ["ROS_DOMAIN_ID"] = str(_claim_domain(claim))
            os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
            if os.environ.get("ROS_DISTRO") == "humble":
                os.environ["ROS_LOCALHOST_ONLY"] = "1"
            yield
    finally:
        for name, value in before.items():
            os.environ.pop(name, None)
            if value is not None:
                os.environ[name] = value


def _claim_domain(claim: socket.socket) -> int:
    """A domain's participants take known UDP ports, and any of them may have outlived the first.

    The TCP twin of the first port serves as a lock.
    """
    for domain in random.sample(_DOMAINS, len(_DOMAINS)):
        ports = range(7410 + 250 * domain, 7400 + 250 * (domain + 1), 2)
        with contextlib.suppress(OSError):
            for port in ports:
                with socket.socket(type=socket.SOCK_DGRAM) as probe:
                    probe.bind(("127.0.0.1", port))
            claim.bind(("127.0.0.1", ports[0]))
            return domain
    raise GaitError("no ROS domain is free on the loopback interface; is the interface up?")


class StopRequest:
    """Notes SIGINT and SIGTERM, so that no signal cuts a callback or the clean-up short."""

    def __init__(self) -> None:
        self.made = False
        self._handle_with(self._note)

    def _note(self, *_: object) -> None:
        self.made = True
        # Ctrl-C comes twice under ros2 launch, perhaps after Python has given up its handlers.
        self._handle_with(signal.SIG_IGN)

    @staticmethod
    def _handle_with(handler: "signal._HANDLER") -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, handler)
