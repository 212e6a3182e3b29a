"""Values along tracks, reduced to one for each cruise in each cell of a grid."""

from dataclasses import dataclass, fields

import numpy as np

from mgd77kit.geophysics import track


def on_sphere(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Return rows of Earth-centred x, y and z in km, which know no date line and no pole."""
    return np.ascontiguousarray(track.cartesian(lon, lat).T / 1000)


@dataclass(frozen=True)
class Blocks:
    """Each array has a row for each block. Indexing gives some of the blocks."""

    places: np.ndarray  # as `on_sphere` gives them
    values: np.ndarray
    cruises: np.ndarray  # numbered from 0
    middles: np.ndarray  # the index of the middle one of the block's measurements

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: np.ndarray) -> "Blocks":
        return Blocks(*(getattr(self, each.name)[rows] for each in fields(self)))


def block_medians(
    places: np.ndarray, values: np.ndarray, cruises: np.ndarray, size: float
) -> Blocks:
    """Return the median place and value of each cruise in each cell of about `size` km square.

    Cruises stay apart, since each has errors of its own. The blocks are in the order in which
    their middle measurements were given.
    """
    radius = track.AUTHALIC_RADIUS / 1000
    row = np.round(np.arctan2(places[:, 2], np.hypot(*places[:, :2].T)) * radius / size)
    round_the_earth = np.abs(np.cos(row * size / radius)) * radius / size
    column = np.round(np.arctan2(places[:, 1], places[:, 0]) * round_the_earth)
    order = np.lexsort((column, row, cruises))
    is_first = np.r_[True, np.any([np.diff(key[order]) for key in (column, row, cruises)], 0)]
    block, first = np.cumsum(is_first), np.flatnonzero(is_first)
    count = np.diff(first, append=len(order))

    def medians(of: np.ndarray) -> np.ndarray:
        ranked = of[order][np.lexsort((of[order], block))]
        return np.asarray((ranked[first + (count - 1) // 2] + ranked[first + count // 2]) / 2)

    middles = order[first + count // 2]
    centres = np.column_stack([medians(axis) for axis in places.T])
    found = Blocks(centres, medians(values), cruises[middles], middles)
    return found[np.argsort(middles)]
