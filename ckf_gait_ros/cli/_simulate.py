"""`ckf-gait simulate`: a simulated recording, with its truth."""

import argparse
import os
import shutil
from pathlib import Path

from ckf_gait_ros.core.body import DEFAULT_HEIGHT_M
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io._atomic import hidden_beside
from ckf_gait_ros.sim.scenarios import SCENARIOS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    add(
        "--scenario",
        choices=SCENARIOS,
        default="demo",
        metavar="NAME",
        help=f"one of {', '.join(SCENARIOS)} (default: demo)",
    )
    add("--height", type=float, default=DEFAULT_HEIGHT_M, metavar="M", help="default: %(default)s")
    add("--sample-rate", type=float, default=100.0, metavar="HZ", help="default: %(default)s")
    add("--seed", type=int, default=0, help="picks the mounting, noise and steps (default: 0)")
    add(
        "--shank-share",
        type=float,
        default=0.2,
        metavar="SHARE",
        help="the shank sensors' place, from 0 at the ankle to 1 at the knee (default: 0.2)",
    )
    add("--acc-scale", type=float, default=1.0, metavar="SCALE", help="0.97 reads 3 %% low")
    add("--orientation", action="store_true", help="add the quaternions that a driver would give")
    add("--overwrite", action="store_true", help="replace the recording's files in DIR")


def main(args: argparse.Namespace) -> int:
    from ckf_gait_ros.sim.recording import FILES, write_recording
    from ckf_gait_ros.sim.sensors import Sensors
    from ckf_gait_ros.sim.wearer import simulate

    folder = Path(os.path.realpath(args.out))
    if folder.exists() and not folder.is_dir():
        raise GaitError(f"{args.out} is not a folder; give another --out")
    taken = [name for name in FILES if os.path.lexists(folder / name)]
    if taken and not args.overwrite:
        raise GaitError(
            f"{args.out / taken[0]} exists; give another --out, or --overwrite to replace it"
        )
    placed = {name: getattr(args, name) for name in ("shank_share", "acc_scale", "orientation")}
    simulation = simulate(
        args.scenario,
        height_m=args.height,
        rate_hz=args.sample_rate,
        seed=args.seed,
        sensors=Sensors(**placed),
    )
    folder.mkdir(parents=True, exist_ok=True)
    scratch = hidden_beside(folder / "recording")  # so that an interrupted run leaves no short file
    try:
        write_recording(
            simulation, scratch, {"scenario": args.scenario, "seed": args.seed, **placed}
        )
        for name in FILES:
            (scratch / name).replace(folder / name)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    print(
        f"Wrote {simulation.time_s[-1]:.0f} s of a simulated wearer ({args.scenario}) to {args.out}"
    )
    return 0
