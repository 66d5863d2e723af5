"""Libraries that the nodes do without, and that an install by rosdep may therefore lack."""

import contextlib
import sys
from collections.abc import Iterator

from ckf_gait_ros.core.errors import GaitError

# pip's would bring a NumPy that the system's other libraries cannot load.
_FROM_APT = ("openpyxl", "pandas", "plotly", "scipy", "tqdm")
_PACKAGES = {"backports": "backports.zstd", "rerun": "rerun-sdk"}  # the names to install


@contextlib.contextmanager
def needing(purpose: str) -> Iterator[None]:
    """Put round an import, to turn its failure into advice."""
    try:
        yield
    except ImportError as error:
        module = (error.name or "ckf_gait_ros").partition(".")[0]
        if module == "ckf_gait_ros":
            raise
        package = _PACKAGES.get(module, module)
        raise GaitError(f"{purpose} needs {package}; install it: {_command(package)}") from None


def needing_rosbags() -> contextlib.AbstractContextManager[None]:
    return needing("reading or writing a bag")


def _command(package: str) -> str:
    if sys.prefix != sys.base_prefix:
        return f"{sys.executable} -m pip install {package}"
    if package in _FROM_APT:
        return f"sudo apt install python3-{package}"
    # ros2 launch starts the system's Python, which sees no venv. Ubuntu 24.04 asks for the
    # variable, and 22.04, which would refuse the flag of the same name, ignores it.
    return f"PIP_BREAK_SYSTEM_PACKAGES=1 python3 -m pip install --user {package}"
