"""Printing results as the docs hold them."""

from collections.abc import Iterable


def print_table(
    header: Iterable[str], rows: Iterable[Iterable[object]], aligned: bool = False
) -> None:
    """In Markdown. With `aligned`, the cells are padded, to be read in a terminal."""
    names = list(header)
    lines = [list(map(str, cells)) for cells in (names, ["---"] * len(names), *rows)]
    if aligned:
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        lines = [list(map(str.ljust, cells, widths)) for cells in lines]
    for cells in lines:
        print("| " + " | ".join(cells) + " |")
    print(flush=True)
