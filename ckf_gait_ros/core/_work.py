"""Work that pauses after a millisecond or two, so that it can run between live frames."""

from collections.abc import Generator
from typing import TypeVar

_T = TypeVar("_T")
Work = Generator[None, None, _T]


def finished(work: Generator[object, None, _T]) -> _T:
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value
