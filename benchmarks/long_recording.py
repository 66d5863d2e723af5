"""Time and peak memory of `ckf-gait process` as a simulated recording grows. Linux only.

    python benchmarks/long_recording.py [--hours 8] [--mode offline] [--bag ros1]

It runs a hundredth, a tenth and the whole of the length. Eight hours need 3 GB of disk, or 6 GB
with --bag.
"""

import argparse
import json
import tempfile
from pathlib import Path

from support.laps import HEIGHT_M, RATE_HZ, run_command, simulate_lap, write_laps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, default=8.0)
    parser.add_argument("--mode", choices=("offline", "live"), default="offline")
    parser.add_argument("--bag", choices=("mcap", "sqlite3", "ros1"), help="read from this format")
    args = parser.parse_args()
    lap = simulate_lap()
    print(f"Simulated walking at {RATE_HZ} Hz, --mode {args.mode}, from {args.bag or 'CSV'}.\n")
    print(
        "| Hours | CPU (s) | Against the row above | µs a frame | Peak (MB) | Valid | Report (MB) |"
    )
    print("| --- " * 7 + "|")
    before = None
    for hours in (args.hours / 100, args.hours / 10, args.hours):
        frames = round(hours * 3600 * RATE_HZ)
        with tempfile.TemporaryDirectory() as scratch:
            source, out = write_laps(lap, Path(scratch, "laps"), frames), Path(scratch, "out")
            if args.bag:
                run_command("convert", source, "--out", Path(scratch, "bag"), "--format", args.bag)
                source = Path(scratch, "bag")
            cost = run_command(
                "process", source, "--out", out, "--mode", args.mode, "--height", HEIGHT_M
            )
            valid = json.loads((out / "summary.json").read_text())["valid_share"]
            report_mb = (out / "report.html").stat().st_size / 1e6
        growth = f"{cost.cpu_s / before.cpu_s:.1f}×" if before else ""
        print(
            f"| {hours:g} | {cost.cpu_s:.1f} | {growth} | {cost.cpu_s / frames * 1e6:.0f} "
            f"| {cost.peak_mb:.0f} | {valid:.0%} | {report_mb:.1f} |",
            flush=True,
        )
        before = cost


if __name__ == "__main__":
    main()
