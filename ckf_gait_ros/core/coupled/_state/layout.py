"""Hands out the offsets in the error state."""


class Layout:
    """`blocks` names each block that was taken, and gives its columns."""

    def __init__(self) -> None:
        self.size = 0
        self.blocks: list[tuple[str, slice]] = []

    def take(self, name: str, count: int) -> int:
        self.size += count
        self.blocks.append((name, slice(self.size - count, self.size)))
        return self.size - count
