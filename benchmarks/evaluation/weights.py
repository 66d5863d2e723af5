"""Running with other weights of the observer than the shipped ones."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from ckf_gait_ros.core._observer import network

ROOT = Path(__file__).resolve().parents[2]


@contextlib.contextmanager
def using(weights: Path | None) -> Iterator[None]:
    before = network.WEIGHTS
    network.WEIGHTS = weights or before
    try:
        yield
    finally:
        network.WEIGHTS = before


def of_folds(folder: Path, motions: Path) -> dict[str, Path]:
    """For each person in training, weights that never saw them. Missing ones are trained first."""
    sys.path.append(str(ROOT))
    from training.sources import FOLDS

    folder.mkdir(parents=True, exist_ok=True)
    files = {fold: folder.resolve() / f"{fold}.npz" for fold in FOLDS}
    for fold, out in files.items():
        if not out.exists():
            words = [sys.executable, "-m", "training", motions.resolve(), "--fold", fold]
            subprocess.run(
                [*map(str, words), "--out", out], cwd=ROOT, check=True, stdout=sys.stderr
            )
    return {person: files[fold] for fold, people in FOLDS.items() for person in people}
