"""Columns as the text that GMT prints."""

from collections.abc import Iterator

import numpy as np

from mgd77kit import clock

_ROWS_AT_ONCE = 50_000


def render(names: list[str], columns: list[np.ndarray]) -> Iterator[bytes]:
    """Tab-separated lines, some thousands at a time."""
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        cells = [_cells(name, values[part]) for name, values in zip(names, columns, strict=True)]
        yield b"\n".join(map(b"\t".join, zip(*cells, strict=True))) + b"\n"


def _cells(name: str, values: np.ndarray) -> list[bytes]:
    if name in ("time", "atime"):
        values = clock.iso_text(values).astype("S")
    if values.dtype.kind == "S":
        return list(values.tolist())
    text = b"%.12g\n" * len(values) % tuple((values + 0.0).tolist())
    return text.replace(b"nan", b"NaN").split(b"\n")[:-1]
