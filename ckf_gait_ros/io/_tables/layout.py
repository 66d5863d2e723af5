"""Finding a table in a text file: its separator, its header, and where the data begin."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io._tables.columns import classify, is_unit, unit_key
from ckf_gait_ros.io._tables.numbers import is_number_like
from ckf_gait_ros.io._tables.text import MAX_LINE_CHARS, read_lines

MAX_COLUMNS = 2000
MAX_LINES_ABOVE = 200

_COMMENT_MARK = re.compile(r"\s*(#|%|//)+\s*")
_APDM_7 = re.compile(r"\W*format\s*=\s*7\b", re.IGNORECASE)


class Dialect(NamedTuple):
    separator: str
    padded: bool = True
    """Spaces after a separator are skipped, so a run of spaces is one separator."""

    def reader(self, lines: Iterable[str]) -> Any:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=self.padded)


@dataclass(frozen=True)
class Layout:
    path: Path
    dialect: Dialect
    headings: tuple[str, ...]
    """One a column, with the sensor's name and the unit where those have rows of their own."""
    header_rows: tuple[tuple[str, ...], ...]
    """As they stand in the file."""
    preamble: str
    """The text above the header."""
    lines_above_data: int


def find_layout(path: Path) -> Layout:
    lines, size = [], 0
    for line in read_lines(path):
        lines.append(line)
        size += len(line)
        if len(lines) > MAX_LINES_ABOVE + 20 or size > 4 * MAX_LINE_CHARS:
            break
    if not any(line.strip() for line in lines):
        raise GaitError(f"{path} is empty")
    try:
        return _apdm_layout(path, lines) or _plain_layout(path, lines)
    except csv.Error as error:
        raise GaitError(f"{path} is not a table: {error}") from None


def _plain_layout(path: Path, lines: list[str]) -> Layout:
    start, dialect = _find_header(path, lines)
    reader = dialect.reader([_uncommented(lines[start]), *lines[start + 1 :]])
    header = [cell.strip() for cell in next(reader)]
    if dialect.separator == " ":
        header = _with_units_joined(header)
    end, header_rows = start + reader.line_num, [header]
    headings = list(header)
    below: list[str] = next((row for row in reader if "".join(row).strip()), [])
    if any(map(is_unit, below)) and not any(map(is_number_like, below)):
        end = start + reader.line_num
        header_rows.append(below)
        units = [cell.strip(" #()[]") for cell in below] + [""] * len(header)
        headings = list(map(_with_unit, header, units))
    elif dialect.separator == " ":
        # Xsens writes an empty cell as two spaces; others pad their columns with spaces.
        single = Dialect(" ", padded=False)
        first = next((line for line in lines[end:] if line.strip()), "").rstrip()
        if len(next(single.reader([first]), [])) == len(lines[start].split()) == len(header):
            dialect = single if "  " in first else dialect
    known = [column for column in map(classify, header) if column and column.axis]
    if len(set(known)) < len(known) and start:  # the sensors' names may stand in the row above
        above = _filled(next(dialect.reader([lines[start - 1]]), []), len(headings))
        headings = [_named(name, heading) for name, heading in zip(above, headings, strict=True)]
    preamble = "".join(lines[:start])
    return Layout(path, dialect, tuple(headings), tuple(map(tuple, header_rows)), preamble, end)


def _find_header(path: Path, lines: list[str]) -> tuple[int, Dialect]:
    """The line, and the separator, that give the most headings that we know."""
    best, found = 1, None
    for index, line in enumerate(lines[: MAX_LINES_ABOVE + 1]):
        if len(re.findall(r"[^\W\deE_]", line)) < 3:
            if found and re.search(r"\d", line):
                break
            continue
        for dialect in _dialects(line):
            cells: list[str] = next(dialect.reader([_uncommented(line), *lines[index + 1 :]]), [])
            if len(cells) > MAX_COLUMNS and dialect.separator in ",;\t":
                raise GaitError(f"{path}, line {index + 1}: more than {MAX_COLUMNS} columns")
            cells = cells[:MAX_COLUMNS]
            score = sum(1 for cell in cells if not is_number_like(cell) and classify(cell))
            if score > best:
                best, found = score, (index, dialect)
    if found is None:
        first = next(line for line in lines if line.strip()).strip()
        raise GaitError(
            f"{path} has no header with the columns time, acc_x, acc_y, acc_z, gyr_x, gyr_y and "
            f"gyr_z in its first {MAX_LINES_ABOVE} lines; it begins {first[:60]!r}"
        )
    return found


def _dialects(line: str) -> Iterator[Dialect]:
    counts = Counter(re.findall(r"""[^\w\s"'()\[\]{},;.+-]""", line))
    others = [mark for mark, count in counts.most_common(3) if count >= 3]
    return (Dialect(mark) for mark in (",", ";", "\t", *others, " ") if mark in line)


def _uncommented(line: str) -> str:
    """A header may be written as a comment, as NumPy does; "#" may also head a column."""
    mark = _COMMENT_MARK.match(line)
    return line[mark.end() :] if mark and "\t" not in mark[0] else line


def _with_units_joined(cells: list[str]) -> list[str]:
    """Where spaces separate, "acc_x (g)" has been split in two."""
    joined: list[str] = []
    for cell in cells:
        if joined and cell.startswith(("(", "[")) and classify(cell) is None:
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return joined


def _filled(cells: list[str], width: int) -> list[str]:
    """A row of merged cells, with each name repeated across its columns."""
    padded = [cell.strip() for cell in cells[:width]] + [""] * (width - len(cells))
    for index in range(1, width):
        padded[index] = padded[index] or padded[index - 1]
    return padded


def _with_unit(heading: str, unit: str) -> str:
    column = classify(heading)
    return f"{heading} ({unit})" if unit and column and column.unit != unit_key(unit) else heading


def _named(sensor: str, heading: str) -> str:
    return f"{sensor} {heading}" if sensor and classify(heading) else heading


def _apdm_layout(path: Path, lines: list[str]) -> Layout | None:
    """APDM's format 7 has three header rows: serial numbers and labels, quantities, and axes."""
    start = max((index for index, line in enumerate(lines) if _APDM_7.match(line)), default=None)
    if start is None:
        return None
    dialect = Dialect(max(",;\t|", key=lines[start].count))
    reader = dialect.reader(lines[start:])
    rows = list(itertools.islice((row for row in reader if "".join(row).strip()), 3))
    width = max(map(len, rows))
    if len(rows) < 3 or width > MAX_COLUMNS:
        raise GaitError(
            f"{path}: expected APDM's three header rows, of up to {MAX_COLUMNS} columns"
        )
    names, axes = (row + [""] * (width - len(row)) for row in (rows[0], rows[2]))
    quantities = _filled(rows[1], width)
    firsts = [i for i in range(1, width) if quantities[i].lower() == "accelerometer"][::3]
    headings = quantities[:1]
    for first, end in itertools.pairwise([*firsts, width]):
        device = " ".join(name for name in reversed(names[first:end]) if name.strip())
        headings += [""] * (first - len(headings))
        headings += [f"{device}/{quantities[i]}/{axes[i]}" for i in range(first, end)]
    end = start + reader.line_num
    return Layout(path, dialect, tuple(headings), tuple(map(tuple, rows)), lines[start], end)
