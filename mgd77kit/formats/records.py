"""What the text formats share: time stamps, text columns, and reports of damage and loss."""

from collections.abc import Callable, Collection
from functools import cache
from pathlib import Path

import numpy as np

from mgd77kit.model import clock
from mgd77kit.model.cruise import Cruise, Decoder
from mgd77kit.storage.files import decode

LARGEST = 1e15  # beyond any measurement, and small enough to do arithmetic with
_BLOCK = 2**16  # records whose work arrays stay in cache
_UNKNOWN_PART = clock.Calendar(*np.array([9999, 99, 99, 99, 99.999]))


def time_columns(
    recorded: Callable[[], clock.Calendar], zone: Decoder
) -> dict[str, np.ndarray | Decoder]:
    """`time` in UTC, and what was written wherever it cannot be had back from the time.

    An empty zone counts as 0. Within `src_date` and `src_hhmm`, nines stand for a missing part.
    """

    @cache
    def stamps() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Seconds, and the rows and parts of the stamps that cannot be had back from those."""
        parts = recorded()
        blocks = (slice(k, k + _BLOCK) for k in range(0, max(len(parts.year), 1), _BLOCK))
        seconds = np.concatenate(
            [clock.to_seconds(clock.Calendar(*(x[b] for x in parts))) for b in blocks]
        )
        unusual = np.flatnonzero(np.isnan(seconds) | (parts.hour == 24) | (parts.minute == 60))
        return seconds, unusual, np.array([part[unusual] for part in parts])

    def as_written(which: slice, weights: list[int]) -> np.ndarray:
        seconds, unusual, parts = stamps()
        pieces, column = parts[which], np.full(len(seconds), np.nan)
        filled = np.where(np.isnan(pieces), np.array(_UNKNOWN_PART[which])[:, None], pieces)
        column[unusual] = np.where(np.isnan(pieces).all(0), np.nan, np.round(weights @ filled, 7))
        return column

    def utc() -> np.ndarray:
        hours = np.nan_to_num(zone())
        return np.where(np.abs(hours) < 1000, stamps()[0] + np.round(hours * 3600, 6), np.nan)

    return {
        "time": utc,
        "src_date": lambda: as_written(slice(0, 3), [10000, 100, 1]),
        "src_hhmm": lambda: as_written(slice(3, 5), [100, 1]),
    }


def without_nines(parts: clock.Calendar) -> clock.Calendar:
    """The same parts, NaN where they are filled with nines."""
    return clock.Calendar(
        *(
            np.where(np.floor(part) == np.floor(nines), np.nan, part)
            for part, nines in zip(parts, _UNKNOWN_PART, strict=True)
        )
    )


def recorded_stamps(cruise: Cruise) -> clock.Calendar:
    """The date and clock time of each record as its source wrote them, before the zone."""
    parts = clock.to_calendar(cruise["time"] - np.round(np.nan_to_num(cruise["tz"]) * 3600, 6))
    date, hhmm = cruise["src_date"], cruise["src_hhmm"]
    written = without_nines(clock.split_stamp(date, hhmm))
    unusual = np.isfinite(date) | np.isfinite(hhmm)
    return clock.Calendar(*np.where(unusual, np.array(written), np.array(parts)))


def text_column(block: np.ndarray) -> np.ndarray:
    """UTF-8 strings without trailing blanks, from a matrix with one row of bytes per record."""
    if not block.shape[1]:
        return np.zeros(len(block), "S1")
    visible = np.where(block < 32, np.uint8(32), block)
    text = np.strings.rstrip(np.ascontiguousarray(visible).view(f"S{block.shape[1]}").ravel())
    if (block < 128).all():
        return text
    distinct, which = np.unique(text, return_inverse=True)
    return np.array([decode(value).encode() for value in distinct])[which]


def rows_of_surveys(ids: np.ndarray, named: Collection[bytes] = ()) -> list[np.ndarray]:
    """The rows of each survey in a file that holds several, and else nothing.

    An id makes a survey if a header names it, in lower case, or two records in a row have it. A
    record with any other id is taken for a damaged one of the survey before it.
    """
    if (ids == ids[:1]).all():
        return []
    distinct, which = np.unique(np.strings.lower(ids), return_inverse=True)
    is_survey = np.isin(distinct, list(named)) if named else np.zeros(len(distinct), bool)
    is_survey[which[1:][np.diff(which) == 0]] = True
    is_survey &= distinct != b""
    if is_survey.sum() < 2:
        return []
    sure = np.flatnonzero(is_survey[which])
    which = which[sure[np.maximum(np.searchsorted(sure, np.arange(len(ids)), "right") - 1, 0)]]
    order = np.argsort(which, kind="stable")
    return sorted(np.split(order, np.flatnonzero(np.diff(which[order])) + 1), key=lambda x: x[0])


def cells(values: np.ndarray, missing: str = "", whole_digits: int = 1) -> np.ndarray:
    """Each value as the shortest plain decimal that holds it, or as the text that it is."""

    def cell(value: float | bytes) -> str:
        if isinstance(value, bytes):
            return value.decode(errors="replace")
        if np.isnan(value):
            return missing
        text = np.format_float_positional(value, precision=15, fractional=False, trim="-")
        if value < 0:
            return text
        return "0" * (whole_digits - len(text.split(".")[0])) + text

    distinct, which = np.unique(values, return_inverse=True)
    return np.array([cell(value) for value in distinct.tolist()], object)[which]


def damage_report(path: Path, lines: np.ndarray, what: str, row: str = "line") -> str:
    """One message for all the lines that are damaged in one way. `what` describes the first."""
    others = ", ".join(map(str, lines[1:6])) + (" ..." if len(lines) > 6 else "")
    more = f" ({len(lines)} {row}s in all: also {others})" if len(lines) > 1 else ""
    return f"{path}, {row} {lines[0]}: {what}{more}"


def loss_report(name: str, changed: np.ndarray, what: str) -> list[str]:
    """A message for the records that a format cannot hold exactly, if there are any."""
    if not changed.any():
        return []
    return [f"{name}: {what} in {changed.sum()} records, first in record {changed.argmax() + 1}"]
