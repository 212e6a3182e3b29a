"""The cells that follow the stamps of a log, and the numbers in them."""

import numpy as np

from mgd77kit.formats.decimals import parse_decimals
from mgd77kit.formats.logs.delimiters import Layout, find_layout
from mgd77kit.formats.logs.marked_numbers import Readings, read_both_ways
from mgd77kit.formats.logs.stamped import PADDING, Lines
from mgd77kit.formats.logs.stamps import Doubt

# What fewer than this share of a column's cells show may be damage, and decides nothing.
_RARE = 0.02
_LONGEST_WORD = 64  # characters; more than any name of a seismic line


class Cells:
    """The cells after each stamp, counted from 1. With no delimiter given, the lines show it."""

    def __init__(self, lines: Lines, delimiter: bytes | None = None) -> None:
        self.lines, text = lines, lines.text
        self._layout = find_layout(lines) if delimiter is None else Layout(delimiter)
        mark = self._layout.delimiter
        parts = (text == mark[0]) | (text == ord("\n")) if mark else text <= ord(" ")
        if self._layout.quotes_hold and b'"' in lines.block:
            parts &= ~_between_quotes(text)
        if mark:
            self._ends = np.flatnonzero(parts)
            self._starts = np.r_[0, self._ends[:-1] + 1]
        else:
            edges = np.flatnonzero(np.diff(~parts, prepend=False))
            self._starts, self._ends = np.r_[edges[::2], len(text)], np.r_[edges[1::2], len(text)]
        if mark == b"\t":  # `starts` lie past every tab, and so past any empty first cell
            tab = np.searchsorted(self._ends, lines.stamp_ends)
            self._first = tab + (self._ends[tab] < lines.starts)
        else:
            self._first = np.searchsorted(self._ends, lines.starts)
        if not mark:
            self._first += self._ends[self._first] == lines.starts
        self.counts = np.searchsorted(self._starts, lines.ends, "right") - self._first

    def span(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """Where each cell starts and ends in the block; empty where a line has no such cell."""
        cell, lines = np.minimum(self._first + column - 1, len(self._ends) - 1), self.lines
        starts = lines.skip_padding(np.clip(self._starts[cell], lines.starts, lines.ends))
        ends = np.minimum(self._ends[cell], lines.ends)
        while (blank := PADDING[lines.at(ends - 1)] & (ends > starts)).any():
            ends = ends - blank
        return starts, np.where(column <= self.counts, np.maximum(ends, starts), starts)

    def numbers(self, column: int, unit: bytes = b"") -> np.ndarray:
        """The values of a column; NaN where there is none. One letter of `unit` may follow it.

        Raises `FormatError` for a cell like 4,396 if nothing shows which the decimal mark is.
        """
        starts, ends = self.span(column)
        if unit:
            ends = ends - np.isin(self.lines.at(ends - 1), list(unit))
        text, mark = self.lines.text, self.lines.notation.decimal_mark
        values = parse_decimals(text, starts, ends)
        unread = np.isnan(values) & (ends > starts)
        if mark == ",":
            return read_both_ways(text, starts, ends).with_comma
        if mark == ".":
            values[unread] = read_both_ways(text, starts[unread], ends[unread]).with_point
            return values
        if not unread.any() and not self._layout.has_decimal_commas:
            return values
        # A few odd cells among plain numbers do not put the decimal point in doubt.
        if unread.mean() < _RARE and not self._layout.has_decimal_commas:
            odd = read_both_ways(text, starts[unread], ends[unread])
            if not _differ(odd).any():
                values[unread] = odd.with_point
                return values
        return self._by_evidence(read_both_ways(text, starts, ends), starts, ends)

    def _by_evidence(self, both: Readings, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Cells that fit both decimal marks take the mark that the rest of the column has."""
        point, comma = both
        by_point = np.where(np.isnan(point), comma, point)
        unsure = _differ(both)
        if not unsure.any():
            return by_point
        only_point = int((np.isfinite(point) & np.isnan(comma)).sum())
        only_comma = int((np.isfinite(comma) & np.isnan(point)).sum())
        few = _RARE * (only_point + only_comma + unsure.sum())
        has_comma = unsure & (np.abs(point) > np.abs(comma))  # like 4,396, and unlike 4.396
        commas_elsewhere = self._layout.has_decimal_commas
        if only_comma <= few and only_point > few:
            return by_point
        if only_comma <= few and has_comma.sum() <= few and not commas_elsewhere:
            return by_point
        all_have_commas = np.array_equal(has_comma, unsure)
        if only_point <= few and (only_comma > few or (commas_elsewhere and all_have_commas)):
            return np.where(np.isnan(comma), point, comma)
        row = int(has_comma.argmax() if has_comma.any() else unsure.argmax())
        why = (
            f"may be {point[row]:g} or {comma[row]:g}. "
            'Set decimal_mark = "." for the first, or decimal_mark = "," for the second,'
        )
        raise self.lines.refusal(Doubt(int(starts[row]), int(ends[row]), why))

    def check_not_split(self, column: int) -> None:
        """Raises `FormatError` if a column and the next look like the halves of 4,396.03."""
        lines, delimiter = self.lines, self._layout.delimiter
        if lines.notation.delimiter or delimiter not in (b",", b""):
            return
        (starts, ends), (next_starts, next_ends) = self.span(column), self.span(column + 1)
        is_short = (ends - starts <= 3) & (next_ends > next_starts)
        thousands = parse_decimals(lines.text, starts, np.where(is_short, ends, starts))
        could_lead = (thousands >= 1) & (thousands == np.floor(thousands))
        could_lead &= (lines.at(starts) != ord("0")) & (lines.at(starts + 1) != ord("."))
        split = could_lead & (next_starts == ends + 1) & (lines.at(ends) != ord("\t"))
        for k in range(3):
            split &= lines.at(next_starts + k) - np.uint8(48) < 10
        split &= (next_ends == next_starts + 3) | np.isin(lines.at(next_starts + 3), list(b".,"))
        if split.mean() > _RARE and split.sum() > (1 - _RARE) * could_lead.sum():
            row = int(split.argmax())
            one, two = ('" "', '","') if delimiter else ('";"', '" "')
            why = (
                "may be one number with its thousands set apart, or two cells. For one, quote it "
                f"or, if the line has no other cell, set delimiter = {one}. "
                f"For two, set delimiter = {two}"
            )
            raise lines.refusal(Doubt(int(starts[row]), int(next_ends[row]), why))

    def letters(self, column: int) -> np.ndarray:
        """The code of each cell that is one character, and else 0."""
        starts, ends = self.span(column)
        return np.where(ends - starts == 1, self.lines.at(starts), 0)

    def words(self, column: int) -> np.ndarray:
        block, (starts, ends) = self.lines.block, self.span(column)
        ends = np.minimum(ends, starts + _LONGEST_WORD)
        return np.array([block[a:b] for a, b in zip(starts, ends, strict=True)], "S")


def _differ(both: Readings) -> np.ndarray:
    """A mask of the cells that are numbers with either decimal mark, but not the same number."""
    return np.isfinite(both.with_point + both.with_comma) & (both.with_point != both.with_comma)


def _between_quotes(text: np.ndarray) -> np.ndarray:
    """A mask of the bytes within pairs of quotes. A stray quote spoils only its own line."""
    is_quote, newlines = text == ord('"'), np.flatnonzero(text == ord("\n"))
    odd_so_far = np.logical_xor.accumulate(is_quote)[newlines]
    is_quote[newlines] = np.diff(odd_so_far, prepend=False)  # a line's end closes an open quote
    return np.logical_xor.accumulate(is_quote)
