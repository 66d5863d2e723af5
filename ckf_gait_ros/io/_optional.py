"""Libraries that the nodes do without, and that an install by rosdep therefore lacks."""

import contextlib
from collections.abc import Iterator

from ckf_gait_ros.core.errors import GaitError


@contextlib.contextmanager
def needing(library: str, purpose: str) -> Iterator[None]:
    """Put round an import, to turn its failure into advice."""
    try:
        yield
    except ImportError as error:
        if (error.name or "").startswith("ckf_gait_ros"):
            raise
        raise GaitError(f"{purpose} needs a library: pip install {library} ({error})") from None


def needing_rosbags() -> contextlib.AbstractContextManager[None]:
    return needing("rosbags", "reading or writing a bag")
