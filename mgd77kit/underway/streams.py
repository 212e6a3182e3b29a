"""The records of one instrument, from all its files, with an account of what was dropped."""

import glob
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from mgd77kit.formats.logs import forms
from mgd77kit.formats.logs.cells import Cells
from mgd77kit.formats.logs.notation import Notation
from mgd77kit.formats.logs.stamped import Lines, blocks, first_lines
from mgd77kit.geophysics.chain import longest_chain
from mgd77kit.model import clock
from mgd77kit.model.errors import FormatError
from mgd77kit.underway import rollover, titles
from mgd77kit.underway.account import Account, Rows
from mgd77kit.underway.config import Config, Log, SpeedLog
from mgd77kit.underway.counting import cells_in_stamp
from mgd77kit.underway.own_times import own_times

_FILES_DESCRIBED = 3  # in an error
CLOCKS_DIFFER = 30.0  # s; more is no delay on the way to the logger
_OVERLAP = 600.0  # s; a logger that starts a new file repeats less than this
_FIRST_STAMPS = 9  # their median is a log's start, so that a damaged one does not decide it
_LEAST_ZONE = 1800.0  # s; a smaller clock_offset is for a drifting clock, and not for a zone
_COLUMNS_TRIED = 12  # in search of numbers; no instrument puts more words before its value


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
    _take_own_times(lines, np.nan)
    lines.stamp_names, lines.names = forms.column_names(lines)
    titles.apply_zone(lines)
    lines.time += _clock_offset(config, lines) - _counted_twice(config, lines)
    return lines


def _take_own_times(lines: Lines, last: float) -> None:
    if len(lines) and (times := own_times(lines, last)) is not None:
        lines.time, lines.is_self_timed = times, True
        lines.moved, lines.zones = np.zeros(len(lines)), np.empty(0)


def _clock_offset(config: Config, lines: Lines) -> float:
    """A clock that GPS sets does not share the logger's error, but only its week rollover."""
    offset = config.cruise.clock_offset
    return float(rollover.periods_in(offset)) * rollover.PERIOD if lines.is_self_timed else offset


def _counted_twice(config: Config, lines: Lines) -> np.ndarray:
    """The s by which a word like +0100 moved each stamp, where `clock_offset` does the same."""
    offset = config.cruise.clock_offset
    is_same = (abs(offset) >= _LEAST_ZONE) & (np.abs(lines.moved - offset) < _LEAST_ZONE)
    return np.where(is_same, lines.moved, 0)


def first_time(times: np.ndarray) -> float:
    """When a series of times begins; infinite if none is known."""
    known = np.sort(times[np.isfinite(times)][:_FIRST_STAMPS])
    return float(known[len(known) // 2]) if known.size else np.inf


def last_time(times: np.ndarray) -> float:
    """When a series of times ends; minus infinity if none is known."""
    return -first_time(-times[::-1])


def stamped_lines(config: Config, log: Log, account: Account) -> Iterator[Lines]:
    """The blocks of the files in the order of their times, since day 001 follows day 365."""

    starts, names = {}, {}
    for path in files_of(config, log):
        opening = opening_lines(config, log, path)
        starts[path] = first_time(rollover.restored(opening.time, config.latest_start))
        names[path] = opening.stamp_names, opening.names
    before, reached = None, -np.inf  # the file before, and the time at which it ended
    for path in sorted(starts, key=starts.__getitem__):
        if reached - starts[path] > _OVERLAP and not isinstance(log, SpeedLog):
            account.warnings.append(
                f"{account.name}: {before} and {path} overlap by "
                f"{(reached - starts[path]) / 60:.0f} min, and parts of both may be used. If they "
                "are of two instruments, name the files of one"
            )
        last, last_own, lines_before, example = np.nan, np.nan, 0, ""
        for block in blocks(path):
            lines = Lines(block, _notation(config, log), path, lines_before)
            lines.stamp_names, lines.names = names[path]
            if lines.doubt:
                if not (lines.doubt.is_read_as_value and _names_a_column(log)):
                    raise lines.refusal(lines.doubt)
                account.warn_once(
                    f"{account.name}: the signed number after each stamp is taken as cell 1, and "
                    'not as a zone. Set after_stamp = "value" if that is right, or else "zone"'
                )
            lines_before = lines.lines_so_far
            titles.apply_zone(lines, account)
            if np.isnan(last) or np.isfinite(last_own):  # and not in the midst of a stamped file
                logged = lines.time + config.cruise.clock_offset
                _take_own_times(lines, last_own)
                if lines.is_self_timed and np.isfinite(lines.time).any():
                    last_own = lines.time[np.isfinite(lines.time)][-1]
                    _note_own_times(lines, logged, account)
            _correct_times(config, lines, account)
            # A block may begin within a burst of which only the first sentence is stamped.
            is_bare = np.isnan(lines.time) & (lines.at(lines.starts) == ord("$"))
            lines.time[np.logical_and.accumulate(is_bare)] = last
            stamped = np.isfinite(lines.time)
            account.dropped["no readable time stamp"] += int((~stamped).sum())
            if stamped.any():
                last = lines.time[stamped][-1]
                before, reached = path, last_time(lines.time)
                if len(account.holds) < _FILES_DESCRIBED and path not in account.holds:
                    account.holds[path] = forms.contents(lines.only(stamped))
                yield lines.only(stamped)
            elif len(lines):
                end = int(lines.ends[len(lines) // 2])  # well past any title
                text = lines.quote(lines.block.rfind(b"\n", 0, end) + 1, end)
                number = lines.numbers[len(lines) // 2]
                example = f". Line {number} is {text}, and should begin like 2014-08-01T00:00:00Z"
                if forms.form_of(lines) == "NMEA":
                    example += f". It holds {forms.contents(lines)}, and no ZDA or RMC for the date"
        if np.isnan(last):
            account.warnings.append(
                f"{path}: has no line with a time stamp that can be read{example}"
            )


def _note_own_times(lines: Lines, logged: np.ndarray, account: Account) -> None:
    """Compare the lines' own times with those at which they were `logged`, if any."""
    account.notes.append("timed by the instrument's own clock")
    if np.isnan(lines.time - logged).all():
        return
    error = lines.ahead_of_logger = float(np.nanmedian(lines.time - logged))
    if round(error):
        account.notes.append(f"that clock is {error:+.0f} s from the logger's stamps")
    if abs(error) > CLOCKS_DIFFER:
        account.warn_once(
            f"{account.name}: the instrument's own stamps, which are used, are {error:+.0f} s from "
            "the logger's. If the logger's clock is wrong, the other logs need clock_offset"
        )


def _names_a_column(log: Log) -> bool:
    return any(getattr(log, key, 0) for key in ("column", "lon_column"))


def _correct_times(config: Config, lines: Lines, account: Account) -> None:
    """Adds `clock_offset`, undoes week rollover, and says what was done to the stamps."""
    offset, twice = _clock_offset(config, lines), _counted_twice(config, lines)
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
        said = "; ".join(causes + account.warnings) or "its files hold none of that kind"
        holds = "".join(f". {path} holds {words}" for path, words in account.holds.items())
        raise FormatError(f"{account.name}: no usable record ({said}){holds}")
    return rows


class ColumnReader:
    """Times and one cell of each line.

    With no column given, it is the one whose name has the pattern `named`, or else the first that
    holds numbers.
    """

    def __init__(self, column: int, account: Account, *others: int, named: str = "") -> None:
        self.column, self.account, self.others, self._named = column, account, others, named
        self._found = 0  # the first cell after the stamp that holds numbers, if none is given

    def __call__(self, lines: Lines) -> Rows:
        cells = Cells(lines)
        if not self.column:
            by_name = forms.column_named(lines, self._named) if self._named else 0
            self._found = by_name or _first_numeric(cells)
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
