"""The index: what is known of each cruise file, kept in an SQLite file until the file changes.

It holds nothing that cannot be read again, so one that is damaged or out of reach costs only time.
"""

import json
import os
import sqlite3
import sys
import zlib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mgd77kit import __version__
from mgd77kit.columns.corrected import Corrected
from mgd77kit.description.catalogue import row_of
from mgd77kit.description.criteria import Places
from mgd77kit.description.description import Description
from mgd77kit.description.footprint import footprint_of
from mgd77kit.formats.xyz.glance import SELF_DESCRIBING
from mgd77kit.formats.xyz.options import TableOptions
from mgd77kit.geophysics.thinning import thinned_lines
from mgd77kit.geophysics.track import has_position
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.storage import bundles

_TABLE = """CREATE TABLE IF NOT EXISTS surveys (
    file BLOB, stamp TEXT, name BLOB, survey TEXT, answers TEXT, footprint BLOB, details BLOB)"""
_BY_FILE = "CREATE INDEX IF NOT EXISTS by_file ON surveys (file)"
_FORM = 1  # of the table and of a footprint; a change starts a new file
_WAIT = 30.0  # s for another run to finish writing
_REMEMBERED = 20  # answers for each survey that took a reading of its records
_HEADER_SUFFIXES = (".h77", ".h77t")


@dataclass
class Entry:
    """One survey of a file."""

    name: str
    survey: str
    footprint: bytes
    details: bytes = b""  # its row of the catalogue and its thinned track, as packed JSON
    answers: dict[str, bool] = field(default_factory=dict)

    @classmethod
    def of(cls, cruise: Cruise) -> "Entry":
        view = Corrected(cruise)
        placed = has_position(view["lon"], view["lat"])
        lines = thinned_lines(view["lon"][placed], view["lat"][placed])
        details = [row_of(Description.of(cruise)), [np.round(x, 5).tolist() for x in lines]]
        packed = zlib.compress(json.dumps(details, separators=(",", ":")).encode())
        return cls(cruise.name, cruise.survey_id, footprint_of(Places.of(cruise)), packed)

    def row_and_lines(self) -> tuple[dict[str, object], list[list[list[float]]]]:
        row, lines = json.loads(zlib.decompress(self.details))
        return row, lines


def users_index() -> Path:
    """Return the index in the user's cache folder."""
    usual = {"darwin": "~/Library/Caches", "win32": "~/AppData/Local"}.get(sys.platform, "~/.cache")
    folder = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(usual)  # noqa: PTH111
    return Path(folder, "mgd77kit", f"index-{_FORM}.sqlite")


class Stamps:
    """Words that change with a cruise's file, a header file for it, or the way to read it."""

    def __init__(self, tables: TableOptions) -> None:
        self._tables = f"table {tables.xyz} {tables.split.text}"
        self._files: dict[str, str] = {}
        self._headers: dict[str, dict[str, str]] = {}

    def of(self, file: str, entry: Entry) -> str:
        """The file is looked at only once, so a stamp taken before reading it stays the same."""
        headers = self.note(file)
        named = [headers.get(name.lower(), "") for name in (entry.name, entry.survey)]
        how = [] if file.lower().endswith(SELF_DESCRIBING) else [self._tables]
        return " ".join([__version__, self._files[file], *named, *how])

    def note(self, file: str) -> dict[str, str]:
        """Look at the file now, and return the state of the header files beside it by name."""
        if file not in self._files:
            self._files[file] = _state(file) or _state(str(bundles.holder(Path(file)) or ""))
        folder = file.rpartition(os.sep)[0]
        if folder not in self._headers:
            self._headers[folder] = {}
            with suppress(OSError):  # a bundle is no folder, and changes with its members
                for name in os.listdir(folder):  # noqa: PTH208
                    plain = name.lower().removesuffix(".gz")
                    if plain.endswith(_HEADER_SUFFIXES):
                        state = _state(os.path.join(folder, name))  # noqa: PTH118
                        self._headers[folder][plain.rpartition(".")[0]] = state
        return self._headers[folder]


def _state(file: str) -> str:
    try:
        status = os.stat(file)  # noqa: PTH116  # pathlib would take most of the time of a question
    except OSError:
        return ""
    return f"{status.st_size},{status.st_mtime_ns},{status.st_ctime_ns}"


def load(
    index: Path, files: Sequence[str], stamps: Stamps, with_details: bool
) -> dict[str, list[Entry]]:
    """Return the surveys of those files, given by absolute path, that have not changed."""
    found: dict[str, list[Entry]] = defaultdict(list)
    wanted, changed = {os.fsencode(file): file for file in files}, set()
    details = "details" if with_details else "''"
    query = f"SELECT file, stamp, name, survey, footprint, {details}, answers FROM surveys"
    read_only = f"{index.absolute().as_uri()}?mode=ro"
    try:
        with closing(sqlite3.connect(read_only, timeout=_WAIT, uri=True)) as db:
            for key, stamp, name, survey, footprint, packed, answers in db.execute(query):
                if file := wanted.get(key):
                    known = json.loads(answers) if answers else {}
                    entry = Entry(os.fsdecode(name), survey, footprint, packed or b"", known)
                    found[file].append(entry)
                    if stamp != stamps.of(file, entry):
                        changed.add(file)
    except (sqlite3.Error, ValueError):
        return {}
    return {file: entries for file, entries in found.items() if file not in changed}


def save(index: Path, read: dict[str, list[Entry]], stamps: Stamps) -> None:
    """Keep the surveys of the files that were just read, and forget the files that are gone."""
    try:
        with closing(_opened(index)) as database, database:
            _replace_rows(database, read, stamps)
    except (OSError, sqlite3.Error) as error:
        messages.warn(f"{index}: cannot keep the index ({error}), so the next run reads them again")


def _replace_rows(db: sqlite3.Connection, read: dict[str, list[Entry]], stamps: Stamps) -> None:
    for file in {os.fsdecode(key) for (key,) in db.execute("SELECT file FROM surveys")}:
        if file in read or not (_state(file) or bundles.holder(Path(file))):
            db.execute("DELETE FROM surveys WHERE file = ?", [os.fsencode(file)])
    for file, entries in read.items():
        for each in entries:
            answers = dict(list(each.answers.items())[-_REMEMBERED:])
            cells = [
                os.fsencode(file), stamps.of(file, each), os.fsencode(each.name), each.survey,
                json.dumps(answers) if answers else "", each.footprint, each.details,
            ]  # fmt: skip
            db.execute("INSERT INTO surveys VALUES (?, ?, ?, ?, ?, ?, ?)", cells)


def _opened(index: Path) -> sqlite3.Connection:
    index.parent.mkdir(parents=True, exist_ok=True)
    database = sqlite3.connect(index, timeout=_WAIT)
    try:
        is_sound = database.execute("PRAGMA quick_check").fetchone() == ("ok",)
    except sqlite3.OperationalError:  # such as a lock that is held too long
        database.close()
        raise
    except sqlite3.DatabaseError:
        is_sound = False
    if not is_sound:
        database.close()
        index.unlink()
        database = sqlite3.connect(index, timeout=_WAIT)
    database.execute(_TABLE)
    database.execute(_BY_FILE)
    return database
