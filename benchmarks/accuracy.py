"""The accuracy table for both estimators.

    python benchmarks/accuracy.py [--recordings FOLDER] [--variations] [--no-simulated]

Each recording gets the default parameters, its three sensor files and its height.
"""

import argparse
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import _trials as trials
import gait_events
import numpy as np
from _trials import WITH_REFERENCE, Trial, Walking
from support.tables import print_table

from ckf_gait_ros.analysis.reference import load_motion
from ckf_gait_ros.core import offline
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import INITIAL_CONTACT
from ckf_gait_ros.sim.wearer import simulate

ESTIMATORS = ("coupled", "paper")
_SIMULATED = {"long_sit": "ten minutes seated", "stairs": "stairs", "hour": "an hour of walking"}
_CUTS = 4


class Results:
    """One estimator on every recording."""

    def __init__(self, root: Path, estimator: str) -> None:
        self.root, self.estimator = root, estimator
        self.live: dict[str, Trial] = {}
        self.walking: dict[str, Walking] = {}
        self.offline: dict[str, Walking] = {}
        for folder in sorted(path for path in root.iterdir() if path.is_dir()):
            frames, config = trials.read_frames(folder), trials.config_for(folder, estimator)
            self.live[folder.name] = trials.live(frames, config)
            if folder.name in WITH_REFERENCE:
                reference = trials.reference_of(folder)
                self.walking[folder.name] = self.live[folder.name].walking(reference)
                self.offline[folder.name] = trials.smoothed(frames, config).walking(reference)

    def rows(self) -> Iterator[tuple[str, str]]:
        """Measure and figure."""
        walking = np.array(list(self.walking.values()))
        yield "Walking, live, offset removed: mean of eight", _pair(walking.mean(axis=0))
        yield "The worst of the eight", _pair(walking.max(axis=0))
        yield "Valid in walking: the least of the eight", _percent(walking[:, 2].min())
        yield "`neura_s02_ankle`, offset left in", self._whole("neura_s02_ankle")
        smoothed = np.mean(list(self.offline.values()), axis=0)
        yield "Walking, offline, offset removed: mean of eight", _pair(smoothed)
        yield (
            "All of `qmt_sit_and_fast_gait`, offset left in",
            self._whole("qmt_sit_and_fast_gait"),
        )
        yield from self._gait_rows()
        deviations = [
            100
            * trial.against(load_motion(self.root / name / "optical.csv")).distance_deviation[
                "pelvis"
            ]
            for name, trial in self.live.items()
            if name.startswith("neura")
        ]
        yield (
            "Travelled distance, the three `neura` walks",
            ", ".join(f"{d:+.1f} %" for d in deviations),
        )
        covered = [
            self.live[name].covered(trials.reference_of(self.root / name))
            for name in WITH_REFERENCE
        ]
        figure = (
            f"{_percent(np.mean(covered))} ({_percent(min(covered))} to {_percent(max(covered))})"
        )
        yield (
            "Errors within two stated deviations: mean (range)",
            "none stated" if math.isnan(sum(covered)) else figure,
        )
        impaired = [
            _valid_in_walking(trial)
            for name, trial in self.live.items()
            if name.startswith(("stroke", "parkinson"))
        ]
        yield "Valid in `stroke_*` and `parkinson_*`: the least", _percent(min(impaired))

    def _whole(self, name: str) -> str:
        reference, trial = trials.reference_of(self.root / name, walking=False), self.live[name]
        valid = trial.against(reference).valid_share
        return f"{_pair(trial.with_offset(reference))}, valid {_percent(valid)}"

    def _gait_rows(self) -> Iterator[tuple[str, str]]:
        scored = {
            self.root / n: t
            for n, t in self.live.items()
            if (self.root / n / "foot_events.csv").exists()
        }
        events = [
            gait_events.score_events(trial.events, folder) for folder, trial in scored.items()
        ]
        phases = [
            gait_events.score_phase(np.rint(trial.motion.time_s * 1e9), trial.phases, folder)
            for folder, trial in scored.items()
        ]
        delays = 1e3 * np.percentile(np.concatenate([score.delays_s for score in events]), [50, 95])
        yield (
            "Events: F1 within 150 ms, the least of five",
            f"{min(s.f1 for s in events):.3f}",
        )
        yield (
            "Events: median error, the worst of five",
            f"{1e3 * np.nanmax([s.median_error_s for s in events]):.0f} ms",
        )
        yield (
            "Events: published after, median / 95th percentile",
            "{:.0f} / {:.0f} ms".format(*delays),
        )
        yield (
            "Gait phase RMS, the worst of five",
            _percent(np.nanmax([s.rms for s in phases])),
        )


def simulated_rows(estimator: str) -> Iterator[tuple[str, str]]:
    config = Config().updated({"estimator": estimator, "body.height_m": 1.72})
    for scenario, label in _SIMULATED.items():
        errors, valid = trials.simulated_errors(simulate(scenario), config)
        quarters = np.array_split(np.where(valid[:, None], errors, np.nan), 4)
        whole, second, last = (_rms(part) for part in (errors[valid], quarters[1], quarters[3]))
        figure = f"{whole:.1f}° ({second:.1f}° → {last:.1f}°), valid {_percent(valid.mean())}"
        figure = figure.replace("nan°", "none valid")
        yield f"Simulated, {label}: knee (second → last quarter)", figure


def variations(root: Path) -> Iterator[tuple[str, list[Walking]]]:
    """The coupled estimator, live, on altered copies of the eight recordings."""
    changes = {
        "Resampled to 40 Hz": lambda table: gait_events.resampled(table, 40.0),
        "Resampled to 60 Hz": lambda table: gait_events.resampled(table, 60.0),
        "Resampled to 200 Hz": lambda table: gait_events.resampled(table, 200.0),
        "Sensor axes turned at random": lambda table: gait_events.remounted(table, 1),
        "Accelerometers 3 % low": lambda table: table * [1, 0.97, 0.97, 0.97, 1, 1, 1],
    }
    folders = [root / name for name in WITH_REFERENCE]
    for label, change in changes.items():
        scores = []
        for folder in folders:
            frames = gait_events.frames_of(change(gait_events.read_table(folder)))
            scores.append(
                trials.live(frames, trials.config_for(folder)).walking(trials.reference_of(folder))
            )
        yield label, scores
    yield "Cut to start at random in the walk, scored from 2 s on", list(_cuts(folders))


def _cuts(folders: Iterable[Path]) -> Iterator[Walking]:
    random = np.random.default_rng(0)
    for folder in folders:
        frames, time_s = trials.read_frames(folder), trials.reference_of(folder).time_s
        for start_s in random.uniform(time_s[0] - 2.0, time_s[len(time_s) // 2] - 2.0, _CUTS):
            start = next(i for i, frame in enumerate(frames) if frame.stamp_ns >= start_s * 1e9)
            trial = trials.live(frames, trials.config_for(folder), start)
            yield trial.walking(trials.reference_of(folder, from_s=start_s + 2.0))


def start_delays(root: Path) -> np.ndarray:
    """Strides from the first initial contact to the first valid frame, for starts in mid-walk."""
    random, delays = np.random.default_rng(1), []
    for folder in (root / name for name in WITH_REFERENCE):
        frames, time_s = trials.read_frames(folder), trials.reference_of(folder).time_s
        config = trials.config_for(folder)
        calibration = offline.calibrate(frames.copy, config)
        events = Trial.of(map(Pipeline(config, calibration).update, frames)).events
        contacts_s = np.array([e.stamp_ns * 1e-9 for e in events if e.kind == INITIAL_CONTACT])
        stride_s = np.median(contacts_s[2:] - contacts_s[:-2])
        for start_s in random.uniform(time_s[0] - 2.0, time_s[-1] - 4.0, 3 * _CUTS):
            later = (frame for frame in frames if frame.stamp_ns >= start_s * 1e9)
            estimates = (out.estimate for out in map(Pipeline(config, calibration).update, later))
            valid_s = next((e.stamp_ns * 1e-9 for e in estimates if e.valid), math.inf)
            delays.append((valid_s - contacts_s[contacts_s >= start_s][0]) / stride_s)
    return np.array(delays)


def _valid_in_walking(trial: Trial) -> float:
    """From the first initial contact to the last."""
    contacts = [event.stamp_ns * 1e-9 for event in trial.events if event.kind == INITIAL_CONTACT]
    time_s = trial.motion.time_s
    return float(trial.valid[(time_s >= contacts[0]) & (time_s <= contacts[-1])].mean())


def _rms(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else math.nan


def _pair(errors: Iterable[float]) -> str:
    return "{:.1f}° / {:.1f}°".format(*errors)


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    data = trials.DATA
    parser.add_argument("--recordings", type=Path, default=data / "recordings")
    parser.add_argument("--variations", action="store_true", help="also cut, resample and rotate")
    parser.add_argument("--no-simulated", action="store_true", help="skip the simulated rows")
    args = parser.parse_args()
    if not args.recordings.is_dir():
        parser.error(f"{args.recordings} is not a folder of recordings; pass --recordings")

    coupled, paper = results = [Results(args.recordings, name) for name in ESTIMATORS]
    columns = [
        [*r.rows(), *(() if args.no_simulated else simulated_rows(r.estimator))] for r in results
    ]
    print("Pairs are knee / hip flexion RMSE.\n")
    print_table(
        ("Measure", "Coupled", "Paper"),
        ((*ours, theirs[1]) for ours, theirs in zip(*columns, strict=True)),
    )
    print_table(
        ("Recording", "Coupled, live", "Valid", "Coupled, offline", "Paper, live"),
        (
            (
                f"`{name}`",
                _pair(live),
                _percent(live.valid),
                _pair(coupled.offline[name]),
                _pair(paper.walking[name]),
            )
            for name, live in coupled.walking.items()
        ),
    )
    if args.variations:
        print_table(
            ("Variation", "Mean", "Worst", "Valid: mean", "Valid: least"),
            (
                (
                    label,
                    _pair(s.mean(axis=0)),
                    _pair(s.max(axis=0)),
                    _percent(s[:, 2].mean()),
                    _percent(s[:, 2].min()),
                )
                for label, scores in variations(args.recordings)
                for s in [np.array(scores)]
            ),
        )
        delays = start_delays(args.recordings)
        print(
            f"Of {len(delays)} starts in mid-walk, {_percent(np.mean(delays <= 1))} were valid "
            f"within one stride of the first contact, and {_percent(np.mean(delays <= 2))} within "
            f"two; the median was {np.median(delays):.1f} strides."
        )


if __name__ == "__main__":
    main()
