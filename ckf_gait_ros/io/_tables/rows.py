"""A table's data rows, in blocks, each with as many cells as the header."""

import csv
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io._tables.columns import classify
from ckf_gait_ros.io._tables.layout import Layout
from ckf_gait_ros.io._tables.numbers import CellError, is_missing, is_number_like
from ckf_gait_ros.io._tables.text import read_lines

Warn = Callable[[str], None]
_T = TypeVar("_T")
_BLOCK_ROWS = 512


class Rows(NamedTuple):
    layout: Layout
    cells: list[list[str]]
    lines: list[int]
    """Where each row stands in the file."""

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.cells]

    def where(self, keep: Sequence[bool]) -> "Rows":
        cells, lines = (list(itertools.compress(part, keep)) for part in (self.cells, self.lines))
        return Rows(self.layout, cells, lines)  # type: ignore[arg-type]

    def parsed(self, index: int, parse: Callable[[list[str]], _T]) -> _T:
        """`parse` of a column, with a bad cell reported by line and heading."""
        column = self.column(index)
        try:
            return parse(column)
        except CellError as error:
            line, heading = self.lines[column.index(error.cell)], self.layout.headings[index]
            raise GaitError(f"{self.layout.path}, line {line}, column {heading}: {error}") from None


def read_rows(layout: Layout, warn: Warn) -> Iterator[Rows]:
    """Blank rows, notes and a last row that is cut short are left out; a misshapen row stops it."""
    return _RowReader(layout, warn).blocks()


class _RowReader:
    def __init__(self, layout: Layout, warn: Warn):
        self._layout, self._warn = layout, warn
        self._width = len(layout.headings)
        self._named = _filled_length(layout.headings)
        self._needed = self._named
        """A row may lack the cells past this, which the first row has no numbers in."""
        self._key = -1
        """A column whose cells begin with a digit in every ordinary row."""
        self._short: tuple[int, int] | None = None
        """The line and length of a short row, which is allowed only as the last."""
        self._last_line = "\n"
        self._noted = False

    def blocks(self) -> Iterator[Rows]:
        above = self._layout.lines_above_data
        reader = self._layout.dialect.reader(self._lines())
        cells: list[list[str]] = []
        lines: list[int] = []
        line, width, key = 0, -1, 0
        try:
            for row in reader:
                line += 1
                if reader.line_num != line:
                    self._check_quotes(row, above + line)
                    line = reader.line_num
                if len(row) != width or not row[key][:1].isdigit():
                    is_data = self._mend(row, above + line)
                    width, key = (-1 if self._short or self._key < 0 else self._width), self._key
                    if not is_data:
                        continue
                if len(cells) == 2 * _BLOCK_ROWS:  # keep some back, to judge the last row by
                    yield Rows(self._layout, cells[:_BLOCK_ROWS], lines[:_BLOCK_ROWS])
                    del cells[:_BLOCK_ROWS], lines[:_BLOCK_ROWS]
                cells.append(row)
                lines.append(above + line)
        except csv.Error:
            raise self._error(above + line + 1, "a quotation mark is never closed") from None
        cut = self._short[0] if self._short else 0
        if lines and lines[-1] == above + line and self._is_cut(cells):
            cut = lines.pop()
            cells.pop()
        if cut:
            self._warn(
                f"{self._layout.path.name}: the last row, line {cut}, is cut short; left out"
            )
        if cells:
            yield Rows(self._layout, cells, lines)

    def _lines(self) -> Iterator[str]:
        line = "\n"
        lines = read_lines(self._layout.path)
        for line in itertools.islice(lines, self._layout.lines_above_data, None):
            yield line
        self._last_line = line

    def _mend(self, row: list[str], line: int) -> bool:
        """Whether an unusual row holds data; if so, it is brought to the header's width."""
        if all(map(is_missing, row)):
            return False
        if row[0].lstrip().startswith(("#", "//")) and not is_missing(row[0]):
            return False
        numbers = [index for index, cell in enumerate(row) if is_number_like(cell)]
        if not numbers:
            self._check_note(row, line)
            return False
        if self._short:
            line, length = self._short
            raise self._error(line, f"{length} cells, but the header has {self._named}")
        if numbers[-1] >= self._named:
            commas = self._layout.dialect.separator == ","
            hint = "; with decimal commas, save it with semicolons between cells" if commas else ""
            problem = f"{_filled_length(row)} cells, but the header has {self._named}{hint}"
            raise self._error(line, problem)
        if self._key < 0:
            known = [i for i, name in enumerate(self._layout.headings) if classify(name)]
            self._key, self._needed = numbers[0], max(numbers[-1], *known) + 1
        if len(row) < self._needed:
            self._short = (line, len(row))
            return False
        row[:] = row[: self._width] + [""] * (self._width - len(row))
        return True

    def _check_note(self, row: list[str], line: int) -> None:
        """A row of words is skipped, unless it heads other columns than the first header did."""
        said = [cell.strip().lstrip("\ufeff") for cell in row[: _filled_length(row)]]
        for header in self._layout.header_rows:
            if said == [cell.strip() for cell in header[: _filled_length(header)]]:
                return
        if sum(classify(cell) is not None for cell in said) >= 3:
            raise self._error(line, "a second header, unlike the first; give one table a file")
        if not self._noted and any(map(str.isalnum, "".join(said))):
            self._noted = True
            self._warn(f"{self._layout.path.name}: rows of text are skipped, first at line {line}")

    def _check_quotes(self, row: list[str], line: int) -> None:
        """A cell may hold line breaks, but a stray quotation mark must not swallow rows."""
        separator = self._layout.dialect.separator
        for inner in (part for cell in row for part in cell.split("\n")[1:]):
            if sum(map(is_number_like, inner.split(separator))) >= 3:
                raise self._error(line, "a quotation mark is never closed")

    def _is_cut(self, cells: list[list[str]]) -> bool:
        """Whether a last line with no line end has lost the end of its last cell."""
        if self._last_line.endswith("\n") or len(cells) < 2:
            return False
        ending = cells[-1][-1].strip()
        if self._last_line.count('"') % 2 or re.search(r"\d[eE][-+]?0?$", ending):
            return True
        *earlier, last = (_tail_length(row[-1]) for row in cells)
        if last >= min(earlier):
            return False
        # Where trailing zeros are left off, a whole number may lack one or two digits by chance.
        if min(earlier) < max(earlier) < last + 3:
            name = self._layout.path.name
            self._warn(f"{name} has no line end, so its last number, {ending}, may lack digits")
            return False
        return True

    def _error(self, line: int, problem: str) -> GaitError:
        return GaitError(f"{self._layout.path}, line {line}: {problem}")


def _filled_length(cells: Sequence[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell.strip()), default=0)


def _tail_length(cell: str) -> int:
    """Grows as a number is written: by its decimals, or where there are none, by its digits."""
    mark = re.search("[.,]", cell)
    return 100 + len(cell[mark.end() :].strip()) if mark else len(cell.strip())
