"""Arrays whose size is known only at start-up, as C pointers where the kernels are compiled.

Typed memoryviews would do, but they triple the compile time of every kernel that sees one.
"""

from typing import Any

import cython
import numpy as np


class Buffers:
    """Owns the `arrays`. Asked for a name again, it keeps the values, and voids the old pointer."""

    def __init__(self) -> None:
        self.arrays: dict[str, Any] = {}

    def vector(self, name: str, length: int) -> Any:
        array = self._sized(name, (length,), np.float64)
        return cython.cast("double*", _address(array))

    def indices(self, name: str, length: int) -> Any:
        array = self._sized(name, (length,), np.intc)
        return cython.cast("int*", _address(array))

    def matrix(self, name: str, rows: int, columns: int) -> Any:
        array = self._sized(name, (rows, columns), np.float64)
        starts = np.arange(rows, dtype=np.uintp) * array.strides[0] + np.uintp(array.ctypes.data)
        self.arrays[name + " rows"] = starts
        return cython.cast("double**", _address(starts if cython.compiled else array))

    def _sized(self, name: str, shape: tuple, kind: Any) -> Any:
        array, old = np.zeros(shape, kind), self.arrays.get(name)
        if old is not None:
            array[: len(old)] = old
        self.arrays[name] = array
        return array


def _address(array: Any) -> Any:
    """Uncompiled, a cast does nothing, and the array stands in for its pointer."""
    return array.ctypes.data if cython.compiled else array
