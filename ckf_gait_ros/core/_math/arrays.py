"""What stands in for a kernel's C arrays when it runs uncompiled."""


def zeros(rows: int, columns: int = 0) -> list:
    """Nested lists. Compiled, they are C arrays that start as zeros."""
    return [[0] * columns for _ in range(rows)] if columns else [0] * rows
