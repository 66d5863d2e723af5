"""Numbers, times and text as CSV cells."""

import functools
import math

import numpy as np

_MAX_DIGITS = 5
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def seconds(stamp_ns: int) -> str:
    """A stamp in seconds, exactly: a float would round a date's to a quarter of a microsecond."""
    if stamp_ns < 0:
        return "-" + seconds(-stamp_ns)
    digits = str(stamp_ns).zfill(10)
    return f"{digits[:-9]}.{digits[-9:].rstrip('0') or '0'}"


def number(value: float, decimals: int) -> str:
    """Empty where the value is unknown."""
    return f"{value:.{decimals}f}" if math.isfinite(value) else ""


@functools.lru_cache(maxsize=256)
def text(value: str) -> str:
    """A cell that a spreadsheet shows as text, and never runs as a formula."""
    if value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS):
        value = "'" + value
    if any(mark in value for mark in ',;\t"\r\n'):
        value = '"' + value.replace('"', '""') + '"'
    return value


def number_rows(values: np.ndarray, decimals: int) -> list[str]:
    """Each row of a matrix as ",a,b,c", with an empty cell for what is not finite.

    The whole part and the fraction of every cell are looked up in tables of eight-byte words, and
    the padding is then deleted. That takes a fifth of the time of Python's own formatting.
    """
    known = np.isfinite(values)
    sizes = np.abs(np.where(known, values, 0.0))
    digits = len(str(int(sizes.max(initial=0.0)) + 1))
    if digits > _MAX_DIGITS:
        return ["".join("," + number(cell, decimals) for cell in row) for row in values.tolist()]
    scaled = np.rint(sizes * 10**decimals).astype(np.int64)
    whole = scaled // 10**decimals
    fraction = scaled - whole * 10**decimals
    negative = (values < 0.0) & (scaled > 0)
    words = np.empty((len(values), 2 * values.shape[1] + 1), np.uint64)
    words[:, 0:-1:2] = _wholes(digits)[np.where(known, 2 * whole + negative, -1)]
    words[:, 1:-1:2] = _fractions(decimals)[np.where(known, fraction, -1)]
    words[:, -1] = ord("\n")
    return words.tobytes().translate(None, b"\0").decode("ascii").splitlines()


@functools.cache
def _wholes(digits: int) -> np.ndarray:
    """The words ",0", ",-0", ",1", ",-1" and so on, and last a bare comma."""
    cells = [f",{sign}{whole}" for whole in range(10**digits) for sign in ("", "-")]
    return np.array([*cells, ","], "S8").view(np.uint64)


@functools.cache
def _fractions(decimals: int) -> np.ndarray:
    """The words ".000" to ".999", and last an empty one."""
    table = np.zeros((10**decimals + 1, 8), np.uint8)
    table[:-1, 0] = ord(".")
    places = 10 ** np.arange(decimals - 1, -1, -1)
    table[:-1, 1 : decimals + 1] = ord("0") + np.arange(10**decimals)[:, None] // places % 10
    return table.view(np.uint64).ravel()
