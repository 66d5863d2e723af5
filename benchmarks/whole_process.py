"""What each added frame costs `ckf-gait process --mode live`, against the dense baseline.

    python benchmarks/whole_process.py [--minutes 10] [--repeats 3]

The whole is the difference in CPU time between a long and a short simulated recording, files and
report included. The stages are timed apart, on frames held in memory. Linux only.
"""

import argparse
import gc
import os
import tempfile
import time
from collections import deque
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from dense_baseline import DenseFilter

from ckf_gait_ros.core.config import ESTIMATORS, Config
from ckf_gait_ros.core.estimate import POINTS, SEGMENTS
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.streams.synchronizer import Synchronizer
from ckf_gait_ros.io.recording import open_recording
from ckf_gait_ros.io.results import ResultWriter
from support.laps import HEIGHT_M, RATE_HZ, run_command, simulate_lap, write_laps

_SHORT_FRAMES = 2 * 60 * RATE_HZ


def _timed(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def _baseline_s(lap) -> float:
    """One step of the dense filter, on the lap's true motion."""
    points = lap.positions[:, [POINTS.index(n) for n in ("pelvis", "left_ankle", "right_ankle")]]
    segments = [SEGMENTS.index(name) for name in ("pelvis", "left_shank", "right_shank")]
    velocities = np.gradient(points, axis=0) * RATE_HZ
    still = np.linalg.norm(velocities[:, 1:], axis=2) < 0.1
    inputs = (np.gradient(velocities, axis=0) * RATE_HZ, lap.orientations[:, segments], still)
    steps = list(zip(*(part[:2000].tolist() for part in inputs), strict=True))
    dense = DenseFilter(Config().paper, lap.calibration.body, points[0])
    return _timed(lambda: [dense.step(1 / RATE_HZ, *step) for step in steps])[0] / len(steps)


def _stages_s(folder: Path, out: Path) -> dict[str, float]:
    recording, config = open_recording(folder), Config().updated({"body.height_m": HEIGHT_M})
    gc.disable()  # `process` all but does, and it would walk through all that is held here
    reading, _ = _timed(lambda: deque(recording.samples(), maxlen=0))
    readings, push = list(recording.samples()), Synchronizer(config.sync).push
    aligning, frames = _timed(lambda: [frame for item in readings for frame in push(*item)])
    estimating, outputs = _timed(lambda: list(map(Pipeline(config).update, frames)))
    with ResultWriter(out) as writer:
        writing, _ = _timed(lambda: deque(map(writer.add, outputs), maxlen=0))
    gc.enable()
    stages = {
        "reading three CSV files": reading,
        "aligning and screening": aligning,
        "steps and the default estimator": estimating,
        "writing four CSV files": writing,
    }
    return {f"Stage: {name}": cost / len(frames) for name, cost in stages.items()}


def _added_frame_s(short: Path, long: Path, added: int, estimator: str, out: Path) -> float:
    flags = ("--mode", "live", "--estimator", estimator, "--height", HEIGHT_M, "--overwrite")
    costs = [run_command("process", folder, "--out", out, *flags).cpu_s for folder in (short, long)]
    return (costs[1] - costs[0]) / added


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=float, default=10.0, help="how much longer the long is")
    parser.add_argument("--repeats", type=int, default=3, help="the median is given")
    args = parser.parse_args()
    lap, added, runs = simulate_lap(), round(args.minutes * 60 * RATE_HZ), []
    with tempfile.TemporaryDirectory() as scratch:
        short = write_laps(lap, Path(scratch, "short"), _SHORT_FRAMES)
        long = write_laps(lap, Path(scratch, "long"), _SHORT_FRAMES + added)
        out = Path(scratch, "out")
        for _ in range(args.repeats):
            run = {"Dense baseline, one step": _baseline_s(lap)}
            for name in ESTIMATORS:
                run[f"The whole, --estimator {name}"] = _added_frame_s(
                    short, long, added, name, out
                )
            runs.append(run | _stages_s(short, out))
    medians = {name: float(np.median([run[name] for run in runs])) for name in runs[0]}
    baseline = next(iter(medians.values()))
    print("| Simulated walking | µs a frame | Faster than the baseline |\n| --- | --- | --- |")
    for name, cost in medians.items():
        ratio = f"{baseline / cost:.1f}×" if name.startswith("The whole") else ""
        print(f"| {name} | {cost * 1e6:.1f} | {ratio} |")


if __name__ == "__main__":
    main()
