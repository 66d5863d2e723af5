"""What the commands that work through files say and show while they run."""

import contextlib
import re
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from typing import Any

from ckf_gait_ros.io._optional import needing


def printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def print_warnings(warnings: Iterable[str], name: str = "") -> None:
    for warning in warnings:
        print(printable(f"warning: {name + ': ' if name else ''}{warning}"), file=sys.stderr)


def progress_bar(**options: Any) -> Any:
    """A `tqdm` bar on standard error. Unless told otherwise, only a terminal gets it."""
    with needing("tqdm", "the progress bar"):
        from tqdm import tqdm

    return tqdm(**{"disable": None, "leave": False, "file": sys.stderr, **options})


@contextlib.contextmanager
def tidy_termination() -> Iterator[None]:
    """Let SIGTERM unwind as Ctrl-C does, so that nothing half written is left."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)
