"""What one knee's encoder adds, how its faults end, and what a motor's vibration costs.

    python benchmarks/encoders.py [--data FOLDER] [--built FOLDER] [--folds FOLDER] [--only PART]

The encoder is made from the reference, and the vibration is simulated; see docs/encoders.md.
"""

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

import _braces as braces
import _sessions as sessions
import _trials as trials
import _upsets as upsets
import numpy as np
import pandas as pd
from support.tables import print_table
from therapy import add_data_arguments, places_from, weights_without

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import SIDES
from ckf_gait_ros.sim.device import Device

SETS = ("tug_*", "uiprmd_*", "nikon_*stairs*")
VIBRATIONS = (0.0, 20.0), (1.0, 20.0), (3.0, 20.0), (3.0, 45.0), (3.0, 80.0)


def pairs(folder: Path, folds: Path | None) -> list[pd.DataFrame]:
    """Without and with an encoder, on each leg in turn."""
    with weights_without(folder, folds):
        runs = [braces.pair(folder, side) for side in SIDES]
    return [pd.concat(each, ignore_index=True) for each in zip(*runs, strict=True)]


def set_row(name: str, runs: list[list[pd.DataFrame]]) -> Iterator[str]:
    yield f"`{name}`"
    for each in zip(*runs, strict=True):
        rows = pd.concat(each, ignore_index=True)
        knee, hip, _, wrong, *_ = sessions.figures(rows)
        yield f"{knee:.2f}° / {hip:.2f}°, {100 * rows.valid.mean():.1f} %, {wrong:.1f} %"


def walk_errors(folder: Path) -> np.ndarray:
    """Without and with: the other knee's and the hips' RMSE in walking, and the valid share."""
    found = []
    for side in SIDES:
        for rows in braces.pair(folder, side):
            rows = rows[
                (rows.walking != 0) & (rows.time >= trials.SCORED_FROM_S.get(folder.name, 0))
            ]
            spread = rows.loc[rows.valid, sessions.ANGLES].std(ddof=0)
            found.append((spread.iloc[:2].mean(), spread.iloc[2:].mean(), 100 * rows.valid.mean()))
    return np.nanmean(np.reshape(found, (2, 2, 3)), axis=0)


def shaken_errors(folder: Path) -> np.ndarray:
    """For each of `VIBRATIONS`, through the synchroniser, and calibrated while shaken."""
    config, reference, found = trials.config_for(folder), trials.reference_of(folder), []
    for size, rate_hz in VIBRATIONS:
        device = Device(vibration_m_s2=size, vibration_hz=rate_hz)
        frames = upsets.shaken(sessions.frames_of(folder), device)
        pipeline = Pipeline(config, offline.calibrate(frames.copy, config))
        samples = (each for frame in frames for each in enumerate(frame.samples))
        trial = trials.Trial.of(output for each in samples for output in pipeline.push(*each))
        found.append((*trial.walking(reference), pipeline.tracker.calibration.standing_seen))
    return np.array(found)


def main() -> None:
    parts = ("sets", "walks", "vibration")
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_data_arguments(parser)
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    args = parser.parse_args()
    places = places_from(parser, args)
    walks = [args.data / "recordings" / name for name in trials.WITH_REFERENCE]
    with ProcessPoolExecutor() as pool:
        if "sets" in args.only:
            found = {name: sorted(f for place in places for f in place.glob(name)) for name in SETS}
            print_table(
                ("Other knee / hips, valid, wrong", "Without", "With"),
                (
                    set_row(name, list(pool.map(pairs, folders, repeat(args.folds))))
                    for name, folders in found.items()
                    if folders
                ),
            )
        if "walks" in args.only:
            errors = np.array(list(pool.map(walk_errors, walks)))
            named = zip(
                (*trials.WITH_REFERENCE, "mean"), (*errors, errors.mean(axis=0)), strict=True
            )
            print_table(
                ("Offset removed, valid", "Without", "With"),
                (
                    (name, *(f"{k:.2f}° / {h:.2f}°, {v:.1f} %" for k, h, v in e))
                    for name, e in named
                ),
            )
        if "vibration" in args.only:
            shaken = np.array(list(pool.map(shaken_errors, walks)))
            worse = (shaken - shaken[:, :1])[..., :2].max(axis=(0, 2))
            print_table(
                ("Vibration", "Knee / hip", "Most added", "Valid", "Standing seen"),
                (
                    (
                        f"{size:g} m/s² at {rate_hz:g} Hz" if size else "None",
                        "{:.1f}° / {:.1f}°".format(*each[:, :2].mean(axis=0)),
                        f"{added:.1f}°",
                        f"{100 * each[:, 2].mean():.1f} % (least {100 * each[:, 2].min():.1f} %)",
                        f"{each[:, 3].sum():.0f} of {len(each)}",
                    )
                    for (size, rate_hz), each, added in zip(
                        VIBRATIONS, shaken.swapaxes(0, 1), worse, strict=True
                    )
                ),
            )


if __name__ == "__main__":
    main()
