"""Whether a table was made for a cruise, and which record each of its lines means."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mgd77kit.errata import notes
from mgd77kit.errata.table import TITLE, UNKNOWN_VERSION, RecordLine, Table, token
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import ErrataError
from mgd77kit.storage.files import decode, plain_lines
from mgd77kit.storage.naming import companion

_STAMP_TOLERANCE = 0.06  # s: 0.001 minute, the resolution of MGD77
NO_RECORD = -1


def version_of(cruise: Cruise) -> str:
    return token(cruise.header.original().date("File_Creation") or UNKNOWN_VERSION)


def find_table(cruise: Cruise) -> Path:
    """Look in the current folder, beside the cruise, then in $MGD77_HOME/E77.

    A cruise with no header has no data-centre id, so there the tables' first lines are searched
    for its survey id.
    """
    if found := next(_by_name(cruise), None):
        return found
    for alike in _by_survey(cruise):
        if len(alike) > 1:
            listed = ", ".join(path.name for path in alike)
            raise ErrataError(f"{listed} are all for {cruise.survey_id}; name one with --errata")
        return alike[0]
    raise ErrataError(
        f"{cruise.name}: found no {' or '.join(f'{name}.e77' for name in _names(cruise))} in "
        f"{', '.join(str(folder.resolve()) for folder in _folders(cruise))}. "
        "Write one with `mgd77kit sniff -De`, or name one with --errata"
    )


def tables_for(cruise: Cruise) -> list[Path]:
    """Return every table that `find_table` would consider, the first choice first."""
    by_survey = [path for alike in _by_survey(cruise) for path in alike]
    return list(dict.fromkeys([*_by_name(cruise), *by_survey]))


def is_published(table: Path) -> bool:
    """Whether the table is among those in $MGD77_HOME/E77."""
    home = os.environ.get("MGD77_HOME")
    return bool(home) and table.parent.resolve() == Path(home or "", "E77").resolve()


def _folders(cruise: Cruise) -> list[Path]:
    folders = [Path(), *([cruise.path.parent] if cruise.path else [])]
    if home := os.environ.get("MGD77_HOME"):
        folders.append(Path(home, "E77"))
    places = [folder.resolve() for folder in folders]
    return [folder for k, folder in enumerate(folders) if places[k] not in places[:k]]


def _names(cruise: Cruise) -> list[str]:
    return list(dict.fromkeys(filter(None, (cruise.name, cruise.center_id))))


def _by_name(cruise: Cruise) -> Iterator[Path]:
    for folder in _folders(cruise):
        for name in _names(cruise):
            if found := companion(folder / "_", name, ".e77"):
                yield found


def _by_survey(cruise: Cruise) -> Iterator[list[Path]]:
    """Yield for each folder that has any the tables that name the cruise's survey."""
    for folder in _folders(cruise) if _goes_by_survey(cruise) else []:
        tables = sorted(folder.glob("*.[eE]77"))
        if alike := [x for x in tables if (title := title_of(x)) and title.names_survey(cruise)]:
            yield alike


class Title(NamedTuple):
    """Whom a table is for, by its first line."""

    cruise: str
    survey: str

    def names_cruise(self, cruise: Cruise) -> bool:
        return self.cruise.lower() in {token(name).lower() for name in _names(cruise)}

    def names_survey(self, cruise: Cruise) -> bool:
        return token(self.survey).lower() == token(cruise.survey_id).lower()

    def finds(self, cruise: Cruise) -> bool:
        """Whether a search by first lines takes the table for this cruise."""
        return self.names_cruise(cruise) or (_goes_by_survey(cruise) and self.names_survey(cruise))


def title_of(path: Path) -> Title | None:
    """Return the title at the start of a file, if it has one and can be read."""
    try:
        with path.open("rb") as table:
            found = TITLE.search(decode(plain_lines(table.read(400))))
    except OSError:
        return None
    return Title(found[1], found[2]) if found else None


def _goes_by_survey(cruise: Cruise) -> bool:
    return bool(cruise.survey_id) and not cruise.center_id


def check_identity(table: Table, cruise: Cruise) -> None:
    """Refuse a table for another cruise. Renaming a file does not change its survey id."""
    title = Title(table.cruise, table.survey)
    if not (title.names_cruise(cruise) or title.names_survey(cruise)):
        raise ErrataError(
            f"{table.source} is for cruise {table.cruise} (survey {table.survey}), "
            f"not {cruise.name} (survey {cruise.survey_id})"
        )


def check_not_applied(table: Table, cruise: Cruise) -> None:
    """Refuse a table for a version whose errata are in this cruise's values already."""
    header = cruise.header.original()
    earlier = notes.corrected_versions(header)
    version = table.version or UNKNOWN_VERSION
    # Corrected on the day it was made, a cruise keeps its date, and only the mark tells them apart.
    if (
        earlier
        and version in (*earlier, UNKNOWN_VERSION)
        and table.follows != notes.mark_of(header)
    ):
        raise ErrataError(
            f"{table.source} was made for version {version} of {cruise.name}, and this file's "
            "header says that its errata are in the values already. To correct it further, "
            "make a new table with `mgd77kit sniff -De`"
        )


def version_conflict(table: Table, cruise: Cruise) -> str:
    """How the table shows that it was made for another version of the cruise, or empty."""
    reasons = []
    if table.size != cruise.size:
        reasons.append(f"it is for {table.size} records, and {cruise.name} has {cruise.size}")
    versions = (table.version or UNKNOWN_VERSION, version_of(cruise))
    if UNKNOWN_VERSION not in versions and versions[0] != versions[1]:
        reasons.append(
            "it is for the file created on {}, and this one dates from {}".format(*versions)
        )
    if not reasons:
        misses = np.flatnonzero(by_number(table.record_lines, cruise) == NO_RECORD)
        if len(misses) > max(1, len(table.record_lines) / 2):
            reasons.append(
                f"{len(misses)} of its {len(table.record_lines)} time stamps are not those of "
                f"their records, first on line {table.record_lines[misses[0]].line}"
            )
    return "; ".join(reasons)


def by_number(lines: list[RecordLine], cruise: Cruise) -> np.ndarray:
    """The index that each line's record number gives, or NO_RECORD where its stamp disagrees."""
    rows = np.array([line.record - 1 for line in lines], int)
    inside = (rows >= 0) & (rows < cruise.size)
    time, stamps = cruise["time"][np.where(inside, rows, 0)], _stamps(lines)
    agree = (np.abs(time - stamps) <= _STAMP_TOLERANCE + 1e-6) | (np.isnan(time) & np.isnan(stamps))
    # GMT gives an impossible date a stamp by rolling it over.
    agree |= np.isnan(time) & np.isfinite(cruise["src_date"][np.where(inside, rows, 0)])
    if cruise.written_time and not agree.all():
        # Earlier releases read no time in some XYZ tables, and left out the zone in others.
        written = cruise.written_time()[np.where(inside, rows, 0)]
        is_as_written = np.abs(written - stamps) <= _STAMP_TOLERANCE + 1e-6
        agree |= np.isnan(stamps) | is_as_written
    return np.where(inside & agree, rows, NO_RECORD)


def by_time(lines: list[RecordLine], cruise: Cruise) -> np.ndarray:
    """The index of the record with each line's stamp, or NO_RECORD where none or several fit.

    Among records with one stamp, a line takes the one that lies as far from its record number as
    the nearest unambiguous line does from its own.
    """
    stamps, order = _stamps(lines), np.argsort(cruise["time"], kind="stable")
    times = cruise["time"][order]
    first = np.searchsorted(times, stamps - _STAMP_TOLERANCE)
    count = np.searchsorted(times, stamps + _STAMP_TOLERANCE, "right") - first
    count[np.isnan(stamps)] = 0
    rows = np.where(count == 1, order[np.minimum(first, cruise.size - 1)], NO_RECORD)
    numbers, sure = np.array([line.record for line in lines], int), np.flatnonzero(count == 1)
    for k in np.flatnonzero(count > 1) if sure.size else []:
        nearest = sure[np.abs(numbers[sure] - numbers[k]).argmin()]
        expected = numbers[k] + rows[nearest] - numbers[nearest]
        if expected in order[first[k] : first[k] + count[k]]:
            rows[k] = expected
    return rows


def _stamps(lines: list[RecordLine]) -> np.ndarray:
    """Seconds since 1970; NaN for a distance or NaN; infinity, which fits nothing, for damage."""

    def seconds(stamp: str) -> float:
        if not re.fullmatch(r"[-\d]+T[\d:.]*Z?", stamp):
            return np.inf
        try:
            return float(np.datetime64(stamp.removesuffix("Z"), "us").astype(np.int64)) / 1e6
        except ValueError:
            day, _, time = stamp.partition("T")
            # GMT can round the seconds up to 60.00.
            return seconds(f"{day}T{time[:6]}00") + 60 if time[6:8] == "60" else np.inf

    return np.array([seconds(line.stamp) if "T" in line.stamp else np.nan for line in lines], float)
