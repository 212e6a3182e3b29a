"""The records of one instrument, from all its files, with an account of what was dropped."""

import glob
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mgd77kit import clock
from mgd77kit.errors import FormatError
from mgd77kit.formats.stamped import Cells, Lines, blocks
from mgd77kit.geophysics.chain import longest_chain
from mgd77kit.underway.config import Config, Log

Rows = np.ndarray  # with shape (columns, records); the first column is the time in s since 1970
_GAPS_SHOWN = 20


@dataclass
class Account:
    """What became of one stream's records."""

    name: str
    kept: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    gaps: list[tuple[float, float, str]] = field(default_factory=list)

    def drop(self, rows: Rows, wrong: np.ndarray, reason: str) -> Rows:
        self.dropped[reason] += int(wrong.sum())
        return rows[:, ~wrong] if wrong.any() else rows

    def note_gaps(self, time: np.ndarray, longer_than: float) -> None:
        self.gaps += [
            (time[k], time[k + 1], "") for k in np.flatnonzero(np.diff(time) > longer_than)
        ]

    def within(self, rows: Rows, times: np.ndarray, interval: float) -> Rows:
        """The records that lie within half an interval of one of the track's."""
        before, after = (
            np.searchsorted(times, rows[0] + s * interval / 2, "right") for s in (-1, 1)
        )
        self.kept = int((after > before).sum())
        return self.drop(rows, after == before, "no position at that time")

    def describe(self, every_gap: bool = False) -> str:
        lines = [f"{self.name}: kept {self.kept} of {self.kept + self.dropped.total()} records"]
        lines += [f"  dropped {count}: {reason}" for reason, count in self.dropped.items() if count]
        lines += [f"  {note}" for note in dict.fromkeys(self.notes)]
        for start, end, how in self.gaps if every_gap else self.gaps[:_GAPS_SHOWN]:
            ends = " to ".join(clock.iso_text(np.array([start, end])))
            lines.append(f"  gap {ends} ({(end - start) / 60:.1f} min){how and ': '}{how}")
        if not every_gap and len(self.gaps) > _GAPS_SHOWN:
            lines.append(f"  and {len(self.gaps) - _GAPS_SHOWN} more gaps (--all shows them)")
        return "\n".join(lines)


def files_of(config: Config, log: Log) -> list[Path]:
    found = []
    for pattern in log.files:
        named = config.folder / Path(pattern).expanduser()
        matches = glob.glob(str(Path(pattern).expanduser()), root_dir=config.folder, recursive=True)  # noqa: PTH207
        paths = [named] if named.exists() else sorted(config.folder / name for name in matches)
        if not paths:
            raise FormatError(f"{named}: no such log file")
        found += [
            file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])
        ]
    return [
        path for path in dict.fromkeys(found) if not path.is_dir() and not path.name.startswith(".")
    ]


def stamped_lines(config: Config, log: Log, account: Account) -> Iterator[Lines]:
    """The blocks of the files in the order of their times, since day 001 follows day 365."""

    def start(path: Path) -> float:
        time = Lines(next(blocks(path), b"")[:65536], config.cruise.day_first).time
        return (
            float(np.nanmedian(time[np.isfinite(time)][:9])) if np.isfinite(time).any() else np.inf
        )

    for path in sorted(files_of(config, log), key=start):
        last, count = np.nan, 0
        for block in blocks(path):
            lines = Lines(block, config.cruise.day_first)
            lines.time += config.cruise.clock_offset
            # A block may begin within a burst of which only the first sentence is stamped.
            lines.time[
                np.logical_and.accumulate(np.isnan(lines.time) & (lines.at(lines.starts) == 36))
            ] = last
            stamped = np.isfinite(lines.time)
            account.dropped["no readable time stamp"] += int((~stamped).sum())
            if stamped.any():
                last, count = lines.time[stamped][-1], count + 1
                yield lines.only(stamped)
        if not count:
            account.warnings.append(f"{path}: has no line with a time stamp that can be read")


def read_stream(config: Config, log: Log, account: Account, parse: Callable[[Lines], Rows]) -> Rows:
    """Sound records in order. Raises `FormatError` if there are none."""
    parts = [parse(lines) for lines in stamped_lines(config, log, account)]
    return in_order(np.hstack(parts) if parts else np.empty((2, 0)), account)


def in_order(rows: Rows, account: Account) -> Rows:
    """Drops the fewest records that leave the times increasing."""
    rows = account.drop(rows, np.isnan(rows[:2]).any(0), "malformed")
    if rows.size and (np.diff(rows[0]) <= 0).any():
        wrong = np.ones(rows.shape[1], bool)
        wrong[longest_chain(rows[0], np.zeros((3, rows.shape[1])), 1)] = False
        rows = account.drop(rows, wrong, "out of order or repeated")
    return require_some(rows, account)


def require_some(rows: Rows, account: Account) -> Rows:
    if not rows.size:
        causes = [f"{count} {reason}" for reason, count in account.dropped.items() if count]
        said = "; ".join(causes + account.warnings) or "its files hold none"
        raise FormatError(f"{account.name}: no usable record ({said})")
    return rows


class ColumnReader:
    """Times and one cell of each line. With no column given, the first that holds numbers."""

    def __init__(self, column: int, account: Account, *others: int) -> None:
        self.column, self.account, self.others = column, account, others

    def __call__(self, lines: Lines) -> Rows:
        cells = Cells(lines)
        if not self.column:
            first = (
                7 if np.isin(cells.letters(1), list(b"NS")).mean() > 0.5 else 1
            )  # after a position
            numeric = (
                k for k in range(first, first + 12) if np.isfinite(cells.numbers(k)).mean() > 0.5
            )
            self.column = next(numeric, first)
            self.account.notes.append(f"read from column {self.column}")
        return np.array(
            [lines.time, *(cells.numbers(k, b"m") for k in (self.column, *self.others))]
        )
