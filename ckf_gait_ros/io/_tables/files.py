"""A table, or a folder of them, as an input."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import SENSORS
from ckf_gait_ros.io._input import Input, Reading
from ckf_gait_ros.io._tables.clocks import on_one_origin
from ckf_gait_ros.io._tables.merge import Shifts, clock_shifts, merged
from ckf_gait_ros.io._tables.sensor import TableSensor
from ckf_gait_ros.io._tables.table import open_table, with_quaternion_file

MAX_FILES = 500
SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".dat")


class TableInput(Input):
    """`named` are the sensors that the user asked for; those that are files are opened too."""

    def __init__(self, path: Path, rate_hz: float | None, named: Sequence[str]):
        super().__init__(path)
        self._rate_hz = rate_hz
        self._sensors: dict[str, TableSensor] = {}
        self._shifts: dict[tuple[str, ...], Shifts] = {}
        self._opened: set[Path] = set()
        for file in _tables_in(path, bool(named)) if path.is_dir() else [path]:
            self._open(file, file.name)
        for name in named:
            for file in (path / name, Path(name)):
                if file.is_file() and file.resolve() not in self._opened:
                    self._open(file, name)
                if file.is_file():
                    break
        self.sources = tuple(self._sensors)
        formats = dict.fromkeys(sensor.format for sensor in self._sensors.values())
        self.format = ", ".join(formats) or "table"

    def samples(self, sources: Sequence[str], offsets_ns: Sequence[int] = ()) -> Iterator[Reading]:
        chosen = [self._sensors[name] for name in sources]
        clocks = on_one_origin([sensor.clock for sensor in chosen])
        sensors = {
            name: replace(sensor, clock=clock)
            for name, sensor, clock in zip(sources, chosen, clocks, strict=True)
        }
        for name, sensor in sensors.items():
            for notice in sensor.notices:
                self.warn(f"{name}: {notice}")
        if not sensors:
            return iter(())
        if any(offsets_ns):
            return merged(sensors, Shifts(offsets_ns, restamp=False), self.warn)
        if tuple(sources) not in self._shifts:
            self._shifts[tuple(sources)] = clock_shifts(sensors, self.warn)
        return merged(sensors, self._shifts[tuple(sources)], self.warn)

    def _open(self, file: Path, name: str) -> None:
        self._opened.add(file.resolve())
        is_x_imu3 = file.name.lower() == "inertial.csv"
        if is_x_imu3:
            name = file.absolute().parent.name
        try:
            found = open_table(file, self._rate_hz)
            if is_x_imu3 and isinstance(sensor := found.get(""), TableSensor):
                if quaternions := _child(file.parent, "quaternion.csv"):
                    sensor = with_quaternion_file(sensor, quaternions)
                found[""] = replace(sensor, format="x-IMU3")
        except GaitError as error:
            found = {"": error}
        except OSError as error:
            found = {"": GaitError(f"cannot read {file}: {error.strerror}")}
        for part, result in found.items():
            full = name
            if part and len(found) > 1:
                full = part if file == self.path else f"{name}:{part}"
            if isinstance(result, GaitError):
                self.problems[full] = str(result)
            else:
                self._sensors[full] = result


def _tables_in(folder: Path, look_at_all: bool) -> list[Path]:
    if inertial := _child(folder, "inertial.csv"):
        return [inertial]
    entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$")))
    tables = [entry for entry in entries if entry.suffix.lower() in SUFFIXES and entry.is_file()]
    plain = [table for table in tables if table.stem.lower() in SENSORS]
    if {table.stem.lower() for table in plain} == set(SENSORS) and not look_at_all:
        return plain  # references lie beside these, and are never opened
    if len(entries) > MAX_FILES:
        raise GaitError(f"{folder} has more than {MAX_FILES} entries; give one recording's folder")
    devices = (_child(entry, "inertial.csv") for entry in entries if entry.is_dir())
    return tables + [table for table in devices if table]


def _child(folder: Path, name: str) -> Path | None:
    """The file of this name, in any letter case."""
    try:
        return next((e for e in folder.iterdir() if e.name.lower() == name and e.is_file()), None)
    except PermissionError:
        return None
