"""The usual block of a table, of nothing but numbers. Compiled, this is far quicker than NumPy."""

from typing import Any

from ckf_gait_ros.core._math.buffers import Buffers

_MOST_DIGITS = 15  # so many, and as high a power of ten, are exact in a double
_MINUS, _POINT, _ZERO, _NINE, _LINE_FEED = b"-.09\n"


def read_matrix(text: bytes, separator: int, rows: int, columns: int) -> Any:
    """`text` must be `rows` lines, each with its line feed.

    Raises `ValueError` for a line of another length, or a cell that `float` does not read.
    """
    buffers = Buffers()
    values, at = buffers.vector("values", rows * columns), 0
    for cell in range(rows * columns):
        start, whole, power, digits, points = at, 0.0, 1.0, 0, 0
        negative = text[at] == _MINUS
        at += negative
        byte = text[at]
        while byte != separator and byte != _LINE_FEED:
            if byte >= _ZERO and byte <= _NINE:
                whole, digits = 10.0 * whole + (byte - _ZERO), digits + 1
                power *= 10.0 if points else 1.0
            points += byte == _POINT
            at += 1
            byte = text[at]
        if (byte == _LINE_FEED) != (cell % columns == columns - 1):
            raise ValueError
        is_plain = at - start == negative + digits + points and points <= 1
        if is_plain and digits > 0 and digits <= _MOST_DIGITS:
            values[cell] = (-whole if negative else whole) / power
        else:
            values[cell] = float(text[start:at])
        at += 1
    return buffers.arrays["values"].reshape(rows, columns)
