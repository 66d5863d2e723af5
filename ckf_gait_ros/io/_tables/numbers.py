"""Numbers as people write them: decimal commas, grouped digits, and words for "missing"."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

_MISSING = {"", "-", "na", "n/a", "nan", "-nan", "null", "none", "<na>", "nat"}
_MISSING |= {"#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!"}  # a spreadsheet's errors
_TIDY = str.maketrans({"−": "-", "–": "-", "’": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})
_PLAIN = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?")
_NUMBER_LIKE = re.compile(r"""["'=\s]*[-+−–]?[.,]?\d[-+\d.,:/'’\seETZ]*"?""")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<group>[.,' ])\d{3}((?P=group)\d{3})*(?P<rest>.*)")


class CellError(ValueError):
    """A cell that cannot be read. The caller adds the file, line and column."""

    def __init__(self, cell: str, problem: str):
        super().__init__(f"{cell.strip()[:40]!r} {problem}")
        self.cell = cell


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def is_number_like(cell: str) -> bool:
    """Whether the cell holds a number or a date, and not a word."""
    return _NUMBER_LIKE.fullmatch(cell) is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of these cells prove; "1,234" proves none."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        text = _tidied(cell)
        place = max(text.rfind("."), text.rfind(","))
        grouped = _GROUPED.fullmatch(text)
        if place < 0 or not is_number_like(text):
            continue
        if text.count(text[place]) > 1:  # so it groups, and the other is the mark
            votes["," if text[place] == "." else "."] += 1
        elif not grouped or grouped["rest"]:
            votes[text[place]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def plain(cell: str, mark: str, *, large: bool = False) -> str:
    """The number as Python writes it. Only a `large` one may be grouped and yet lack decimals."""
    text = _tidied(cell)
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped["group"] != mark and (large or grouped["rest"].startswith(mark)):
        end = grouped.start("rest")
        text = text[:end].replace(grouped["group"], "") + text[end:]
    other = "," if mark == "." else "."
    if other in text and is_number_like(text):
        raise CellError(cell, f"is ambiguous: the decimal mark elsewhere is '{mark}'")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        raise CellError(cell, "is not a number")
    return text


def floats(cells: Sequence[str], mark: str, *, large: bool = False) -> np.ndarray:
    """The values of a column; NaN where one is missing."""
    try:
        joined = "\n".join(cells)
        if "_" in joined or (mark == "," and "." in joined):  # which float() would let through
            raise ValueError
        texts = cells if mark == "." else [cell.replace(",", ".") for cell in cells]
        return np.fromiter(map(float, texts), float, len(cells))
    except ValueError:
        return np.array([_float(cell, mark, large) for cell in cells])


def _float(cell: str, mark: str, large: bool) -> float:
    if is_missing(cell) or cell.strip().lower().lstrip("+-") in ("inf", "infinity"):
        return math.nan
    return float(plain(cell, mark, large=large))


def _tidied(cell: str) -> str:
    """Without padding, typographic signs, and a spreadsheet's ways of marking a cell as text."""
    return cell.translate(_TIDY).strip().removeprefix("=").strip("\"' ")
