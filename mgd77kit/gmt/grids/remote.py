"""GMT's named grids, such as @earth_relief_02m: where they lie in its cache, and fetching them.

This is the only code that lets GMT reach the network. It does so only for a file that is not in
the cache, so whatever has been fetched once works offline.
"""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mgd77kit.geophysics.track import has_position
from mgd77kit.gmt import install, program
from mgd77kit.model import messages
from mgd77kit.model.errors import GmtError, UsageError, did_you_mean
from mgd77kit.storage.files import locked

# What --references stands for.
REFERENCES = {"depth": "@earth_relief_02m", "faa": "@earth_faa_02m"}
NAME = re.compile(r"@\w[\w.-]*", re.ASCII)
_CATALOGUE = "server/gmt_data_server.txt"
_STEP = re.compile(r"(\d+)([dms])")
_DEGREES = {"d": 1.0, "m": 1 / 60, "s": 1 / 3600}
_REACH = 2  # nodes on each side of a place that go into its value
_COLUMNS = 13  # of a row of the catalogue


@dataclass(frozen=True)
class RemoteGrid:
    """One of the data server's grids. It is one file, or square tiles from 180 W and 90 S."""

    name: str  # as the user gave it, with its @
    stem: str  # as the server has it, such as earth_relief_02m_g
    place: Path  # in GMT's cache: the file, or the folder of the tiles
    tile: int = 0  # degrees on a side; 0 for one file
    step: float = 0.0  # degrees between nodes
    cells: bool = False  # whether the nodes are the middles of cells
    credit: str = ""  # the server's words on its source

    def tile_file(self, row: int, column: int) -> Path:
        """Return where a tile is cached. Rows count from the south, and columns from 180 W."""
        south, west = row * self.tile - 90, column * self.tile - 180
        corner = f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"
        return self.place / f"{corner}.{self.stem}.nc"

    def files_for(self, lon: np.ndarray, lat: np.ndarray) -> set[Path]:
        """Return the files that hold the nodes round these places, whether cached or not."""
        placed = has_position(lon, lat)
        if not self.tile:
            return {self.place} if placed.any() else set()
        rows, columns, reach = 180 // self.tile, 360 // self.tile, _REACH * self.step
        is_needed = np.zeros((rows, columns), bool)
        for north in (-reach, reach):
            row = np.clip((lat[placed] + 90 + north) // self.tile, 0, rows - 1).astype(int)
            for east in (-reach, reach):
                column = ((lon[placed] + 180 + east) // self.tile).astype(int) % columns
                is_needed[row, column] = True
        return {self.tile_file(row, column) for row, column in np.argwhere(is_needed).tolist()}

    def fetch(self, files: set[Path]) -> None:
        """Have GMT download those of the files that its cache lacks."""
        # GMT may renew its catalogue as it fetches, and then deletes outdated tiles.
        for _ in range(2):
            missing = sorted(file for file in files if not file.is_file())
            if not missing:
                return
            corners = ", ".join(file.name.partition(".")[0] for file in missing)
            what = f" (tile{'s' * (len(missing) > 1)} {corners})" if self.tile else ""
            messages.tell(f"fetching {self.name}{what} from GMT's data server")
            for file in missing:
                self._download(file)

    def _download(self, file: Path) -> None:
        with locked(_user_folder() / "server"):  # two runs must not write one file at once
            complaint = "" if file.is_file() else _ask_server(f"@{file.name}", download=True)
        if not file.is_file():
            raise _unreachable(self.name, f"{file} is not there", complaint)


def look_up(name: str) -> RemoteGrid:
    """Return the grid of that name. Without _g or _p it is the gridline one, as for grdtrack."""
    folder = _user_folder()
    if found := _in_catalogue(name, _catalogue(folder)):
        return found
    if Path(name).suffix and not name.startswith("@earth_"):  # one of GMT's example files
        return RemoteGrid(name, name[1:], folder / "cache" / name[1:])
    messages.tell(f"asking GMT's data server for its list of grids, to find {name}")
    with locked(folder / "server"):
        complaint = _ask_server(name, download=False)
    grids = _catalogue(folder)
    if found := _in_catalogue(name, grids):
        return found
    if not grids:
        raise _unreachable(name, f"{folder / _CATALOGUE} is not there", complaint)
    known = dict.fromkeys(f"@{re.sub('_[gp]$', '', stem)}" for stem in grids)
    raise UsageError(f"{name}: GMT's data server lists no such grid; {did_you_mean(name, known)}")


def _in_catalogue(name: str, grids: dict[str, list[str]]) -> RemoteGrid | None:
    asked = re.sub(r"\.(grd|nc)$", "", name[1:])
    stem = next((each for each in (asked, f"{asked}_g", f"{asked}_p") if each in grids), None)
    if stem is None:
        return None
    folder, file, step, registration, _, _, _, tile, _, coverage, *_, credit = grids[stem]
    if coverage != "-":
        raise UsageError(f"{name} has tiles of the land alone; at sea, use its 15s grid")
    size = _STEP.fullmatch(step)
    assert size is not None
    place = _user_folder() / folder.strip("/") / file.strip("/")
    degrees = int(size[1]) * _DEGREES[size[2]]
    return RemoteGrid(name, stem, place, int(tile), degrees, registration == "p", credit)


def _catalogue(folder: Path) -> dict[str, list[str]]:
    """Return the cells of each grid's row in the cached catalogue, by the grid's name."""
    file = folder / _CATALOGUE
    lines = file.read_text(errors="replace").splitlines() if file.is_file() else []
    rows = (line.split(maxsplit=_COLUMNS - 1) for line in lines if line.startswith("/"))
    return {
        row[1].removesuffix("/").removesuffix(".grd"): row
        for row in rows
        if len(row) == _COLUMNS and _STEP.fullmatch(row[2]) and row[7].isdigit()
    }


def _user_folder() -> Path:
    """Return GMT's folder for this user. GMT would pass over a $GMT_USERDIR that is not there."""
    named = os.environ.get("GMT_USERDIR")
    folder = Path(named or install.ask("--show-userdir", "its named grids") or Path.home() / ".gmt")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GmtError(f"{folder}: cannot keep GMT's grids there: {error.strerror}") from error
    return folder.absolute()


def _ask_server(name: str, download: bool) -> str:
    """Let GMT renew its catalogue and perhaps download a file. Return its first complaint."""
    command = [install.program("its named grids"), "gmtwhich", *["-Ga"] * download, name]
    with program.private_folder(online=True) as folder:
        done = program.run(command, f"fetching {name}", folder)
    found = re.search(r"\[ERROR\]: *(.*\S)", done.stderr)
    return found[1] if found else ""


def _unreachable(name: str, lack: str, complaint: str) -> GmtError:
    cause = f" (GMT says: {complaint})" if complaint else ""
    return GmtError(
        f"{name} is not in GMT's cache, as {lack}, and it could not be fetched{cause}. "
        "Run this once with a network, or name a grid file with -G"
    )
