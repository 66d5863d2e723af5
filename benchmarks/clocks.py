"""Real walks with one sensor's clock made wrong, and all recordings with their clocks as they are.

python benchmarks/clocks.py [--data FOLDER] [--built FOLDER] [--only PART]
"""

import argparse
import heapq
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import _trials as trials
import numpy as np
from support.tables import print_table
from therapy import add_data_arguments, places_from

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import INITIAL_CONTACT, SENSORS, ImuFrame
from ckf_gait_ros.io.frames import Frames
from ckf_gait_ros.io.inputs import Input, Reading
from ckf_gait_ros.io.recording import Recording, open_recording

WALKS = (
    *("kuopio_walk", "neura_s02_ankle", "parkinson_pt6_visit50", "stroke_02", "stroke_03"),
    *("palermo_walk", "tug_fs1", "lecture_walk"),
)
LONGEST_S = 40.0
Clock = tuple[str, Sequence[float], Sequence[float]]  # in words; each sensor's lead, and its skew
EVEN = (0.0, 0.0, 0.0)
OFFLINE: Sequence[Clock] = (
    ("Left 0.12 s behind", (0.0, -0.12, 0.0), EVEN),
    ("Pelvis 0.3 s ahead", (0.3, 0.0, 0.0), EVEN),
    ("Left 8.4 s ahead, right 2.1 s behind", (0.0, 8.4, -2.1), EVEN),
    ("Right 1 % fast", EVEN, (0.0, 0.0, 0.01)),
)
LIVE: Sequence[Clock] = (
    ("Left 0.06 s ahead", (0.0, 0.06, 0.0), EVEN),
    ("Left 0.12 s behind", (0.0, -0.12, 0.0), EVEN),
    ("Pelvis 0.15 s behind", (-0.15, 0.0, 0.0), EVEN),
    ("Right 0.3 s ahead", (0.0, 0.0, 0.3), EVEN),
    ("Left 1.5 s behind", (0.0, -1.5, 0.0), EVEN),
)


class Misclocked(Input):
    """Frames as three loggers with clocks of their own would have stamped them."""

    def __init__(self, frames: Sequence[ImuFrame], leads_s=EVEN, skews=EVEN) -> None:
        super().__init__(Path("misclocked"))
        self._frames, self._clocks = frames, list(zip(leads_s, skews, strict=True))

    def samples(self, sources: Sequence[str], offsets_ns: Sequence[int] = ()) -> Iterator[Reading]:
        def stream(sensor: int, lead_s: float, skew: float) -> Iterator[Reading]:
            for frame in self._frames:
                drift_ns = skew * (frame.stamp_ns - self._frames[0].stamp_ns)
                stamp_ns = frame.stamp_ns + round(1e9 * lead_s + drift_ns)
                yield sensor, frame.samples[sensor]._replace(stamp_ns=stamp_ns), None

        streams = (stream(sensor, *clock) for sensor, clock in enumerate(self._clocks))
        return heapq.merge(*streams, key=lambda reading: reading[1].stamp_ns)

    def frames(self, *, hindsight: bool) -> Frames:
        return Frames(Recording(self, SENSORS), hindsight=hindsight)


def differences_deg(trial: trials.Trial, clean: trials.Trial) -> np.ndarray:
    """Of the four flexion angles, at each of the trial's frames; NaN unless both are valid."""
    angles = trial.motion.angles - clean.motion.at(trial.motion.time_s).angles
    return np.degrees(angles[:, trials.FLEXION])


def rms(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else np.nan


def _walk(folder: Path) -> list[ImuFrame]:
    frames = trials.read_frames(folder)
    return [each for each in frames if each.stamp_ns - frames[0].stamp_ns < LONGEST_S * 1e9]


def mended(folder: Path) -> list[tuple[float, float]]:
    """For each of `OFFLINE`: the RMS difference from the clean result, and the valid share."""
    frames, config, rows = _walk(folder), trials.config_for(folder), []
    clean = trials.smoothed(frames, config)
    for _, leads_s, skews in OFFLINE:
        try:
            aligned = list(Misclocked(frames, leads_s, skews).frames(hindsight=True)())
            trial = trials.smoothed(aligned, config)
        except GaitError:
            rows.append((np.nan, 0.0))
            continue
        # With both shanks off, the pelvis's clock is the one that is kept.
        rows.append((rms(differences_deg(trial, clean)), trial.valid.mean()))
    return rows


def followed(folder: Path) -> list[tuple[float, float, float]]:
    """For each of `LIVE`: the strides until it is named; then the difference and valid share."""
    frames, config, rows = _walk(folder), trials.config_for(folder), []
    calibration = offline.calibrate(frames.copy, config)
    clean = trials.Trial.of(Pipeline(config, calibration).run(frames))
    landings_s = [e.stamp_ns * 1e-9 for e in clean.events if e.kind == INITIAL_CONTACT]
    for _, leads_s, _ in LIVE:
        pipeline, outputs, named_s = Pipeline(config, calibration), [], np.inf
        for reading in Misclocked(frames, leads_s).samples(SENSORS):
            outputs += pipeline.push(*reading)
            if any("clock" in each for each in pipeline.synchronizer.take_notices()):
                named_s = min(named_s, outputs[-1].frame.stamp_ns * 1e-9)
        trial = trials.Trial.of(outputs)
        after = trial.motion.time_s > (named_s if np.isfinite(named_s) else landings_s[0])
        strides = np.searchsorted(landings_s, named_s) / 2 if np.isfinite(named_s) else np.nan
        errors = differences_deg(trial, clean)
        rows.append((strides, rms(errors[after]), trial.valid[after].mean()))
    return rows


def touched(folder: Path) -> list[str]:
    """What was said of a recording's own clocks, live or with hindsight."""
    said = []
    for hindsight in (False, True):
        frames = Frames(open_recording(folder), hindsight=hindsight)
        try:
            sum(1 for _ in frames())
        except GaitError as error:
            said.append(str(error))
        said += [f"{folder.name}: {each}" for each in frames.warnings if "clock" in each]
    return said


def main() -> None:
    parts = ("offline", "live", "right")
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_data_arguments(parser)
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    parser.add_argument("--each", action="store_true", help="also print each walk's figures")
    args = parser.parse_args()
    folders = [f.parent for place in places_from(parser, args) for f in place.glob("*/pelvis.csv")]
    walks = sorted(folder for folder in folders if folder.name in WALKS)

    def measured(measure) -> np.ndarray:
        found = np.array(list(pool.map(measure, walks)))
        for walk, rows in zip(walks, found, strict=True) if args.each else ():
            print(f"{walk.name:22}", *(np.round(row, 2) for row in rows))
        return found.swapaxes(0, 1).swapaxes(1, 2)

    with ProcessPoolExecutor() as pool:
        if "offline" in args.only:
            print_table(
                ("Offline", "Mended", "From the clean result: median (worst)", "Valid: least"),
                (
                    (
                        words,
                        f"{np.isfinite(errors).sum()} of {len(errors)}",
                        f"{np.nanmedian(errors):.1f}° ({np.nanmax(errors):.1f}°)",
                        f"{100 * valid[valid > 0].min():.0f} %",
                    )
                    for (words, *_), (errors, valid) in zip(OFFLINE, measured(mended), strict=True)
                ),
            )
        if "live" in args.only:
            print_table(
                ("Live", "Named", "Strides: median (most)", "Then: from clean", "Then: valid"),
                (
                    (
                        words,
                        f"{np.isfinite(strides).sum()} of {len(strides)}",
                        f"{np.nanmedian(strides):.1f} ({np.nanmax(strides):.1f})",
                        f"{np.nanmedian(errors):.1f}° (worst {np.nanmax(errors):.1f}°)"
                        if np.isfinite(errors).any()
                        else "",
                        f"{100 * valid.mean():.0f} %",
                    )
                    for (words, *_), (strides, errors, valid) in zip(
                        LIVE, measured(followed), strict=True
                    )
                ),
            )
        if "right" in args.only:
            said = [each for found in pool.map(touched, folders) for each in found]
            print(f"{len(said)} clocks were doubted in {len(folders)} recordings", *said, sep="\n")


if __name__ == "__main__":
    main()
