"""One side of the comparison: it runs recordings with whichever package is on the path.

A release runs this file too. So it, and all that it imports, may use only what the last release
made public. It reads its orders as JSON, and writes each recording's results to a file.
"""

import functools
import json
import os
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.pipeline import Output, Pipeline
from ckf_gait_ros.core.samples import SIDES, ImuFrame
from ckf_gait_ros.io.calibration_file import load_calibration
from ckf_gait_ros.io.frames import Frames
from evaluation.recordings import Recording
from evaluation.scoring import compare, figures
from evaluation.trial import Trial
from support.checkout import check_imported_from


def ways_of(recording: Recording) -> list[str]:
    """Virtual clips are run only live, as many have no walking to calibrate on."""
    real, thighs = recording.kind == "real", recording.thigh_folder is not None
    return ["live", *["cold", "offline"] * real, *["thighs"] * thighs]


@functools.lru_cache(maxsize=1)
def _with_hindsight(
    recording: Recording, config: Config, thighs: tuple[str, ...]
) -> tuple[list[ImuFrame], list[str]]:
    frames = Frames(recording.opened(thighs), config.sync, hindsight=True)
    return list(frames()), frames.warnings


@functools.cache
def _calibrated_on(walk: Recording, config: Config, thighs: tuple[str, ...]) -> Calibration:
    return offline.calibrate(_with_hindsight(walk, config, thighs)[0].copy, config)


def _calibration(recording: Recording, config: Config, thighs: tuple[str, ...]) -> Calibration:
    if walk := recording.calibration_walk:
        return _calibrated_on(walk, config, thighs)
    return load_calibration(recording.folder / "true_calibration.yaml")


def _outputs(
    recording: Recording, config: Config, way: str, warnings: list[str]
) -> Iterator[Output]:
    """Cold, sample by sample as in the nodes. The other ways are those of `ckf-gait process`."""
    thighs = SIDES if way == "thighs" else ()
    calibration = None if way == "cold" else _calibration(recording, config, thighs)
    if way == "offline":
        aligned, told = _with_hindsight(recording, config, thighs)
        warnings += told
        yield from offline.process(aligned.copy, config, calibration, warnings.append)
        return
    pipeline = Pipeline(config, calibration)
    if way == "cold":
        for reading in recording.opened().samples():
            yield from pipeline.push(*reading)
    else:
        frames = Frames(recording.opened(thighs), config.sync)
        yield from pipeline.run(frames())
        warnings += frames.warnings
    warnings += pipeline.take_notices()


def result(recording: Recording, config: Config, way: str) -> dict[str, Any]:
    """The figures and the warnings. Nothing is valid in a recording that is refused."""
    warnings: list[str] = []
    try:
        trial = Trial.of(_outputs(recording, config, way, warnings))
        found = {"valid": 100 * trial.valid.mean(), "alarm": 100 * trial.alarm.mean()}
    except GaitError as error:
        trial, found = None, {"valid": 0.0}
        warnings.append(f"refused: {error}")
    if recording.reference_file:
        rows = compare(recording, trial)
        # Where no knee moves, no frame is due, and the valid share stays that of all frames.
        found = figures(rows)._asdict() | ({} if rows.due.any() else found)
    said = (text.replace(str(recording.folder.parent) + os.sep, "") for text in warnings)
    return {"figures": found, "warnings": list(dict.fromkeys(said))}


def _write_results(settings: dict[str, object], folder: str, file: str) -> None:
    recording, path = Recording(Path(folder)), Path(file)
    config = recording.config(settings)
    results = {way: result(recording, config, way) for way in ways_of(recording)}
    check_imported_from(Path.cwd())
    scratch = path.with_suffix(f".{os.getpid()}")
    scratch.write_text(json.dumps(results))
    scratch.replace(path)


def main() -> None:
    orders = json.load(sys.stdin)
    files, write = orders["files"], functools.partial(_write_results, orders["settings"])
    with ProcessPoolExecutor(orders["jobs"]) as pool:
        for count, _ in enumerate(pool.map(write, files, files.values()), 1):
            if sys.stderr.isatty():
                print(f"{count} of {len(files)}", end="\r", file=sys.stderr)
