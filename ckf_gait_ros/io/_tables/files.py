"""A table, or a folder of them, as an input."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import SENSORS
from ckf_gait_ros.io._bags.files import is_bag_name
from ckf_gait_ros.io._breaks import Moves, Timeline, timeline
from ckf_gait_ros.io._files import archive_of, damage, entries, is_folder, unpacked
from ckf_gait_ros.io._input import Input, Reading
from ckf_gait_ros.io._series import JOINED, family
from ckf_gait_ros.io._tables import parts, workbook
from ckf_gait_ros.io._tables.clocks import on_one_origin
from ckf_gait_ros.io._tables.continued import continued
from ckf_gait_ros.io._tables.folders import (
    child,
    folders_in,
    innermost,
    is_plain,
    is_plain_folder,
    kin_beside,
    plainest,
    tables_in,
)
from ckf_gait_ros.io._tables.layout import Layout, find_layout
from ckf_gait_ros.io._tables.merge import Shifts, clock_shifts, merged
from ckf_gait_ros.io._tables.naming import Naming
from ckf_gait_ros.io._tables.sensor import TableSensor, ignore
from ckf_gait_ros.io._tables.table import open_pair, open_table, with_quaternion_file
from ckf_gait_ros.io._tables.text import OTHER_SUFFIXES
from ckf_gait_ros.io._unread import listed

MAX_FILES = 500

_Found = Mapping[str, TableSensor | GaitError]


class TableInput(Input):
    """`named` are the sensors that the user asked for; those that are files are opened too."""

    def __init__(self, path: Path, rate_hz: float | None, named: Sequence[str], naming: Naming):
        super().__init__(path)
        self._rate_hz, self._naming = rate_hz, naming
        self._sensors: dict[str, TableSensor] = {}
        self._files: dict[str, list[Path]] = {}
        self._shifts: dict[tuple[str, ...], Shifts] = {}
        self._opened: set[Path] = set()
        self._families: dict[Path, frozenset[str]] = {}
        """That of each table in the folder, or below it."""
        self._continued: dict[tuple[Path, str], Layout | None] = {}
        if is_folder(path):
            self.path = innermost(path)
            self._open_folder(look_at_all=bool(named))
            if len(self._sensors) < len(SENSORS) <= len(named) and any(self._continued.values()):
                # The flags say that these are sensors, whose clocks happen to follow on.
                self._continued = dict.fromkeys(self._continued)
                self._open_folder(look_at_all=True)
        else:
            self._open(path, path.name)
            self._warn_of_next_part()
        for name in named:
            files = self.path / name, Path(name)
            file = next((file for file in files if file in self._families or file.is_file()), None)
            if file and file.resolve() not in self._opened:
                self._open(file, name)
        self.sources = tuple(self._sensors)
        formats = dict.fromkeys(sensor.format for sensor in self._sensors.values())
        self.format = ", ".join(formats) or "table"
        if any(sensor.clock.rests_on_given_rate for sensor in self._sensors.values()):
            self.assumed_rate_hz = rate_hz

    def samples(self, sources: Sequence[str], offsets_ns: Sequence[int] = ()) -> Iterator[Reading]:
        return self._moved(sources, offsets_ns, dict)

    def _moved(
        self, sources: Sequence[str], offsets_ns: Sequence[int], moves: Callable[[], Moves]
    ) -> Iterator[Reading]:
        return (
            merged(*self._prepared(sources, offsets_ns), moves, self.warn) if sources else iter(())
        )

    def _timelines(self, sources: Sequence[str], offsets_ns: Sequence[int]) -> list[Timeline]:
        sensors, shifts = self._prepared(sources, offsets_ns)
        added = shifts.ns if shifts.restamp or any(offsets_ns) else [0] * len(sensors)
        return [
            timeline(index, (block.stamps_ns + added[index] for block in sensor.blocks(ignore)))
            for index, sensor in enumerate(sensors.values())
        ]

    def _prepared(
        self, sources: Sequence[str], offsets_ns: Sequence[int]
    ) -> tuple[dict[str, TableSensor], Shifts]:
        chosen = [self._sensors[name] for name in sources]
        clocks = on_one_origin([sensor.clock for sensor in chosen])
        sensors = {
            name: replace(sensor, clock=clock)
            for name, sensor, clock in zip(sources, chosen, clocks, strict=True)
        }
        for name, sensor in sensors.items():
            for notice in sensor.notices:
                self.warn(f"{name}: {notice}")
        tables = (files for sensor in chosen for files in sensor.files() if len(files) > 1)
        if joined := list(dict.fromkeys(" + ".join(map(self._name, files)) for files in tables)):
            self.warn(f"{JOINED}: {listed(joined)}")
        for error in filter(None, map(damage, dict.fromkeys(self._files_of(sources)))):
            raise error
        if any(offsets_ns):
            return sensors, Shifts(offsets_ns, restamp=False)
        if tuple(sources) not in self._shifts:
            self._shifts[tuple(sources)] = clock_shifts(sensors, self.warn)
        shifts = self._shifts[tuple(sources)]
        self.doubt = shifts.doubt
        return sensors, shifts

    def _files_of(self, sources: Sequence[str]) -> list[Path]:
        return [file for name in sources for file in self._files[name]]

    def _name(self, file: Path) -> str:
        return str(file.relative_to(self.path)) if self.path in file.parents else file.name

    def _open_folder(self, *, look_at_all: bool) -> None:
        tables, folders = tables_in(self.path), folders_in(self.path, MAX_FILES)
        inside = {folder: self._tables_in(folder) for folder in folders}
        every = [*tables, *(file for files in inside.values() for file in files)]
        self._families = {file: family(file.relative_to(self.path)) for file in every}
        if is_plain_folder(self.path) and not look_at_all:
            self._open_all(filter(is_plain, tables))  # references lie beside, and are never opened
            if self._sensors:
                return
        if inertial := child(tables, "inertial.csv"):
            tables, inside = [inertial], {}
        elif len(tables) + sum(folder.parent == self.path for folder in folders) > MAX_FILES:
            raise GaitError(
                f"{self.path} has more than {MAX_FILES} entries; give one recording's folder"
            )
        self._open_all(
            [*tables, *filter(None, (child(f, "inertial.csv") for f in inside.values()))]
        )
        if len(self._sensors) >= len(SENSORS):
            return
        self._open_pairs([table for table in tables if table.name in self.problems])
        # Beside a sensor's own file, a folder of others is more likely of another recording.
        is_bare = not self._sensors and len(every) <= MAX_FILES
        for folder, files in inside.items():
            if child(files, "inertial.csv"):
                continue
            if ngimu := child(files, "sensors.csv"):
                self._open_all([ngimu])
            elif not self._open_pairs(files) and (is_bare or (folder.is_file() and not files[1:])):
                self._open_all(files)
        if len(self._sensors) < len(SENSORS):
            for folder in (self.path, *filter(archive_of, inside)):
                self._open_others(folder)

    def _tables_in(self, folder: Path) -> list[Path]:
        try:
            return tables_in(folder)
        except GaitError as error:
            self.problems[self._name(folder)] = str(error)
            return []

    def _open_others(self, folder: Path) -> None:
        """Workbooks, and the files for which there is advice."""
        for file in entries(folder) if self._name(folder) not in self.problems else ():
            suffix = unpacked(file).suffix.lower()
            is_packed = archive_of(folder) or file.suffix.lower() == ".gz"
            if suffix in (*workbook.SUFFIXES, *OTHER_SUFFIXES) or (is_packed and _needs_disk(file)):
                self._open(file, self._name(file))

    def _open_all(self, files: Iterable[Path]) -> None:
        for file in self._one_a_table(files):
            is_device = file.name.lower() == "sensors.csv" and file.parent != self.path
            self._open(file, self._name(file.parent if is_device else file))

    def _one_a_table(self, files: Iterable[Path], quantity: str = "") -> Iterator[Path]:
        """Of a table's parts, the one that gives it its name."""
        for file in files:
            table = self._whole(file, quantity)
            if table is None or file == plainest(table.files()):
                yield file

    def _open(self, file: Path, name: str) -> None:
        self._opened.add(file.resolve())
        if _needs_disk(file) and (archive_of(file) or file.suffix.lower() == ".gz"):
            self.problems[name] = (
                f"{file}: a bag, a workbook or an archive is not read while packed; unpack it"
            )
        elif unpacked(file).name.lower() == "inertial.csv":
            self._add(file, file.absolute().parent.name, lambda: self._x_imu3(file))
        elif file.suffix.lower() in workbook.SUFFIXES:
            self._add(file, name, lambda: self._workbook(file))
        else:
            self._add(file, name, lambda: self._table(file))

    def _open_pairs(self, files: Iterable[Path]) -> bool:
        """Say whether there are any."""
        pairs = parts.pairs(files)
        for name, (acc, gyr) in pairs.items():
            if acc.parent != self.path:
                name = f"{self._name(acc.parent)} {name}".strip()
            else:
                del self.problems[acc.name], self.problems[gyr.name]
            if any(self._one_a_table([acc], "acc")):
                self._opened |= {acc.resolve(), gyr.resolve()}
                self._add(acc, name or self.name, functools.partial(self._pair, acc, gyr))
        return bool(pairs)

    def _whole(self, file: Path, quantity: str = "") -> Layout | None:
        """The table that the file is a part of, if it has others."""
        if (file, quantity) not in self._continued and file != self.path:
            if file in self._families:
                kin = [
                    other for other, key in self._families.items() if key == self._families[file]
                ]
            else:
                kin = kin_beside(file)
            self._continued |= {(other, quantity): None for other in (file, *kin)}
            layout_of = functools.partial(find_layout, naming=self._naming, quantity=quantity)
            for table in (
                continued(kin, layout_of, self._rate_hz) if 1 < len(kin) <= MAX_FILES else ()
            ):
                self._continued |= {(part, quantity): table for part in table.files()}
        return self._continued.get((file, quantity))

    def _warn_of_next_part(self) -> None:
        """A file that is given alone is read alone, as each part may be an input of its own."""
        kin = kin_beside(self.path)[:MAX_FILES] if self._sensors else []
        layout_of = functools.partial(find_layout, naming=self._naming)
        for table in continued(kin, layout_of, self._rate_hz, self.path) if kin[1:] else ():
            self.warn(f"it goes on in {table.files()[1].name}; to read that too, give their folder")

    def _add(self, file: Path, name: str, read: Callable[[], _Found]) -> None:
        found = _guarded(file, read)
        for part, result in found.items():
            full = name
            if part and len(found) > 1:
                full = part if file == self.path else f"{name}:{part}"
            if isinstance(result, GaitError):
                self.problems[full] = str(result)
            else:
                self._sensors[full] = result
                self._files[full] = [file, *itertools.chain(*result.files())]

    def _layout(self, file: Path, text: Path | None = None, quantity: str = "") -> Layout:
        whole = None if text else self._whole(file, quantity)
        return whole or find_layout(file, text, self._naming, quantity)

    def _table(self, file: Path, text: Path | None = None) -> _Found:
        return open_table(self._layout(file, text), self._rate_hz)

    def _pair(self, acc: Path, gyr: Path) -> _Found:
        layouts = self._layout(acc, quantity="acc"), self._layout(gyr, quantity="gyr")
        return {"": open_pair(*layouts, self._rate_hz)}

    def _x_imu3(self, file: Path) -> _Found:
        found = self._table(file)
        if not isinstance(sensor := found.get(""), TableSensor):
            return found
        if quaternions := child(tables_in(file.parent), "quaternion.csv"):
            with contextlib.suppress(GaitError):  # it is then listed as not read
                layout = self._whole(quaternions) or find_layout(quaternions)
                sensor = with_quaternion_file(sensor, layout)
        return {"": replace(sensor, format="x-IMU3")}

    def _workbook(self, file: Path) -> _Found:
        sheets = workbook.sheets_as_text(file, self._scratch())
        if len(sheets) == 1:
            return self._table(file, *sheets.values())
        found = {}
        for title, text in sheets.items():
            place = Path(f"{file}, sheet {title}")
            for part, result in _guarded(
                place, functools.partial(self._table, place, text)
            ).items():
                found[f"{title} {part}".strip()] = result
        return found


def _needs_disk(file: Path) -> bool:
    file = unpacked(file)
    return is_bag_name(file) or file.suffix.lower() in (*workbook.SUFFIXES, ".zip")


def _guarded(file: Path, read: Callable[[], _Found]) -> _Found:
    try:
        found = read()
    except GaitError as error:
        found = {"": error}
    except OSError as error:
        return {"": GaitError(f"cannot read {file}: {error.strerror}")}
    has_failed = any(isinstance(result, GaitError) for result in found.values())
    return {"": cause} if has_failed and (cause := damage(file)) else found
