"""Numbers as spreadsheets and other countries write them: 4,396.03, 4.396,03 and 4 396,03."""

import re
from typing import NamedTuple

import numpy as np

_LONGEST = 48  # characters; a longer cell is not a measurement
_MINUS = "\u2212".encode()
# Blanks and apostrophes only ever group digits. The last two are as Windows-1252 has them.
_GROUPERS = (*(mark.encode() for mark in " '\u00a0\u202f\u2009\u2019"), b"\xa0", b"\x92")
_IN_NUMBER = np.isin(np.arange(256), list(b"\x000123456789+-.,eE" + _MINUS + b"".join(_GROUPERS)))


def _pattern(decimal_mark: bytes, grouper: bytes) -> re.Pattern[bytes]:
    between = b"|".join(map(re.escape, (grouper, *_GROUPERS)))
    whole = rb"(?:\d+|[1-9]\d{0,2}(?:(?:%b)\d{3})+)" % between
    mark = re.escape(decimal_mark)
    return re.compile(
        rb"(?:[-+]|%b)?(?:%b(?:%b\d*)?|%b\d+)(?:[eE][-+]?\d\d?)? ?" % (_MINUS, whole, mark, mark)
    )


WITH_POINT, WITH_COMMA = _pattern(b".", b","), _pattern(b",", b".")


def is_number(text: bytes) -> bool:
    """Whether this is one number, with either decimal mark."""
    return bool(WITH_POINT.fullmatch(text) or WITH_COMMA.fullmatch(text))


class Readings(NamedTuple):
    """The values of some cells under each decimal mark; NaN where that mark gives no number."""

    with_point: np.ndarray
    with_comma: np.ndarray


def read_both_ways(text: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> Readings:
    """The numbers between each start and end in an array of bytes."""
    readings = Readings(*np.full((2, len(starts)), np.nan))
    lengths = np.where(ends - starts <= _LONGEST, ends - starts, 0)
    width = int(lengths.max(initial=1))
    characters = np.zeros((len(starts), width), np.uint8)
    for k in range(width):
        characters[:, k] = np.where(k < lengths, text.take(starts + k, mode="clip"), 0)
    is_whole = np.count_nonzero(characters, axis=1) == lengths  # a damaged cell may hold a NUL
    rows = np.flatnonzero(_IN_NUMBER[characters].all(1) & is_whole)
    characters = characters[rows]

    # Cells differ in their digits but have few shapes, so each shape is judged once. A leading
    # zero is kept in the shape, since 0,396 cannot be thousands.
    is_digit = characters - np.uint8(48) < 10
    shapes = np.where(is_digit, np.uint8(ord("1")), characters)
    first = np.arange(len(rows)), is_digit.argmax(1)
    shapes[first] = np.minimum(characters[first], shapes[first])
    kinds, kind = np.unique(shapes.view(f"S{width}")[:, 0], return_inverse=True)
    cells = characters.view(f"S{width}")[:, 0]
    for values, pattern, grouper in (
        (readings.with_point, WITH_POINT, b","),
        (readings.with_comma, WITH_COMMA, b"."),
    ):
        fits = np.array([bool(pattern.fullmatch(shape)) for shape in kinds], bool)[kind]
        if fits.any():
            values[rows[fits]] = _as_floats(cells[fits], grouper)
    return readings


def _as_floats(cells: np.ndarray, grouper: bytes) -> np.ndarray:
    text = b"\n".join(cells.tolist()).replace(_MINUS, b"-")
    for mark in (grouper, *_GROUPERS):
        text = text.replace(mark, b"")
    return np.array(text.replace(b",", b".").split(b"\n"), float) + 0.0  # -0.0 becomes 0.0
