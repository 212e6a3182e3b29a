"""Fetching what many cruises need of GMT's named grids, once and before any of them is judged."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.gmt.grids.remote import fetch_together
from mgd77kit.model.cruise import Cruise
from mgd77kit.parallel.outcomes import Source
from mgd77kit.parallel.workers import Lost, Workers

Needs = list[set[Path]]  # the files of each grid


def fetch_grids(
    grids: Sequence[Grid], sources: Sequence[Source], in_memory: Iterable[Cruise], workers: Workers
) -> None:
    """Fetch the tiles that the tracks touch. Workers only read the tracks, and fetch nothing."""
    named = [grid for grid in grids if grid.remote]
    if not named:
        return
    needs = [_needs(named, in_memory), *workers.in_order(partial(_needs_of_file, named), sources)]
    known = [each for each in needs if not isinstance(each, Lost)]
    files = [set().union(*of_one_grid) for of_one_grid in zip(*known, strict=True)]
    fetch_together([(grid.remote, x) for grid, x in zip(named, files, strict=True) if grid.remote])


def _needs_of_file(grids: Sequence[Grid], source: Source) -> Needs:
    try:
        return _needs(grids, source.read())
    except Exception:  # the job itself will meet it again, and report it
        return _needs(grids, [])


def _needs(grids: Sequence[Grid], cruises: Iterable[Cruise]) -> Needs:
    needs: Needs = [set() for _ in grids]
    for cruise in cruises:
        for files, grid in zip(needs, grids, strict=True):
            if not grid.needed_for or cruise.has(grid.needed_for):
                files |= grid.files_for(cruise["lon"], cruise["lat"])
    return needs
