"""One step of the dense baseline, the paper's filter and both estimators, side by side.

    python benchmarks/filters.py [--seconds 20] [--repeats 7]

All take the same simulated walk at 100 Hz. The contenders run in turn, and each one's least CPU
time counts, so that a busy machine affects the ratios little.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads would count as CPU time

import argparse
import time

from dense_baseline import DenseFilter

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.paper import filter as kernel
from ckf_gait_ros.core.paper._first_pose import first_positions
from ckf_gait_ros.core.paper._inputs import FilterInputs
from ckf_gait_ros.core.step_detector import StepDetector
from ckf_gait_ros.core.tracker import Tracker
from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.wearer import simulate

DT_S = 0.01


def detected(config, calibration, frames):
    detector = StepDetector(config, calibration)
    return [(frame, detector.update(frame)[0]) for frame in frames]


def contenders(seconds):
    """For each name: a function that makes a fresh step function, and the steps' arguments."""
    walk = simulate([Stand(1.0), Walk(seconds)])
    calibration, frames = walk.calibration, list(walk.frames())
    paper, coupled = Config(estimator="paper"), Config(estimator="coupled")
    paper_rows = detected(paper, calibration, frames)
    inputs = FilterInputs(paper.paper, calibration, None)
    steps = [
        (DT_S, *inputs.update(frame, DT_S if frame.stamp_ns else 0.0), contacts.still)
        for frame, contacts in paper_rows
    ]
    start = (
        paper.paper,
        calibration.body,
        first_positions(calibration.body, steps[0][2], (0, 0, 0)),
    )
    return {
        "Dense NumPy baseline": (lambda: DenseFilter(*start).step, steps),
        "Paper's filter, `PaperFilter.step`": (lambda: kernel.PaperFilter(*start).step, steps),
        "Paper's estimator with VQF, `Tracker.update`": (
            lambda: Tracker(paper, calibration).update,
            paper_rows,
        ),
        "Coupled estimator, `Tracker.update`": (
            lambda: Tracker(coupled, calibration).update,
            detected(coupled, calibration, frames),
        ),
    }


def seconds_a_step(step, rows):
    start = time.process_time()
    for row in rows:
        step(*row)
    return (time.process_time() - start) / len(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=20.0, help="of walking")
    parser.add_argument("--repeats", type=int, default=7)
    args = parser.parse_args()
    if kernel.__file__.endswith(".py"):
        print("The kernels are not compiled; install the package to measure them.\n")
    runs = contenders(args.seconds)
    rounds = [
        [seconds_a_step(make(), rows) for make, rows in runs.values()] for _ in range(args.repeats)
    ]
    best = [min(times) for times in zip(*rounds, strict=True)]
    print("| One step | µs | Times faster than the baseline |\n| --- | --- | --- |")
    for name, seconds in zip(runs, best, strict=True):
        print(f"| {name} | {seconds * 1e6:.1f} | {best[0] / seconds:.1f} |")


if __name__ == "__main__":
    main()
