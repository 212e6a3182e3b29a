"""The records of one instrument, from all its files, with an account of what was dropped."""

import glob
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mgd77kit.formats.logs.cells import Cells
from mgd77kit.formats.logs.notation import Notation
from mgd77kit.formats.logs.stamped import Lines, blocks, first_lines
from mgd77kit.geophysics.chain import longest_chain
from mgd77kit.model import clock
from mgd77kit.model.errors import FormatError
from mgd77kit.underway import rollover
from mgd77kit.underway.config import Config, Log
from mgd77kit.underway.counting import cells_in_stamp

Rows = np.ndarray  # with shape (columns, records); the first column is the time in s since 1970
_GAPS_SHOWN = 20
_FIRST_STAMPS = 9  # their median is a log's start, so that a damaged one does not decide it
_LEAST_ZONE = 1800.0  # s; a smaller clock_offset is for a drifting clock, and not for a zone
_COLUMNS_TRIED = 12  # in search of numbers; no instrument puts more words before its value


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

    def warn_once(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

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
            gap = f"  gap {ends} ({(end - start) / 60:.1f} min)"
            lines.append(f"{gap}: {how}" if how else gap)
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


def _notation(config: Config, log: Log) -> Notation:
    offset_given = abs(config.cruise.clock_offset) >= _LEAST_ZONE
    return Notation(
        config.cruise.day_first, log.delimiter, log.decimal_mark, log.after_stamp, offset_given
    )


def opening_lines(config: Config, log: Log, path: Path) -> Lines:
    """The first lines of a file, with `clock_offset` added to their times."""
    lines = Lines(first_lines(path), _notation(config, log), path)
    lines.time += config.cruise.clock_offset - _counted_twice(config, lines)
    return lines


def _counted_twice(config: Config, lines: Lines) -> np.ndarray:
    """The s by which a word like +0100 moved each stamp, where `clock_offset` does the same."""
    offset = config.cruise.clock_offset
    is_same = (abs(offset) >= _LEAST_ZONE) & (np.abs(lines.moved - offset) < _LEAST_ZONE)
    return np.where(is_same, lines.moved, 0)


def first_time(times: np.ndarray) -> float:
    """When a series of times begins; infinite if none is known."""
    known = np.sort(times[np.isfinite(times)][:_FIRST_STAMPS])
    return float(known[len(known) // 2]) if known.size else np.inf


def stamped_lines(config: Config, log: Log, account: Account) -> Iterator[Lines]:
    """The blocks of the files in the order of their times, since day 001 follows day 365."""

    def start(path: Path) -> float:
        times = opening_lines(config, log, path).time
        return first_time(rollover.restored(times, config.latest_start))

    for path in sorted(files_of(config, log), key=start):
        last, lines_before, example = np.nan, 0, ""
        for block in blocks(path):
            lines = Lines(block, _notation(config, log), path, lines_before)
            if lines.doubt:
                if not (lines.doubt.is_read_as_value and _names_a_column(log)):
                    raise lines.refusal(lines.doubt)
                account.warn_once(
                    f"{account.name}: the signed number after each stamp is taken as cell 1, and "
                    'not as a zone. Set after_stamp = "value" if that is right, or else "zone"'
                )
            lines_before = lines.lines_so_far
            _correct_times(config, lines, account)
            # A block may begin within a burst of which only the first sentence is stamped.
            is_bare = np.isnan(lines.time) & (lines.at(lines.starts) == ord("$"))
            lines.time[np.logical_and.accumulate(is_bare)] = last
            stamped = np.isfinite(lines.time)
            account.dropped["no readable time stamp"] += int((~stamped).sum())
            if stamped.any():
                last = lines.time[stamped][-1]
                yield lines.only(stamped)
            elif len(lines):
                end = int(lines.ends[len(lines) // 2])  # well past any title
                text = lines.quote(lines.block.rfind(b"\n", 0, end) + 1, end)
                number = lines.numbers[len(lines) // 2]
                example = f". Line {number} is {text}, and should begin like 2014-08-01T00:00:00Z"
        if np.isnan(last):
            account.warnings.append(
                f"{path}: has no line with a time stamp that can be read{example}"
            )


def _names_a_column(log: Log) -> bool:
    return any(getattr(log, key, 0) for key in ("column", "lon_column"))


def _correct_times(config: Config, lines: Lines, account: Account) -> None:
    """Adds `clock_offset`, undoes week rollover, and says what was done to the stamps."""
    offset, twice = config.cruise.clock_offset, _counted_twice(config, lines)
    if twice.any():
        account.notes.append(
            f"clock_offset = {offset:g} does what the zone or PM in the stamps does, "
            "so they were moved only once"
        )
    for ahead in lines.zones:
        if np.isclose(twice, -ahead, rtol=0, atol=1).any():
            continue
        account.notes.append(f"stamps in the zone UTC{ahead / 3600:+g} were converted to UTC")
        if abs(offset) >= _LEAST_ZONE:
            account.warn_once(
                f"{account.name}: the zone in the stamps is allowed for already, and "
                f"clock_offset = {offset:g} moves them again"
            )
    logged = lines.time + offset - twice
    lines.time = rollover.restored(logged, config.latest_start)
    if (moved := np.flatnonzero(lines.time > logged)).size:
        was, now = logged[moved[0]], lines.time[moved[0]]
        account.warn_once(
            f"{lines.path}: GPS week rollover: stamps of {rollover.date(was)} are taken as "
            f"{rollover.date(now)}, {(now - was) / (7 * clock.DAY):.0f} weeks later, to agree "
            "with the latest dates in the logs"
        )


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
        self._found = 0  # the first cell after the stamp that holds numbers, if none is given

    def __call__(self, lines: Lines) -> Rows:
        cells = Cells(lines)
        if not self.column:
            self._found = _first_numeric(cells)
            self.column = self._found + cells_in_stamp(lines, *self.others)
            self.account.notes.append(f"read from column {self.column}")
        if self._found:
            wanted = [self._found, *after_stamp(cells, self.account, *self.others)]
        else:
            wanted = after_stamp(cells, self.account, self.column, *self.others)
        cells.check_not_split(wanted[0])
        values = [cells.numbers(column, b"m") for column in wanted]
        if np.isnan(values[0]).all():
            warn_of_no_numbers(lines, self.account, self.column)
        return np.array([lines.time, *values])


def _first_numeric(cells: Cells) -> int:
    begins_with_position = np.isin(cells.letters(1), list(b"NS")).mean() > 0.5
    first = 7 if begins_with_position else 1  # N 42 14.1536 W 063 25.5897 is six cells
    for column in range(first, first + _COLUMNS_TRIED):
        if np.isfinite(cells.numbers(column)).mean() > 0.5:
            return column
    return first


def warn_of_no_numbers(lines: Lines, account: Account, *columns: int) -> None:
    """Shows a line of a block in which the wanted columns could not be read at all."""
    row = len(lines) // 2
    account.warnings.append(
        f"{lines.path}, line {lines.numbers[row]}: like those around it, "
        f"{lines.quote(lines.starts[row], lines.ends[row])} lacks a number in column "
        f"{' or '.join(map(str, columns))}"
    )


def after_stamp(cells: Cells, account: Account, *columns: int) -> list[int]:
    """The configured columns, counted from the cell after the whole stamp.

    Warns if the lines have cells enough for the columns to have been counted that way already.
    """
    taken = cells_in_stamp(cells.lines, *columns) if columns else 0
    if taken:
        which = "cell 1" if taken == 1 else f"cells 1 to {taken}"
        said = f"the zone, AM or PM of the stamps is counted as {which}"
        if np.median(cells.counts) < max(columns):
            account.notes.append(said)
        else:
            lowered = " and ".join(str(column - taken) for column in columns)
            account.warn_once(
                f'{account.name}: {said}. With after_stamp = "zone", which ends this warning, '
                f"cell 1 comes after it, and what is read now is column {lowered}"
            )
    return [column - taken for column in columns]
