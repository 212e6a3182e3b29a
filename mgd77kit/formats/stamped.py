"""Lines that begin with a time stamp, as ships' loggers write them, read a block at a time."""

import re
from collections.abc import Iterator
from copy import copy
from functools import cached_property
from pathlib import Path

import numpy as np

from mgd77kit import bundles, capacity, clock
from mgd77kit.files import plain_lines, read_bytes
from mgd77kit.formats.decimals import parse_decimals

_BLOCK = 2**23
_CLOCK = rb"(?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d)"
# An instrument's name may come first.
_STAMPS = [
    re.compile(rb'[ \t"]*(?:[A-Za-z][\w-]{0,30}[ \t,;"]{1,9})?' + date + _CLOCK)
    for date in (
        rb'(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)[T ,;\t"]{1,3}',
        rb"(?P<year>\d{4}|\d\d(?=\+))[+:](?P<julian>\d{3}):",
        rb'(?P<one>\d\d?)/(?P<two>\d\d?)/(?P<year>\d{4})[ ,;\t"]{1,3}',
    )
]
_LONG_NUMBER = re.compile(rb"[-+]?\d{1,15}(\.\d{0,30})?([eE][-+]?\d\d?)?")
_BETWEEN = np.isin(np.arange(256), list(b' \t"'))


def blocks(path: Path) -> Iterator[bytes]:
    """Whole lines, some megabytes at a time, so that a month of 1 Hz logs needs little memory."""
    if path.is_file():
        with path.open("rb") as file:
            rest = file.read(4096)
            if b"\0" not in rest[:4] and not rest.startswith(
                (bundles.GZIP, b"\xff\xfe", b"\xfe\xff")
            ):
                while more := file.read(_BLOCK):
                    rest += more
                    cut = rest.rfind(b"\n") + 1 or rest.rfind(b"\r") + 1
                    capacity.check_lines(path, rest[cut:])
                    yield plain_lines(rest[:cut])
                    rest = rest[cut:]
                yield plain_lines(rest)
                return
    text, start = plain_lines(read_bytes(path)), 0
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK) + 1 or len(text)
        yield text[start:end]
        start = end


class Lines:
    """The lines of a block that are neither blank nor comments.

    `time` is in s since 1970, and NaN where a line has no possible stamp. What follows the stamp
    lies from `starts` to `ends`. `numbers` counts lines within the block, from 1.
    """

    def __init__(self, block: bytes, day_first: bool = False) -> None:
        self.block = block + b"\n"
        self.text = np.frombuffer(self.block, np.uint8)
        ends = np.flatnonzero(self.text == 10)
        starts = np.r_[0, ends[:-1] + 1]
        wanted = (self._skip_blanks(starts) < ends) & ~np.isin(self.text[starts], list(b"#/"))
        self.starts, self.ends, self.numbers = (
            starts[wanted],
            ends[wanted],
            np.flatnonzero(wanted) + 1,
        )
        self.time = np.full(len(self.starts), np.nan)
        self._read_stamps(day_first)

    def __len__(self) -> int:
        return len(self.starts)

    def only(self, rows: np.ndarray) -> "Lines":
        part = copy(self)
        part.starts, part.ends = self.starts[rows], self.ends[rows]
        part.time, part.numbers = self.time[rows], self.numbers[rows]
        return part

    def at(self, places: np.ndarray) -> np.ndarray:
        return self.text.take(places, mode="clip")

    def find(self, mark: bytes) -> np.ndarray:
        """Where a character first comes after each stamp; past the line if it does not."""
        places = np.r_[np.flatnonzero(self.text == mark[0]), len(self.text)]
        return places[np.searchsorted(places, self.starts)]

    def _skip_blanks(self, places: np.ndarray) -> np.ndarray:
        places = places.copy()
        rows = np.flatnonzero(_BETWEEN[self.at(places)])
        while rows.size:
            places[rows] += 1
            rows = rows[_BETWEEN[self.at(places[rows])]]
        return places

    def _read_stamps(self, day_first: bool) -> None:
        """One line shows where the digits are, and all lines of that shape are read together."""
        is_bare = self.at(self.starts) == ord("$")
        left = np.flatnonzero(~is_bare)
        while left.size:
            start = int(self.starts[left[0]])
            line = self.block[start : min(self.ends[left[0]], start + 100)]
            found = next(filter(None, (stamp.match(line) for stamp in _STAMPS)), None)
            if found is None:
                left = left[1:]
                continue
            same, starts = np.ones(len(left), bool), self.starts[left]
            for k, character in enumerate(found[0]):
                here = self.at(starts + k)
                same &= here - np.uint8(48) < 10 if chr(character).isdigit() else here == character
            self._read_alike(left[same], found, day_first)
            left = left[~same]
        # Some loggers stamp only the first sentence of a burst.
        stamped = np.maximum.accumulate(np.where(is_bare, 0, np.arange(len(self))))
        self.time = self.time[stamped]

    def _read_alike(self, rows: np.ndarray, found: re.Match[bytes], day_first: bool) -> None:
        starts = self.starts[rows]

        def digits(at: np.ndarray, count: int) -> np.ndarray:
            return (
                sum((self.at(at + k) - 48.0) * 10 ** (count - 1 - k) for k in range(count)) + 0 * at
            )

        part = {
            name: digits(starts + found.start(name), len(x))
            for name, x in found.groupdict().items()
        }
        year, one = part["year"], np.ones(len(rows))
        year = np.where(year < 100, 1939 + (year - 1939) % 100, year)
        if "one" in part:
            part["day"], part["month"] = (part["one"], part["two"])[:: 1 if day_first else -1]
        when = clock.Calendar(
            year, part.get("month", one), part.get("day", one), part["hour"], part["minute"]
        )
        time = np.where(part["second"] <= 60, clock.to_seconds(when) + part["second"], np.nan)
        if "julian" in part:
            exists = (part["julian"] >= 1) & (part["julian"] <= 365 + (year % 4 == 0))
            time = np.where(exists, time + (part["julian"] - 1) * clock.DAY, np.nan)
        end = starts + found.end()
        going, weight = self.at(end) == ord("."), 0.1
        end += going
        while (going := going & (self.at(end) - np.uint8(48) < 10)).any():
            time += going * (self.at(end) - 48.0) * weight
            end, weight = end + going, weight / 10
        zoned = np.isin(self.at(end), list(b"+-")) & (self.at(end + 3) == ord(":"))
        if zoned.any():
            ahead = (digits(end + 1, 2) * 3600 + digits(end + 4, 2) * 60) * (44.0 - self.at(end))
            time -= zoned * ahead
        end = self._skip_blanks(end + 6 * zoned + (self.at(end) == ord("Z")))
        self.time[rows] = time
        self.starts[rows] = self._skip_blanks(end + np.isin(self.at(end), list(b",;")))

    @cached_property
    def delimiter(self) -> bytes:
        """What parts the cells of most lines; empty for blanks."""
        some = self.only(np.arange(0, len(self), max(len(self) // 50, 1)))
        texts = [self.block[a:b] for a, b in zip(some.starts, some.ends, strict=True)]
        return next(
            (m for m in (b";", b",") if 2 * sum(m in text for text in texts) > len(texts)), b""
        )


class Cells:
    """The cells after each stamp, counted from 1."""

    def __init__(self, lines: Lines, delimiter: bytes | None = None) -> None:
        self.lines, text = lines, lines.text
        mark = lines.delimiter if delimiter is None else delimiter
        if mark:
            self._ends = np.flatnonzero((text == mark[0]) | (text == 10))
            self._starts = np.r_[0, self._ends[:-1] + 1]
        else:
            edges = np.flatnonzero(np.diff(text > 32, prepend=False))
            self._starts, self._ends = np.r_[edges[::2], len(text)], np.r_[edges[1::2], len(text)]
        self._first = np.searchsorted(self._ends, lines.starts)
        self._first += (not mark) * (self._ends[self._first] == lines.starts)
        self.counts = np.searchsorted(self._starts, lines.ends, "right") - self._first

    def span(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """Empty where a line has no such cell."""
        cell, lines = np.minimum(self._first + column - 1, len(self._ends) - 1), self.lines
        starts = lines._skip_blanks(np.clip(self._starts[cell], lines.starts, lines.ends))
        ends = np.minimum(self._ends[cell], lines.ends)
        while (blank := _BETWEEN[lines.at(ends - 1)] & (ends > starts)).any():
            ends = ends - blank
        return starts, np.where(column <= self.counts, np.maximum(ends, starts), starts)

    def numbers(self, column: int, unit: bytes = b"") -> np.ndarray:
        """NaN where there is none. One letter of `unit` may follow it."""
        starts, ends = self.span(column)
        ends = ends - np.isin(self.lines.at(ends - 1), list(unit)) if unit else ends
        values = parse_decimals(self.lines.text, starts, ends)
        ends_in_digit = self.lines.at(ends - 1) - np.uint8(48) < 10
        for row in np.flatnonzero(np.isnan(values) & ends_in_digit & (ends > starts)):
            if _LONG_NUMBER.fullmatch(cell := self.lines.block[starts[row] : ends[row]]):
                values[row] = float(cell)
        return values

    def letters(self, column: int) -> np.ndarray:
        """The code of each cell that is one character, and else 0."""
        starts, ends = self.span(column)
        return self.lines.at(starts) * (ends - starts == 1)

    def words(self, column: int) -> np.ndarray:
        block = self.lines.block
        return np.array(
            [block[a : min(b, a + 64)] for a, b in zip(*self.span(column), strict=True)], "S"
        )
