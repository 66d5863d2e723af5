"""Running recordings as the commands would, with one process for each core."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.pipeline import Output
from ckf_gait_ros.core.samples import ImuFrame
from ckf_gait_ros.io.calibration_file import load_calibration
from evaluation import cache, weights
from evaluation.people import person_of
from evaluation.recordings import Recording
from evaluation.scoring import compare
from evaluation.trial import Trial, outputs

WAYS = "live", "offline", "cold"  # cold is live with no calibration
_T = TypeVar("_T")


@dataclass(frozen=True)
class Runner:
    """The estimator sees the three sensor files, the height, and these settings."""

    settings: Mapping[str, object] = field(default_factory=dict)
    weights: Path | None = None
    fold_weights: Mapping[str, Path] = field(default_factory=dict)
    """By person; they take the place of `weights`."""
    cache: Path | None = None
    keep_cache: bool = False
    """Use cached calibrations and frames even if the code has changed since."""
    jobs: int = 1
    thighs: tuple[str, ...] = ()
    """The sides whose thigh sensors the estimator sees as well."""

    def map(self, function: Callable[..., _T], items: Sequence[Any], *more: Any) -> list[_T]:
        """`function(self, item, *more)` for each item, with the observer's weights for it."""
        call = partial(self._call, function, more)
        if min(self.jobs, len(items)) <= 1:
            return list(map(call, items))
        with ProcessPoolExecutor(min(self.jobs, len(items))) as pool:
            return list(pool.map(call, items))

    def _call(self, function: Callable[..., _T], more: tuple[Any, ...], item: Any) -> _T:
        with weights.using(
            self._weights_for(item) if isinstance(item, Recording) else self.weights
        ):
            return function(self, item, *more)

    def _weights_for(self, recording: Recording) -> Path | None:
        return self.fold_weights.get(person_of(recording.name), self.weights)

    def config(self, recording: Recording) -> Config:
        return recording.config(self.settings)

    def frames(self, recording: Recording, hindsight: bool = False) -> list[ImuFrame]:
        """From the synchroniser. With `hindsight`, the clocks are mended from the start."""
        sync = self.config(recording).sync
        read = partial(recording.frames, sync, hindsight, self.thighs)
        if self.cache is None:
            return read()
        key = cache.digest(recording.sensor_files, repr((sync, hindsight, self.thighs)))
        return cache.frames(self.cache / f"{recording.name}-{key}.pickle", read, self.keep_cache)

    def calibration(self, recording: Recording) -> Calibration:
        """From the walk that about.yaml names; else the true one, if it has one; else its own."""
        walk = recording.calibration_walk
        if walk is None:
            return load_calibration(recording.folder / "true_calibration.yaml")
        config, other_weights = self.config(recording), self._weights_for(recording)

        def calibrate() -> Calibration:
            with weights.using(other_weights):
                return offline.calibrate(self.frames(walk, hindsight=True).copy, config)

        if self.cache is None:
            return calibrate()
        files = [*walk.sensor_files, *filter(None, [other_weights])]
        given = config.body.height_m, sorted(self.settings.items()), self.thighs
        key = cache.digest(files, repr(given))
        return cache.calibration(self.cache / f"{walk.name}-{key}", calibrate, self.keep_cache)

    def outputs(self, recording: Recording, way: str = "live") -> Iterable[Output]:
        config = self.config(recording)
        calibration = None if way == "cold" else self.calibration(recording)
        return outputs(self.frames(recording, way == "offline"), config, calibration, way)

    def trial(self, recording: Recording, way: str = "live") -> Trial:
        return Trial.of(self.outputs(recording, way))

    def rows(self, recording: Recording, way: str = "live") -> pd.DataFrame:
        """Compared with its reference. Nothing is valid in a recording that is refused."""
        try:
            trial = self.trial(recording, way)
        except GaitError as error:
            print(f"{recording.name} counts as not valid: {error}", file=sys.stderr)
            trial = None
        return compare(recording, trial)
