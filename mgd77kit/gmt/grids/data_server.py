"""GMT's data server: its catalogue of grids, and downloads.

This is the only code that lets GMT reach the network, and it never does so in the user's cache.
GMT writes a download in place, and later takes half a file for a whole one. If the cache's path
has a blank, GMT cannot unpack a tile, and in clearing out old tiles it deletes whatever the path
names up to that blank. So it gets an empty cache with a plain relative name.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from mgd77kit.gmt import install, program
from mgd77kit.model.errors import GmtError
from mgd77kit.storage.files import locked, write_bytes

CATALOGUE = "gmt_data_server.txt"
STEP = re.compile(r"(\d+)([dms])")
_CATALOGUE_FOLDERS = ("", "server")  # within the cache: from GMT 6.5 on, and before that
_SCRATCH_CACHE = "cache"
_FOR_NEW_GMT = "#% "  # begins a row that GMT before 6.5 takes for a comment, and is not counted


class Entry(NamedTuple):
    """A row of the catalogue, as text."""

    folder: str
    file: str  # which ends in / if it is a folder of tiles
    step: str
    registration: str
    scale: str
    offset: str
    size: str
    tile: str
    release: str  # YYYY-MM-DD
    coverage: str
    filler: str
    colours: str
    credit: str

    def place(self, cache: Path) -> Path:
        """Return where the grid's file, or the folder of its tiles, belongs in a cache."""
        return cache / self.folder.strip("/") / self.file.strip("/")


class Download(NamedTuple):
    """A file that GMT was asked for. It may be absent, or damaged."""

    file: Path
    complaints: list[str]  # the errors of GMT, and of GDAL within it


def user_folder() -> Path:
    """Return GMT's folder for this user. GMT would pass over a $GMT_USERDIR that is not there."""
    named = os.environ.get("GMT_USERDIR")
    folder = Path(named or install.ask("--show-userdir", "its named grids") or Path.home() / ".gmt")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GmtError(f"{folder}: cannot keep GMT's grids there: {error.strerror}") from error
    return folder.absolute()


def catalogue(folder: Path) -> dict[str, Entry]:
    """Return the rows of the newest whole catalogue in a cache, by the grid's name."""
    file = _catalogue_file(folder)
    return {
        entry.file.removesuffix("/").removesuffix(".grd"): entry
        for row in (_rows(file) if file else [])
        if len(row) == len(Entry._fields)
        and STEP.fullmatch((entry := Entry(*row)).step)
        and entry.tile.isdigit()
    }


class Server:
    """Fetches into a scratch folder what is meant for the user's `folder`."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self._folder, self._scratch, self._cache = folder, scratch, scratch / _SCRATCH_CACHE
        (self._cache / "server").mkdir(parents=True)

    def renew_catalogue(self, name: str) -> list[str]:
        """Put the server's catalogue in the user's cache, and return GMT's complaints.

        As GMT would, this deletes the cached grids of which there is a newer release, so that tiles
        of two releases are never joined. `name` is any @name, which makes GMT ask.
        """
        complaints = self._which(name)
        if file := _catalogue_file(self._cache):
            target = self._folder / file.relative_to(self._cache)
            try:
                for stem, entry in catalogue(self._cache).items():
                    _delete_outdated(stem, entry, self._folder)
                target.parent.mkdir(exist_ok=True)
            except OSError as error:
                raise GmtError(f"{error.filename}: cannot renew it: {error.strerror}") from error
            write_bytes(target, file.read_bytes())
        return complaints

    def download(self, file: Path) -> Download:
        """Fetch what belongs at `file` in the user's cache. It lasts as long as the visit."""
        complaints = self._which("-Ga", f"@{file.name}")
        return Download(self._cache / file.relative_to(self._folder), complaints)

    def _which(self, *arguments: str) -> list[str]:
        command = [install.program("its named grids"), "gmtwhich", *arguments]
        # GMT would look in the other two folders as well, and then fetch nothing.
        settings = {"GMT_USERDIR": _SCRATCH_CACHE, "GMT_CACHEDIR": None, "GMT_DATADIR": None}
        done = program.run(command, f"fetching {arguments[-1]}", self._scratch, settings)
        return re.findall(r"(?:\[ERROR\]|^ERROR \d+): *(.*\S)", done.stderr, re.M)


@contextmanager
def visit(folder: Path) -> Iterator[Server]:
    """Yield the server. Other runs of mgd77kit wait meanwhile, so no file is fetched twice."""
    with locked(folder / "server"), program.private_folder(online=True) as scratch:
        yield Server(folder, scratch)


def _delete_outdated(stem: str, entry: Entry, folder: Path) -> None:
    try:
        released = datetime.fromisoformat(entry.release).replace(tzinfo=UTC).timestamp()
    except ValueError:
        return
    place = entry.place(folder)
    if ".." in place.relative_to(folder).parts:  # no row may name a file outside the cache
        return
    for file in place.glob(f"*.{stem}.*") if place.is_dir() else [place]:
        if file.is_file() and file.stat().st_mtime < released:
            file.unlink()


def _catalogue_file(folder: Path) -> Path | None:
    whole = [file for inner in _CATALOGUE_FOLDERS if _rows(file := folder / inner / CATALOGUE)]
    return max(whole, key=lambda file: file.stat().st_mtime_ns, default=None)


def _rows(file: Path) -> list[list[str]]:
    """Return the rows of a catalogue; none if it has fewer than its first line promises."""
    with suppress(OSError, ValueError):
        count, *lines = file.read_text("utf-8", "replace").splitlines()
        if sum(line.startswith("/") for line in lines) >= int(count):
            if file.parent.name != "server":  # so it is that of GMT 6.5 or later
                lines = [line.removeprefix(_FOR_NEW_GMT) for line in lines]
            return [x.split(maxsplit=len(Entry._fields) - 1) for x in lines if x.startswith("/")]
    return []
