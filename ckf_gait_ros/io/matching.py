"""Which of an input's sensors is on which segment."""

import re
from pathlib import Path

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import LEFT_SHANK, PELVIS, RIGHT_SHANK, SENSORS
from ckf_gait_ros.io._input import Input
from ckf_gait_ros.io._tables.columns import words

_FLAGS = ("--pelvis", "--left", "--right")
_PLACES = ("the pelvis", "the left shank", "the right shank")

_PELVIS = re.compile(r"\b(pelvis|pelvic|sacrum|sacral|lumbar|waist|lower ?back|l5)(imu)?\b")
_SHANK = r"(?:shank|shin|tibia|ankle|calf|lower ?leg|leg)"
_SIDES = {LEFT_SHANK: "left|lt|l", RIGHT_SHANK: "right|rt|r"}
_ELSEWHERE = re.compile(r"thigh|femur|upper|foot|feet|toe|heel|knee")
_FILLERS = {
    "imu",
    "sensor",
    "data",
    "raw",
    "csv",
    "tsv",
    "txt",
    "tab",
    "dat",
    "xlsx",
    "link",
    "frame",
}


def match_sensors(
    source: Input, *, pelvis: str | None = None, left: str | None = None, right: str | None = None
) -> tuple[str, str, str]:
    """The sources on the pelvis, left shank and right shank: those given, the rest by name."""
    names = [*source.sources, *source.problems]
    chosen: list[str | None] = [
        None if wanted is None else _named(source, names, flag, wanted)
        for flag, wanted in zip(_FLAGS, (pelvis, left, right), strict=True)
    ]
    free = [name for name in names if name not in chosen]
    telling = _telling_words(names)
    rivals: dict[int, list[str]] = {}
    for sensor in range(3):
        if chosen[sensor] is None:
            scores = {name: _score(sensor, telling[name]) for name in free}
            # A file that cannot be read gives way to one that can, if its name tells as much.
            ranks = {name: (scores[name], name in source.sources) for name in free if scores[name]}
            rivals[sensor] = [name for name in ranks if ranks[name] == max(ranks.values())]
            if len(rivals[sensor]) == 1:
                chosen[sensor] = rivals.pop(sensor)[0]
    for name in chosen:
        if name in source.problems:
            raise GaitError(source.problems[name])
    first, second, third = chosen
    if first is None or second is None or third is None:
        raise GaitError(_unmatched(source, chosen, rivals))
    if len({first, second, third}) < 3:
        twice = max((first, second, third), key=chosen.count)
        raise GaitError(f"{twice} is given for two segments; each needs a sensor of its own")
    return first, second, third


def _match_thighs(
    source: Input, taken: tuple[str, ...], left: str | None, right: str | None
) -> tuple[str | None, str | None]:
    names, found = [*source.sources, *source.problems], list[str | None]()
    for flag, wanted in ("--left-thigh", left), ("--right-thigh", right):
        name = None if wanted is None else _named(source, names, flag, wanted)
        if name in source.problems:
            raise GaitError(source.problems[name])
        if name and name in (*taken, *found):
            raise GaitError(f"{name} is given for two segments; each needs a sensor of its own")
        found.append(name)
    return found[0], found[1]


def _named(source: Input, names: list[str], flag: str, wanted: str) -> str:
    """The source with this name, or the only one whose name contains it."""
    folded = wanted.casefold().strip("/")
    spelled = " ".join(words(wanted))
    tests = (
        lambda name: name == wanted,
        lambda name: folded in (name.casefold().strip("/"), Path(name).stem.casefold()),
        lambda name: spelled and f" {spelled} " in f" {' '.join(words(name))} ",
        lambda name: folded and folded in name.casefold(),
        lambda name: (source.path / name).resolve() == Path(wanted).resolve(),
    )
    for test in tests:
        found = [name for name in names if test(name)]
        found = [name for name in found if name in source.sources] or found
        if len(found) == 1:
            return found[0]
        if found:
            raise GaitError(f"{flag} {wanted} fits several sensors: {_listed(found)}")
    raise GaitError(f"{flag} {wanted}: {source.path} has no such sensor; {_contents(source)}")


def _telling_words(names: list[str]) -> dict[str, str]:
    """Each name without the words that all begin with, as in "left_stroke_01_pelvis"."""
    split = {name: words(name) for name in names}
    common = 0
    if len(names) >= 3:
        columns = zip(*split.values(), strict=False)
        common = next((i for i, column in enumerate(columns) if len(set(column)) > 1), 0)
    return {name: " ".join(parts[common:]) for name, parts in split.items()}


def _score(sensor: int, name: str) -> int:
    """2 for a name that says the segment, 1 for a side and nothing else."""
    rest = [word for word in name.split() if word not in _FILLERS and not re.search(r"\d", word)]
    says_shank = re.search(rf"\b(left|right|l|r)?{_SHANK}(left|right|l|r)?\b", name)
    if _ELSEWHERE.search(name) or (says_shank and _PELVIS.search(name)):
        return 0
    if sensor == PELVIS:
        return 2 if _PELVIS.search(name) else 0
    sides = [
        side
        for side, word in _SIDES.items()
        if re.search(rf"\b({word}){_SHANK}?\b|\b{_SHANK}({word})\b", name)
    ]
    if sides != [sensor]:
        return 0
    return 2 if says_shank else int(rest in (["left"], ["right"]))


def _unmatched(source: Input, chosen: list[str | None], rivals: dict[int, list[str]]) -> str:
    count, path = len(source.sources), source.path
    if not count and len(source.problems) == 1:
        return next(iter(source.problems.values()))
    open_places = [sensor for sensor in range(3) if chosen[sensor] is None]
    places = " or ".join(_PLACES[sensor] for sensor in open_places)
    if count < 3:
        if any(name and Path(name).stem.lower() in SENSORS for name in chosen) and path.is_dir():
            files = " and ".join(f"{SENSORS[sensor]}.csv" for sensor in open_places)
            return f"{path} has no {files}; three sensors are needed, and it has {count}"
        amount = ("no sensor", "only one sensor", "only two sensors")[count]
        return f"{path} has {amount}, and three are needed; {_contents(source)}"
    flags = " ".join(f"{_FLAGS[sensor]} NAME" for sensor in open_places)
    for sensor, tied in rivals.items():
        if tied:
            return f"{path}: {_listed(tied)} could each be on {_PLACES[sensor]}; give {flags}"
    return f"{path}: the names do not tell what is on {places}; give {flags}; {_contents(source)}"


def _contents(source: Input) -> str:
    text = f"found {_listed(list(source.sources))}" if source.sources else "found none"
    if not source.sources and not source.problems and source.path.is_dir():
        text += " of pelvis.csv, left_shank.csv and right_shank.csv, nor any other table or a bag"
    if source.problems and len(source.sources) >= 3:
        return f"{text}; not readable as sensors: {_listed(list(source.problems))}"
    reasons = list(source.problems.values())
    more = [f"and {len(reasons) - 5} more"] if len(reasons) > 5 else []
    return "\n  not readable: ".join([text, *reasons[:5], *more])


def _listed(names: list[str]) -> str:
    return ", ".join(names[:20]) + (f" and {len(names) - 20} more" if len(names) > 20 else "")
