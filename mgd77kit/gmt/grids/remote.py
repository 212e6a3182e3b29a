"""GMT's named grids, such as @earth_relief_02m: where they lie in its cache, and fetching them.

The server is asked only when a file is not whole in the cache, so whatever has been fetched once
works offline.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mgd77kit.geophysics.track import has_position
from mgd77kit.gmt.grids import data_server, whole_files
from mgd77kit.model import messages
from mgd77kit.model.errors import GmtError, UsageError, did_you_mean

# What --references stands for.
REFERENCES = {"depth": "@earth_relief_02m", "faa": "@earth_faa_02m"}
NAME = re.compile(r"@\w[\w.-]*", re.ASCII)
_DEGREES = {"d": 1.0, "m": 1 / 60, "s": 1 / 3600}
_REACH = 2  # nodes on each side of a place that go into its value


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

    @property
    def side(self) -> int:
        """The nodes along a tile, or 0 for one file. Tiles of gridline nodes share their edges."""
        return round(self.tile / self.step) + (not self.cells) if self.tile else 0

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

    def lacking(self, files: set[Path]) -> list[Path]:
        """Return those of the files that are not in the cache, or not whole."""
        return sorted(file for file in files if not whole_files.is_whole(file, self.side))

    def fetch(self, files: set[Path]) -> None:
        """Download those of the files that the cache lacks."""
        fetch_together([(self, files)])

    def require(self, files: set[Path]) -> None:
        """Raise GmtError unless all the files are whole in the cache."""
        if lacking := self.lacking(files):
            raise GmtError(f"{_fault_of(lacking[0])}; run this again, and it is fetched anew")


def fetch_together(needs: Sequence[tuple[RemoteGrid, set[Path]]]) -> None:
    """Bring the files of several grids into the cache, or raise GmtError.

    Renewing the catalogue deletes the outdated tiles of every grid, so it comes first.
    """
    lacking = [file for grid, files in needs for file in grid.lacking(files)]
    if not lacking:
        return
    with data_server.visit(data_server.user_folder()) as server:
        server.renew_catalogue(f"@{lacking[0].name}")
        for grid, files in needs:
            _download(grid, grid.lacking(files), server)
        for grid, files in needs:  # the user's own GMT does not heed the lock
            grid.require(files)


def _download(grid: RemoteGrid, files: list[Path], server: data_server.Server) -> None:
    if files:
        corners = ", ".join(file.name.partition(".")[0] for file in files)
        what = f" (tile{'s' * (len(files) > 1)} {corners})" if grid.tile else ""
        messages.tell(f"fetching {grid.name}{what} from GMT's data server")
    for file in files:
        download = server.download(file)
        if not whole_files.keep_if_whole(download, file, grid.side):
            damage = ["what the server sent is damaged"] * download.file.exists()
            raise _unreachable(grid.name, _fault_of(file), damage + download.complaints)
        download.file.unlink()  # a whole grid's tiles might fill the scratch folder


def look_up(name: str) -> RemoteGrid:
    """Return the grid of that name. Without _g or _p it is the gridline one, as for grdtrack."""
    folder = data_server.user_folder()
    if found := _in_catalogue(name, folder):
        return found
    if Path(name).suffix and not name.startswith("@earth_"):  # one of GMT's example files
        return RemoteGrid(name, name[1:], folder / "cache" / name[1:])
    messages.tell(f"asking GMT's data server for its list of grids, to find {name}")
    with data_server.visit(folder) as server:
        complaints = server.renew_catalogue(name)
    if found := _in_catalogue(name, folder):
        return found
    grids = data_server.catalogue(folder)
    if not grids:
        raise _unreachable(name, f"{folder} has no whole {data_server.CATALOGUE}", complaints)
    known = dict.fromkeys(f"@{re.sub('_[gp]$', '', stem)}" for stem in grids)
    raise UsageError(f"{name}: GMT's data server lists no such grid; {did_you_mean(name, known)}")


def present_credit(grid: RemoteGrid) -> str:
    """Return the server's words on the grid's source. A fetch may have brought a newer release."""
    return (_in_catalogue(grid.name, data_server.user_folder()) or grid).credit


def _in_catalogue(name: str, folder: Path) -> RemoteGrid | None:
    grids, asked = data_server.catalogue(folder), re.sub(r"\.(grd|nc)$", "", name[1:])
    stem = next((each for each in (asked, f"{asked}_g", f"{asked}_p") if each in grids), None)
    if stem is None:
        return None
    entry = grids[stem]
    if entry.coverage != "-":
        raise UsageError(f"{name} has tiles of the land alone; at sea, use its 15s grid")
    size = data_server.STEP.fullmatch(entry.step)
    assert size is not None
    degrees, cells = int(size[1]) * _DEGREES[size[2]], entry.registration == "p"
    return RemoteGrid(
        name, stem, entry.place(folder), int(entry.tile), degrees, cells, entry.credit
    )


def _fault_of(file: Path) -> str:
    return f"{file} is {'damaged' if file.exists() else 'not there'}"


def _unreachable(name: str, lack: str, complaints: list[str]) -> GmtError:
    cause = f" ({complaints[0]})" if complaints else ""
    return GmtError(
        f"{name} is not in GMT's cache, as {lack}, and it could not be fetched{cause}. "
        "Run this once with a network, or name a grid file with -G"
    )
