"""Calibrations and frames on disk, each under the inputs and the code that gave it."""

import functools
import hashlib
import os
import pickle
from collections.abc import Callable, Iterable
from pathlib import Path

import ckf_gait_ros
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.samples import ImuFrame
from ckf_gait_ros.io.calibration_file import load_calibration, save_calibration

FOLDER = Path(__file__).resolve().parents[2] / "build" / "evaluation"
_PACKAGE = Path(ckf_gait_ros.__file__).parent
# A compiled kernel hides its source, so both count.
_CODE_SUFFIXES = ".py", ".pxd", ".so", ".pyd", ".npz"


def digest(files: Iterable[Path], text: str = "") -> str:
    total = hashlib.sha256(text.encode())
    for path in files:
        total.update(path.read_bytes())
    return total.hexdigest()[:16]


@functools.cache
def code_digest() -> str:
    """Of the core with its defaults and weights, and of the readers."""
    files = (path for part in ("core", "io") for path in sorted((_PACKAGE / part).rglob("*")))
    return digest(path for path in files if path.suffix in _CODE_SUFFIXES)


def calibration(folder: Path, calibrate: Callable[[], Calibration], any_code: bool) -> Calibration:
    """The calibration in `folder` that this code made; or, with `any_code`, the latest there."""
    path = folder / f"{code_digest()}.yaml"
    if any_code and not path.exists():
        path = max(folder.glob("*.yaml"), key=os.path.getmtime, default=path)
    if not path.exists():
        calibration = calibrate()
        folder.mkdir(parents=True, exist_ok=True)
        save_calibration(calibration, path)
    return load_calibration(path)


def frames(path: Path, read: Callable[[], list[ImuFrame]], any_code: bool) -> list[ImuFrame]:
    """Frames are large, so `path` holds only those of the latest code, after its digest."""
    if path.exists():
        with path.open("rb") as file:
            if pickle.load(file) == code_digest() or any_code:
                return pickle.load(file)
    found, scratch = read(), path.with_suffix(f".{os.getpid()}")
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch.write_bytes(pickle.dumps(code_digest()) + pickle.dumps(found))
    scratch.replace(path)
    return found
