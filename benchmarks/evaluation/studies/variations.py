"""Real walks at other rates, with other mountings, and started at random."""

import numpy as np
import pandas as pd

from evaluation.alterations import variations
from evaluation.recordings import Recording, needed
from evaluation.running import Runner
from evaluation.scoring import Figures, compare, in_walking, pair, walking_rows
from evaluation.studies.walking import WITH_REFERENCE
from evaluation.trial import Trial, outputs
from support.tables import print_table

_CUTS, _STARTS = 4, 12
_CUT = "Cut to start at random in the walk, scored from 2 s on"


def _measure(
    runner: Runner, recording: Recording, draws: dict[str, np.ndarray]
) -> tuple[list[tuple[str, Figures]], list[float]]:
    """The variations' figures; and for each start, the strides from contact to valid output."""
    config, calibration = runner.config(recording), runner.calibration(recording)
    found = [
        (label, in_walking(compare(recording, Trial.self_calibrated(frames, config))))
        for label, frames in variations(recording.table(), (40, 60, 200), seed=1)
    ]
    frames = runner.frames(recording)
    whole = Trial.run(frames, config, calibration)
    time_s, contacts_s = walking_rows(compare(recording, whole)).time.values, whole.contacts_s()
    cuts, starts = np.split(draws[recording.name], [_CUTS])
    for start_s in time_s[0] - 2.0 + cuts * (time_s[len(time_s) // 2] - time_s[0]):
        trial = Trial.run(frames[np.searchsorted(whole.time_s, start_s) :], config, calibration)
        found.append((_CUT, in_walking(compare(recording, trial), start_s + 2.0)))
    stride_s, delays = np.median(contacts_s[2:] - contacts_s[:-2]), []
    for start_s in time_s[0] - 2.0 + starts * (time_s[-1] - time_s[0] - 2.0):
        later = outputs(frames[np.searchsorted(whole.time_s, start_s) :], config, calibration)
        valid_s = next((out.frame.stamp_ns * 1e-9 for out in later if out.estimate.valid), np.inf)
        delays.append((valid_s - contacts_s[contacts_s >= start_s][0]) / stride_s)
    return found, delays


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    walks = needed(recordings, *WITH_REFERENCE)
    cuts, starts = np.random.default_rng(0), np.random.default_rng(1)
    draws = {walk.name: np.r_[cuts.random(_CUTS), starts.random(_STARTS)] for walk in walks}
    found, delays = zip(*runner.map(_measure, walks, draws), strict=True)
    labels, scores = zip(*(score for walk in found for score in walk), strict=True)
    print_table(
        ("Variation", "Mean", "Worst", "Valid: mean", "Valid: least"),
        (
            (label, pair(s.mean()), pair(s.max()), *map("{:.1f} %".format, valid))
            for label, s in pd.DataFrame(scores).groupby(np.array(labels), sort=False)
            for valid in [s.valid.agg(["mean", "min"])]
        ),
    )
    strides = np.concatenate(delays)
    print(
        f"Of {len(strides)} starts in mid-walk, {100 * np.mean(strides <= 1):.1f} % were valid "
        f"within one stride of the first contact, and {100 * np.mean(strides <= 2):.1f} % within "
        f"two; the median was {np.median(strides):.1f} strides.\n"
    )
