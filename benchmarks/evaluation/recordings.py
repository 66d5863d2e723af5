"""Finding recordings, and reading their sensors and references."""

import functools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.parameters.sync import SyncParameters
from ckf_gait_ros.core.samples import (
    EVENT_KINDS,
    INITIAL_CONTACT,
    SENSORS,
    SIDES,
    TOE_OFF,
    ContactEvent,
    ImuFrame,
)
from ckf_gait_ros.io.frames import Frames
from ckf_gait_ros.io.recording import Recording as Opened
from ckf_gait_ros.io.recording import open_recording
from evaluation.people import ROLES, person_of

ANGLES = [f"{side}_{joint}_flexion_deg" for joint in ("knee", "hip") for side in SIDES]
_LOADED_N = 20.0
# foot_events.csv has the foot's fastest roll for toe-off, and plates are loaded this much longer.
_TOES_S = 0.04
# For the recordings whose names do not end in the activity and a number.
_ACTIVITIES = {
    "timed_up_and_go": ("tug_*",),
    "leg_cycling": ("dot_cycle_*",),
    "walk": ("child_*", "dot_walk_*", "neura_*", "parkinson_*", "stroke_*"),
}


@dataclass(frozen=True)
class Recording:
    """A folder with three sensor files, an about.yaml, and perhaps references."""

    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def role(self) -> str:
        return ROLES[person_of(self.name)]

    @property
    def kind(self) -> str:
        """Real, or virtual: optical motion with computed sensors."""
        return self.about.get("kind", "real")

    @property
    def activity(self) -> str:
        named = re.sub(r"_\d+$", "", self.name.removeprefix(f"{person_of(self.name)}_"))
        return next((key for key, names in _ACTIVITIES.items() if self.matches(*names)), named)

    @functools.cached_property
    def about(self) -> dict[str, Any]:
        return yaml.safe_load((self.folder / "about.yaml").read_text("utf-8"))

    @property
    def sensor_files(self) -> list[Path]:
        return [self.folder / f"{sensor}.csv" for sensor in SENSORS]

    @functools.cached_property
    def reference_file(self) -> Path | None:
        """Optical where that has all four angles, else the thigh sensors."""
        paths = (self.folder / name for name in ("optical.csv", "thigh_imus.csv"))
        whole = (p for p in paths if p.exists() and set(ANGLES) <= set(pd.read_csv(p, nrows=0)))
        return next(whole, None)

    @property
    def calibration_walk(self) -> "Recording | None":
        """The recording to calibrate on; None for a virtual clip that takes its true mounting."""
        if "calibrate_on" in self.about:
            return Recording(self.folder.with_name(self.about["calibrate_on"]))
        return None if (self.folder / "true_calibration.yaml").exists() else self

    def matches(self, *patterns: str) -> bool:
        return any(fnmatchcase(self.name, pattern) for pattern in patterns)

    @property
    def thigh_folder(self) -> Path | None:
        """The thighs' raw sensors lie apart, so that no estimator comes upon them."""
        places = (parent / "thighs" / self.name for parent in self.folder.parents[:2])
        return next((place for place in places if place.is_dir()), None)

    def config(self, settings: Mapping[str, object]) -> Config:
        return Config().updated({"body.height_m": self.about.get("height_m") or 0.0, **settings})

    def opened(self, thighs: Sequence[str] = ()) -> Opened:
        """With the thigh sensors of these sides."""
        named = {f"{side}_thigh": str(self.thigh_folder / f"{side}_thigh.csv") for side in thighs}
        return open_recording(self.folder, **named)

    def frames(
        self,
        sync: SyncParameters | None = None,
        hindsight: bool = False,
        thighs: Sequence[str] = (),
    ) -> list[ImuFrame]:
        return list(Frames(self.opened(thighs), sync, hindsight=hindsight)())

    def table(self) -> np.ndarray:
        """The samples as (sensor, row, column), with the columns time, acc and gyr."""
        return np.array(
            [np.loadtxt(p, delimiter=",", skiprows=1, usecols=range(7)) for p in self.sensor_files]
        )

    def reference(self) -> pd.DataFrame:
        table = pd.read_csv(self.reference_file)
        return table.dropna(subset=ANGLES, how="all").reset_index(drop=True)

    def foot_events(self) -> list[ContactEvent]:
        """Those of the IMUs on the feet; none where the recording has no such sensors.

        They tell which steps there are. Only `plate_events` tells when, to better than 30 ms.
        """
        if not (path := self.folder / "foot_events.csv").exists():
            return []
        return [
            ContactEvent(ns, SIDES.index(row.side), EVENT_KINDS.index(row.event), ns)
            for row in pd.read_csv(path).itertuples()
            for ns in [round((row.time + _TOES_S * (row.event == "toe_off")) * 1e9)]
        ]

    def plate_events(self) -> list[ContactEvent]:
        """Where a force plate's reading crosses 20 N; none where the recording has no forces."""
        if not (path := self.folder / "forces.csv").exists():
            return []
        table = pd.read_csv(path)
        between_ns = (table.time.rolling(2).mean() * 1e9).round()
        events = []
        for side, name in enumerate(SIDES):
            force = table[f"{name}_vertical_n"]
            change = (force > _LOADED_N).astype(float).where(force.notna()).diff()
            for kind, sign in ((INITIAL_CONTACT, 1), (TOE_OFF, -1)):
                stamps = map(int, between_ns[change == sign])
                events += [ContactEvent(ns, side, kind, ns) for ns in stamps]
        return sorted(events)


def matching(recordings: Iterable[Recording], *patterns: str) -> list[Recording]:
    return [each for each in recordings if each.matches(*patterns)]


def needed(recordings: Iterable[Recording], *patterns: str) -> list[Recording]:
    """Those that match, of which there must be at least one."""
    if chosen := matching(recordings, *patterns):
        return chosen
    raise GaitError(f"this study needs a recording that matches one of {', '.join(patterns)}")


def find(places: list[Path], patterns: list[str], roles: Collection[str]) -> list[Recording]:
    """The recordings of people in these roles. They are chosen by name, so no other is opened."""
    for place in places:
        if not place.is_dir():
            raise GaitError(
                f"there is no folder {place}. The recordings are not in this repository: put them "
                "in ../shared, or see --data and --built"
            )
    every = [Recording(path.parent) for place in places for path in place.glob("*/about.yaml")]
    chosen = [each for each in matching(every, *patterns) if each.role in roles]
    for pattern in patterns:
        if not matching(chosen, pattern):
            others = sorted({each.role for each in matching(every, pattern)})
            hint = f"it needs --role {others[0]}" if others else "see --data and --built"
            raise GaitError(f"no recording for {' or '.join(roles)} matches {pattern}; {hint}")
    return sorted(chosen, key=lambda each: each.name)
