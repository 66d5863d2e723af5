"""What a frame of the estimator costs, beside another checkout of this package.

    python benchmarks/frame_cost.py OTHER [--repeats 5]

Compile OTHER first, with its scripts/build_kernels.py. Both take the same simulated motion at
100 Hz, in turn, and each one's least CPU time counts.
"""

import argparse
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

from support.tables import print_table

ROOT = Path(__file__).resolve().parents[1]
CASES = "Walking", "Sitting, after a walk", "At rest from the start", "Changing posture"


def measure() -> None:
    """Print the seconds for a frame in each case, with whichever package is on the path."""
    from ckf_gait_ros.core.config import Config
    from ckf_gait_ros.core.pipeline import Pipeline
    from ckf_gait_ros.sim.activities import Sit, Squat, Stand, Walk
    from ckf_gait_ros.sim.wearer import simulate

    walk = [Stand(1.0), Walk(3.0)]
    for script in ([*walk, Walk(37.0)], [*walk, Sit(35.0)], [Stand(40.0)], walk + [Squat()] * 12):
        run = simulate(script)
        frames, update = list(run.frames()), Pipeline(Config(), run.calibration).update
        for frame in frames[:-3000]:
            update(frame)
        start = time.process_time()
        for frame in frames[-3000:]:
            update(frame)
        print((time.process_time() - start) / 3000)


def with_thighs() -> list[float]:
    """The seconds for a frame of walking with none, one and two thigh sensors."""
    from ckf_gait_ros.core.pipeline import Pipeline
    from ckf_gait_ros.core.samples import LEFT_THIGH, SIDES
    from ckf_gait_ros.sim.activities import Stand, Walk
    from ckf_gait_ros.sim.wearer import simulate
    from support import thighs

    run, seconds = simulate([Stand(1.0), Walk(40.0)]), []
    calibration = replace(run.calibration, thigh_mountings=thighs.TRUE_MOUNTINGS)
    rows = list(zip(run.frames(), *(thighs.thigh_samples(run, s) for s in range(2)), strict=True))
    for count in range(3):
        pipeline = Pipeline(thighs.with_thighs(*SIDES[:count]), calibration)
        for part in rows[:-3000], rows[-3000:]:
            start = time.process_time()
            for row in part:
                for side in range(count):
                    pipeline.push(LEFT_THIGH + side, row[1 + side])
                pipeline.update(row[0])
        seconds.append((time.process_time() - start) / 3000)
    return seconds


def seconds_a_frame(checkout: Path) -> list[float]:
    path = os.pathsep.join(map(str, (checkout, ROOT / "benchmarks")))
    output = subprocess.check_output(
        [sys.executable, "-c", "import frame_cost; frame_cost.measure()"],
        cwd=checkout,
        env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
    )
    return [float(line) for line in output.split()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, metavar="OTHER", help="the other checkout")
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    for checkout in (ROOT, args.other):
        if not any(checkout.glob("ckf_gait_ros/core/coupled/*.so")):
            parser.error(f"{checkout} has no compiled kernels")
    rounds = [
        seconds_a_frame(ROOT) + seconds_a_frame(args.other.resolve()) for _ in range(args.repeats)
    ]
    best = [min(times) for times in zip(*rounds, strict=True)]
    print_table(
        ("`Pipeline.update`", "µs", "The other's µs", "Ratio"),
        (
            (case, f"{1e6 * ours:.1f}", f"{1e6 * theirs:.1f}", f"{ours / theirs:.2f}")
            for case, ours, theirs in zip(CASES, best, best[len(CASES) :], strict=False)
        ),
    )
    none, one, both = map(min, zip(*(with_thighs() for _ in range(args.repeats)), strict=True))
    print(f"One thigh sensor costs {one / none:.2f} times as much, and two {both / none:.2f}.")


if __name__ == "__main__":
    main()
