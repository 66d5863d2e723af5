"""The tables for chairs, exercises, stairs, restarts and the activity.

    python benchmarks/therapy.py [--data FOLDER] [--built FOLDER] [--folds FOLDER]

The virtual recordings are made from motion that the shipped observer was trained on. With
--folds, each is run with weights that never saw its person; missing weights are trained first.
"""

import argparse
import contextlib
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import _sessions as sessions
import _trials as trials
import _upsets as upsets
import numpy as np
import pandas as pd
from _activity_labels import right_shares
from support.tables import print_table

from ckf_gait_ros.core import offline
from ckf_gait_ros.core._observer import network
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.wearer import simulate

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT))

from training.sources import FOLDS  # noqa: E402

# Recordings, and the way they are run.
ROWS = (
    ("tug_*", "live"),
    ("tug_*", "offline"),
    ("tug_*", "cold"),
    ("qmt_*", "live"),
    ("palermo_walk", "live"),
    ("dot_walk_*", "live"),
    ("dot_cycle_*", "live"),
    ("lecture_walk", "live"),
    ("lecture_run", "live"),
    ("uiprmd_*", "live"),
    ("cmumocap_*", "live"),
    ("nikon_*stairs*", "live"),
    ("child_*", "live"),
)
_WAYS = {"live": "", "offline": ", offline", "cold": ", no calibration"}
_IMPAIRED = {"stiff knee": {"stiff_knee": 1.0}, "crouch of 35°": {"crouch_deg": 35.0}}


def fold_of(folder: Path) -> str | None:
    return next((fold for fold, people in FOLDS.items() if folder.name.startswith(people)), None)


@contextlib.contextmanager
def weights_without(folder: Path, folds: Path | None) -> Iterator[None]:
    """The observer as trained without this recording's person."""
    shipped, fold = network.WEIGHTS, fold_of(folder)
    network.WEIGHTS = folds / f"{fold}.npz" if folds and fold else shipped
    try:
        yield
    finally:
        network.WEIGHTS = shipped


def train_missing(folds: Path, motions: Path) -> None:
    folds.mkdir(parents=True, exist_ok=True)
    for fold in FOLDS:
        if not (out := folds.resolve() / f"{fold}.npz").exists():
            command = ["-m", "training", motions.resolve(), "--fold", fold, "--out", out]
            subprocess.run([sys.executable, *command], cwd=ROOT, check=True, stdout=sys.stderr)


def print_recordings(places: list[Path], folds: Path | None) -> None:
    table, live = [], []
    for pattern, way in ROWS:
        folders, runs = sorted(f for place in places for f in place.glob(pattern)), []
        if not folders:
            print(f"There is no {pattern}; see --built.", file=sys.stderr)
            continue
        for folder in folders:
            with weights_without(folder, folds):
                runs.append(sessions.run(folder, way))
        live += runs if way == "live" else []
        kind = sessions.about(folders[0]).get("kind", "real")
        kind += ", **trained on**" if fold_of(folders[0]) and not folds else ""
        knee, hip, *shares = sessions.figures(pd.concat(runs, ignore_index=True))
        cells = f"{knee:.1f}° / {hip:.1f}°", *(f"{share:.1f} %" for share in shares)
        table.append((f"`{pattern}`{_WAYS[way]}", kind, *cells))
    print_table(("Recordings", "Kind", "Error", "Valid", "Wrong", "Alarm", "2 SD"), table)
    print_table(
        ("Activity", "Seconds", "Right"),
        ((name, f"{s:.0f}", f"{p:.1f} %") for name, (s, p) in right_shares(live).iterrows()),
    )


def stroke_row(folder: Path) -> tuple[str, ...]:
    frames, config = trials.read_frames(folder), trials.config_for(folder)
    calibration = offline.calibrate(frames.copy, config)
    waits_s, peaks = np.transpose(list(upsets.restarts(frames, calibration, config)))
    on, off = (
        upsets.swing_peaks_deg(frames, calibration, config.updated({"coupled.observer": used}))
        for used in (True, False)
    )
    return (
        f"`{folder.name}`",
        f"{(peaks > 12.0).sum()} (worst {peaks.max():.0f}°)",
        f"{np.median(waits_s):.1f} s",
        f"{100 * upsets.faults(upsets.live(frames, None, config)).mean():.1f} %",
        f"{on.min():.1f}° / {off[on.argmin()]:.1f}°",
    )


def simulated_rows() -> Iterator[tuple[str, str, str]]:
    config = Config().updated({"body.height_m": 1.72})
    scripts = {
        name: [Stand(2.0), Walk(20.0, speed_m_s=0.8, **gait)] for name, gait in _IMPAIRED.items()
    }
    for name, script in (*scripts.items(), ("`exercises`", "exercises")):
        errors, valid = trials.simulated_errors(simulate(script), config)
        knee, share = np.sqrt(np.mean(errors[valid] ** 2)), valid[valid.argmax() :].mean()
        yield name, f"{knee:.1f}°", f"{100 * share:.1f} %"


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--data", type=Path, default=trials.DATA, help="holds activities/ and recordings/")
    add("--built", type=Path, help="the recordings that may not be stored")
    add("--folds", type=Path, help="a folder for each fold's weights")


def places_from(parser: argparse.ArgumentParser, args: argparse.Namespace) -> list[Path]:
    """The folders of recordings, once the weights that they need are there."""
    places = [args.data / "activities", args.data / "recordings", *filter(None, [args.built])]
    for place in places:
        if not place.is_dir():
            parser.error(f"{place} is not a folder of recordings")
    if args.folds:
        train_missing(args.folds, args.data / "motions")
    return places


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_data_arguments(parser)
    args = parser.parse_args()
    places = places_from(parser, args)
    print_recordings(places, args.folds)
    print_table(
        ("Recording", "Restarts over 12°", "Median wait", "Alarm", "Weak knee, on / off"),
        map(stroke_row, sorted(places[1].glob("stroke_*"))),
    )
    print_table(("Simulated", "Knee", "Valid"), simulated_rows())


if __name__ == "__main__":
    main()
