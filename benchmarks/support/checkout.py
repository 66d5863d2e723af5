"""Running a benchmark's function with the package of another checkout."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from ckf_gait_ros.core.errors import GaitError

BENCHMARKS = Path(__file__).resolve().parents[1]
ROOT = BENCHMARKS.parent


@contextlib.contextmanager
def running(checkout: Path, module: str, function: str) -> Iterator[subprocess.Popen]:
    """Its process, with pipes for text. At the end its input is closed, and it is waited for."""
    path = os.pathsep.join(map(str, (checkout.resolve(), BENCHMARKS)))
    with subprocess.Popen(
        [sys.executable, "-c", f"import {module}; {module}.{function}()"],
        cwd=checkout,
        env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield process
    if process.returncode:
        raise GaitError(f"{module} failed with the package in {checkout}; the reason is above")


def check_imported_from(checkout: Path) -> None:
    """An installed copy of the package must not stand in for any part of the checkout."""
    for name, module in list(sys.modules.items()):
        if name.startswith("ckf_gait_ros") and checkout not in Path(module.__file__).parents:
            sys.exit(f"{name} was imported from {module.__file__}, and not from {checkout}")
