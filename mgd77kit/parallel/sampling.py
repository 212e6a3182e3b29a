"""Grids sampled for many cruises at once, since reading a grid costs more than judging a cruise."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np

from mgd77kit.gmt.grids.grid import Grid, track_key
from mgd77kit.gmt.grids.grid_sampling import Samples
from mgd77kit.gmt.program import GmtTimeoutError
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import GmtError, Mgd77Error

if TYPE_CHECKING:
    from mgd77kit.parallel.outcomes import Source

Track = tuple[np.ndarray, np.ndarray]  # longitudes and latitudes
Known = dict[tuple[Grid, bytes], Samples | GmtError]
_SMALL_GRID = 50 * 2**20  # bytes; larger ones are not held in memory side by side


def tracks_of(source: "Source", unless: Callable[[Cruise], object] | None = None) -> list[Track]:
    """Return the track of each survey in the file, but for those that `unless` picks."""
    try:
        cruises = [each for each in source.read() if not (unless and unless(each))]
        return [(each["lon"], each["lat"]) for each in cruises]
    except Exception:  # the job itself will meet it again, and report it
        return []


def sample_ahead(grids: Sequence[Grid], tracks: list[list[Track]]) -> list[Known]:
    """Return the grids' values along the tracks of each file."""
    known: list[Known] = [{} for _ in tracks]
    owners = [known[k] for k, of_file in enumerate(tracks) for _ in of_file]
    every = [track for of_file in tracks for track in of_file]
    if not every:
        return known
    keys = [track_key(*track) for track in every]

    def sample(grid: Grid) -> None:
        chosen = [k for k, track in enumerate(every) if _is_fetched(grid, track)]
        if not chosen:
            return
        lon, lat = (np.concatenate([every[k][axis] for k in chosen]) for axis in (0, 1))
        try:
            samples = grid.read_at(lon, lat)
        except GmtTimeoutError as error:  # or every cruise would wait as long again
            for k in chosen:
                owners[k][grid, keys[k]] = error
        except Mgd77Error:  # each cruise will meet it again, and report it
            pass
        else:
            starts = np.cumsum([0, *(len(every[k][0]) for k in chosen)])
            for k, start, stop in zip(chosen, starts[:-1], starts[1:], strict=True):
                owners[k][grid, keys[k]] = samples.part(slice(start, stop))

    are_small = all(grid.version[0] < _SMALL_GRID for grid in grids)
    with ThreadPoolExecutor(len(grids) if are_small else 1) as threads:
        list(threads.map(sample, dict.fromkeys(grids)))
    return known


def _is_fetched(grid: Grid, track: Track) -> bool:
    """A named grid was not fetched for a cruise that lacks its field, and is seldom asked there."""
    return not (grid.remote and grid.remote.lacking(grid.files_for(*track)))
