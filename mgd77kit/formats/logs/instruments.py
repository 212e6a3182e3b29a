"""The numbers in the records of particular instruments. Each is NaN where a line is damaged."""

import re
from typing import NamedTuple

import numpy as np

from mgd77kit.formats.decimals import parse_decimals
from mgd77kit.formats.logs.cells import Cells
from mgd77kit.formats.logs.forms import as_sent, delimiter_of
from mgd77kit.formats.logs.notation import Notation
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.model import clock

_DGS_CELLS = 26
_IN_NUMBER = np.isin(np.arange(256), list(b"+-.0123456789"))
_CHANNEL = re.compile(rb"[\d.]+ ?kHz|[HL]F")
_SOUND_SPEEDS = (1400, 1600)  # m/s


def _blank_cells(lines: Lines) -> Cells:
    """An instrument writes decimal points, whatever its logger does."""
    own = lines.only(np.arange(len(lines)))
    own.notation = Notation(decimal_mark=".")
    return Cells(own, b"")


def _comma_cells(lines: Lines) -> Cells:
    """A spreadsheet may have quoted the cells, or parted them with semicolons or tabs."""
    sample, own = b"".join(lines.sample()), lines.only(np.arange(len(lines)))
    delimiter = delimiter_of(sample)
    mark = "." if delimiter == "," and b"." in sample else lines.notation.decimal_mark
    own.notation = Notation(delimiter=delimiter, decimal_mark=mark)
    return Cells(own)


class Dgs:
    """The 26 cells that a DgS AT1M gravimeter's laptop writes each second."""

    def __init__(self, lines: Lines) -> None:
        self._cells = _comma_cells(lines)

    def _numbers(self, column: int) -> np.ndarray:
        """A line with cells lost or added would give the numbers of other columns."""
        usual = max(int(np.median(self._cells.counts)), _DGS_CELLS)
        return np.where(self._cells.counts == usual, self._cells.numbers(column), np.nan)

    def gravity(self) -> np.ndarray:
        """Return the unfiltered reading in mGal. The first cell is filtered, and lags 90 s."""
        return self._numbers(2)

    def position(self) -> tuple[np.ndarray, np.ndarray]:
        """Return degrees east and north, which are both 0 if the meter has no GPS."""
        return self._numbers(16), self._numbers(15)

    def time(self) -> np.ndarray:
        """Return the meter's own stamps, in s since 1970."""
        year, month, day, hour, minute, second = map(self._numbers, range(20, 26))
        second = np.where((second >= 0) & (second < 61), second, np.nan)
        return np.asarray(clock.to_seconds(clock.Calendar(year, month, day, hour, minute)) + second)


class Rgs(NamedTuple):
    """A BGM-3's counts as the RGS logger writes them, with its calibration and last fix."""

    counts: np.ndarray
    scale: np.ndarray
    bias: np.ndarray
    lat: np.ndarray
    lon: np.ndarray
    fix_time: np.ndarray  # s since 1970

    @classmethod
    def of(cls, lines: Lines) -> "Rgs":
        cells = _blank_cells(lines)
        is_whole = cells.words(8) == b"GPS:"
        return cls(*(np.where(is_whole, cells.numbers(k), np.nan) for k in (2, 4, 5, 9, 10, 11)))


def bgm_counts(lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """Return the counts and the status of records like 04:025000 00."""
    colon = lines.find(b":")
    whole = (colon + 10 <= lines.ends) & (lines.at(colon + 7) == ord(" "))
    counts, status = (
        parse_decimals(lines.text, colon + a, colon + b) for a, b in ((1, 7), (8, 10))
    )
    return np.where(whole & np.isfinite(status), counts, np.nan), np.where(whole, status, np.nan)


def _number_after(lines: Lines, word: bytes) -> np.ndarray:
    """One that ends its line may have been cut short, which only its decimals can show."""
    starts = lines.skip_padding(np.minimum(lines.find_word(word) + len(word), lines.ends))
    ends, rows = starts.copy(), np.arange(len(lines))
    while (rows := rows[_IN_NUMBER[lines.at(ends[rows])]]).size:
        ends[rows] += 1
    is_cut = (ends >= lines.ends) & (lines.at(ends - 4) != ord("."))
    return np.where(is_cut, np.nan, parse_decimals(lines.text, starts, ends))


def seaspy(lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """Return the total field in nT and the sensor's depth in m, from F:036000.123 D:+005.1m."""
    return _number_after(lines, b"F:"), _number_after(lines, b"D:")


def g882(lines: Lines) -> np.ndarray:
    """Return the first sensor's total field in nT, from $ 36000.123,1234,0567."""
    return _number_after(lines, b"$")


def knudsen(lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """Return the depth in m by the first channel that has one, and the sound speed in m/s.

    The operator chooses the cells, but a channel's depth always follows its name. Its flag is not
    heeded, as on real logs the soundings that it calls invalid are no worse than the rest.
    """
    cells, sample = _comma_cells(lines), [as_sent(text).split(b",") for text in lines.sample()]
    named = {k for row in sample for k, x in enumerate(row, 1) if _CHANNEL.fullmatch(x.strip())}
    depth, speed = np.full((2, len(lines)), np.nan)
    for column in sorted(named):
        found = np.where(cells.counts > column + 1, cells.numbers(column + 1), np.nan)
        depth = np.where((depth > 0) | np.isnan(found), depth, found)
    for column in range(max(named, default=0) + 2, max(map(len, sample)) + 1):
        found = cells.numbers(column)
        is_speed = (found >= _SOUND_SPEEDS[0]) & (found <= _SOUND_SPEEDS[1])
        if is_speed.mean() > 0.9 and np.mean(np.diff(found) == 0 if len(found) > 1 else 1) > 0.9:
            return depth, np.where(is_speed, found, np.nan)
    return depth, speed
