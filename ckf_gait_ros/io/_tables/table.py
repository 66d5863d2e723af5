"""Working out, from a table's header and first rows, how to read each sensor in it."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io._tables import clocks, xsens
from ckf_gait_ros.io._tables.columns import AXES, label_key
from ckf_gait_ros.io._tables.fields import Field, Header, Marks
from ckf_gait_ros.io._tables.layout import find_layout
from ckf_gait_ros.io._tables.numbers import decimal_mark
from ckf_gait_ros.io._tables.rows import Rows, read_rows
from ckf_gait_ros.io._tables.sensor import Orientation, OrientationFile, Selection, TableSensor

MAX_SENSORS = 64


def open_table(path: Path, rate_hz: float | None) -> dict[str, TableSensor | GaitError]:
    """Each sensor in the file, or why it cannot be read, by name. A sole one's name is empty."""
    header = Header(find_layout(path))
    names = header.sensors()
    parts = {name: (Selection(header.layout), name) for name in names}
    if len(names) == 1 and (labelled := _labelled(header)):
        parts = {selection.label: (selection, names[0]) for selection in labelled}
    if len(parts) > MAX_SENSORS:
        raise GaitError(f"{path} has more than {MAX_SENSORS} sensors")
    sensors: dict[str, TableSensor | GaitError] = {}
    for name, (selection, group) in parts.items():
        try:
            sensors[name] = replace(
                _sensor(header, selection, group, rate_hz), shares_rows=len(names) > 1
            )
        except GaitError as error:
            sensors[name] = error
    return sensors


def with_quaternion_file(sensor: TableSensor, path: Path) -> TableSensor:
    """The sensor with the orientations of an x-IMU3's Quaternion.csv."""
    header = Header(find_layout(path))
    selection = Selection(header.layout)
    rows = _first_rows(selection)
    field = header.field("bare", "") or header.field("quat", "")
    if field is None:
        raise header.missing("W")
    marks = _marks(header, rows)
    clock = _time_clock(header, selection, "", marks)
    file = OrientationFile(selection=selection, clock=clock, field=field, marks=marks)
    return replace(sensor, orientation_file=file)


def _labelled(header: Header) -> list[Selection]:
    """The sensors of a table with a row for each sample of each. They may follow one another."""
    for column in header.find("label"):
        counts: Counter[str] = Counter()
        labels: dict[str, str] = {}
        for rows in read_rows(header.layout, _ignore):
            for label, count in Counter(rows.column(column)).items():
                counts[labels.setdefault(label_key(label), label.strip())] += count
            if len(counts) > MAX_SENSORS:
                break
        else:
            sensors = [label for label, count in counts.items() if label and count > 1]
            strays = counts.total() - sum(counts[label] for label in sensors)
            heading = header.layout.headings[column]
            notice = f"{strays} rows name no sensor in column {heading}, and are left out"
            if len(sensors) > 1:
                return [Selection(header.layout, column, s, notice * bool(strays)) for s in sensors]
    return []


def _sensor(header: Header, selection: Selection, name: str, rate_hz: float | None) -> TableSensor:
    path = header.layout.path
    rows = _first_rows(selection)
    product = xsens.product(header, rows)
    notices: list[str] = []
    gyr = header.field("gyr", name, "degs" if product == xsens.DOT else "")
    orientation = _orientation(header, name, product, notices)
    acc, is_free = _acceleration(header, name, product, orientation)
    if gyr is None:
        if orientation is None:
            raise header.missing("gyr_x", ", and no orientation to derive the angular rate from")
        notices.append("it has no gyroscope, so the angular rate is derived from the orientation")
    if is_free:
        notices.append("its acceleration has no gravity, which is restored from the orientation")
    if xsens.setting(header, "SyncStatus").lower().startswith("un"):
        notices.append("the DOTs were not synchronised, so their clocks may differ")
    marks = _marks(header, rows)
    if product and not header.find("time", name):
        clock = xsens.counter_clock(header, rows, product, rate_hz)
        if clock is None:
            rate_hz = _rate_from_motion(header, selection, marks, gyr, orientation)
            clock = xsens.counter_clock(header, rows, product, rate_hz)
            notices.append(f"it states no sample rate; its motion gives {rate_hz or 0:g} Hz")
        if clock is None:
            raise GaitError(f"{path} states no sample rate; give it with --sample-rate")
    else:
        try:
            clock = _time_clock(header, selection, name, marks)
        except GaitError as error:
            if rate_hz is None or "--sample-rate" not in str(error):
                raise
            clock = clocks.counted_rows(rate_hz)
    is_apdm = any(word in header.layout.preamble.lower() for word in ("format=7", "test name:"))
    return TableSensor(
        selection=selection,
        format=product or ("APDM" if is_apdm else "table"),
        clock=clock,
        marks=marks,
        acc=acc,
        acc_is_free=is_free,
        gyr=gyr,
        orientation=orientation,
        notices=[notice for notice in (*notices, clock.notice, selection.notice) if notice],
    )


def _acceleration(
    header: Header, name: str, product: str, orientation: Orientation | None
) -> tuple[Field, bool]:
    """The columns, and whether they are in the world's axes and without gravity."""
    if acc := header.field("acc", name) or header.field("linear_acc", name):
        return acc, False
    free = header.field("free_acc", name)
    if free is None:
        raise header.missing("acc_x")
    if not product or orientation is None or orientation.is_ned:
        raise GaitError(
            f"{header.layout.path} has only gravity-free acceleration, and its axes or the "
            "orientation are not known; export the acceleration with gravity"
        )
    return free, True


def _orientation(header: Header, name: str, product: str, notices: list[str]) -> Orientation | None:
    is_ned = xsens.setting(header, "Coordinate system").upper().startswith("NED")
    for form in ("quat", "matrix", "euler") if product else ("quat",):  # Euler orders vary
        try:
            field = header.field(form, name)
        except GaitError as error:
            if not header.find("gyr", name):
                raise
            cause = str(error).removeprefix(str(header.layout.path)).partition(";")[0]
            notices.append(f"its orientation is not used: the file{cause}")
            continue
        if field:
            return Orientation(form=form, field=field, is_ned=is_ned)
    return None


def _time_clock(header: Header, selection: Selection, name: str, marks: Marks) -> clocks.Clock:
    found = header.find("time", name) or header.find("time")
    if not found:
        others = [i for i, column in header.columns.items() if column.quantity == "time"]
        found = others if len(others) == 1 and len(header.sensors()) == 1 else []
    if not found:
        raise header.missing("time", " (without one, give --sample-rate)")
    found = [index for index in found if header.columns[index].axis == "stamp"] or found
    by_unit = {header.columns[index].unit: index for index in found}
    whole = by_unit.get("sec", by_unit.get("secs"))
    part = next((by_unit[unit] for unit in ("nanosec", "nsec", "nsecs") if unit in by_unit), None)
    if whole is not None and part is not None:
        rows = _first_rows(selection, (whole, part))
        return clocks.time_clock(rows, (whole, part), (10**9, 1), marks[part])
    errors = []
    found.sort(key=lambda index: len(header.layout.headings[index]) == 1)  # T may be a temperature
    for column in found:  # a coarse wall clock often stands beside the device's own
        try:
            rows = _first_rows(selection, (column,))
            cell = rows.cells[0][column]
            if ":" in cell:
                date = [] if len(cell.split()[0].partition(":")[0]) > 3 else header.find("date")
                return clocks.time_clock(rows, (*date[:1], column), (), marks[column])
            unit = header.columns[column].unit
            unit_ns = round(header.scale(column, unit)) if unit else 0
            return clocks.time_clock(rows, (column,), (unit_ns,), marks[column])
        except GaitError as error:
            errors.append(error)
    raise errors[0]


def _rate_from_motion(
    header: Header,
    selection: Selection,
    marks: Marks,
    gyr: Field | None,
    turned: Orientation | None,
) -> float | None:
    if gyr is None or turned is None:
        return None
    column = header.find("counter")[0]
    return xsens.rate_from_motion(
        (
            clocks.read_counts(rows, column),
            gyr.values(rows, marks),
            turned.values(rows, marks),
        )
        for rows in selection.rows(_ignore, (column,))
    )


def _first_rows(selection: Selection, filled: tuple[int, ...] = ()) -> Rows:
    first = Rows(selection.layout, [], [])
    for rows in selection.rows(_ignore, filled):
        first = Rows(first.layout, first.cells + rows.cells, [*first.lines, *rows.lines])
        if len(first) >= 100:
            break
    if len(first) < 2:
        what = f"with a {selection.layout.headings[filled[0]]}" if filled else "of data"
        raise GaitError(f"{selection.layout.path} is too short: it has fewer than two rows {what}")
    return first


def _marks(header: Header, rows: Rows) -> Marks:
    """A column whose first cells prove no decimal mark follows the others."""
    cells = {index: [row[index] for row in rows.cells[:50]] for index in header.columns}
    if not any("," in cell for column in cells.values() for cell in column):
        return dict.fromkeys(cells, ".")
    proven = {index: decimal_mark(column) for index, column in cells.items()}
    measured = [index for index, column in header.columns.items() if column.quantity in AXES]
    # No measurement is in the thousands in every row, so there "9,812" does show the mark.
    votes = [proven[index] for index in measured if proven[index]]
    votes += ["," if any("," in cell for i in measured for cell in cells[i]) else "."]
    usual = max(".,", key=votes.count)
    return {index: mark or usual for index, mark in proven.items()}


def _ignore(_: str) -> None:
    """Warnings are given when a sensor is read, not when a file is looked into."""
