"""Building a release from git, and running recordings on it or on this checkout."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ckf_gait_ros.core.errors import GaitError
from evaluation.cache import digest
from evaluation.recordings import Recording
from support.checkout import BENCHMARKS, ROOT, running

# What a result depends on, besides the package and the recording.
SCORING_CODE = [
    BENCHMARKS / "comparison" / "side.py",
    *(BENCHMARKS / "evaluation" / f"{name}.py" for name in ("recordings", "scoring", "trial")),
]


def last_release() -> str:
    return (ROOT / "test" / "released" / "releases.txt").read_text().split()[-1]


def commit_of(name: str, clone: Path = ROOT) -> str:
    words = ["git", "rev-parse", "--verify", "--quiet", f"{name}^{{commit}}"]
    try:
        found = subprocess.run(words, cwd=clone, capture_output=True, text=True)
    except FileNotFoundError:
        raise GaitError("git is not installed, and the release is built from it") from None
    if found.returncode:
        raise GaitError(
            f"the commit {name} is not in {clone}; this needs a git clone with its history, "
            "which `git fetch --unshallow` gives to a shallow one"
        )
    return found.stdout.strip()


def export(commit: str, checkout: Path) -> None:
    """Put the commit's package there, unless it is there already."""
    if checkout.exists():
        return
    checkout.parent.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(
        ["git", "archive", commit, "ckf_gait_ros", "scripts"], cwd=ROOT
    )
    scratch = tempfile.mkdtemp(dir=checkout.parent)
    subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
    os.rename(scratch, checkout)


def compile_kernels(checkout: Path) -> None:
    """With its own script, which does nothing where they are up to date."""
    if subprocess.run([sys.executable, checkout / "scripts" / "build_kernels.py"]).returncode:
        raise GaitError(f"the kernels of {checkout} do not compile; the reason is above")


def input_digest(recording: Recording, settings: Mapping[str, object]) -> str:
    used = filter(None, [recording, recording.calibration_walk])
    folders = {folder: None for each in used for folder in (each.folder, each.thigh_folder)}
    files = [path for folder in filter(None, folders) for path in sorted(folder.iterdir())]
    return digest([*SCORING_CODE, *filter(Path.is_file, files)], repr(sorted(settings.items())))


def results(
    checkout: Path,
    recordings: Sequence[Recording],
    settings: Mapping[str, object],
    kept_in: Path,
    jobs: int,
) -> list[dict[str, Any]]:
    """Of each recording, by way. Those that are in the folder `kept_in` are not run again."""
    paths = [kept_in / f"{each.name}-{input_digest(each, settings)}.json" for each in recordings]
    missing = {
        str(each.folder.absolute()): str(path.absolute())
        for each, path in zip(recordings, paths, strict=True)
        if not path.exists()
    }
    if missing:
        print(f"Running {len(missing)} recordings with {checkout}", flush=True)
        kept_in.mkdir(parents=True, exist_ok=True)
        orders = {"files": missing, "settings": settings, "jobs": min(jobs, len(missing))}
        with running(checkout, "comparison.side", "main") as side:
            side.communicate(json.dumps(orders))
    return [json.loads(path.read_text()) for path in paths]
