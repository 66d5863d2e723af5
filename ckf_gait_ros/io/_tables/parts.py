"""Files that hold one quantity each, matched by their names."""

import re
from collections.abc import Iterable
from pathlib import Path

from ckf_gait_ros.io._files import unpacked
from ckf_gait_ros.io._tables.columns import words

# The first that a sensor has is used. In some phone apps, plain "Accelerometer" lacks gravity.
_ACC = (
    r"total ?acceleration",
    r"accelerometer uncalibrated",
    r"(?<!linear )acc(eleration|elerometer|el)?",
)
_GYR = (r"gyr(oscope|o)?",)
_RATE = re.compile(r"[\d.]+ ?Hz", re.IGNORECASE)  # each of the two may state its own


def pairs(files: Iterable[Path]) -> dict[str, tuple[Path, Path]]:
    """Each accelerometer's file and its gyroscope's, by the rest of their names."""
    files = list(files)
    acc, gyr = _by_rest(files, _ACC), _by_rest(files, _GYR)
    return {name: (acc[name], gyr[name]) for name in acc if name in gyr and acc[name] != gyr[name]}


def _by_rest(files: list[Path], patterns: tuple[str, ...]) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for pattern in patterns:
        for file in files:
            name = " ".join(words(_RATE.sub(" ", unpacked(file).stem)))
            rest, count = re.subn(rf"\b{pattern}\b", " ", name, count=1)
            if count:
                found.setdefault(" ".join(rest.split()), file)
    return found
