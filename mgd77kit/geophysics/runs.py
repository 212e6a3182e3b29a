"""Runs of neighbouring records."""

import numpy as np


def runs(mask: np.ndarray) -> np.ndarray:
    """The start and the exclusive end of each run of True, with shape (runs, 2)."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)


def stretches(indices: np.ndarray) -> list[np.ndarray]:
    """The positions within `indices` of each run of consecutive numbers."""
    breaks = np.flatnonzero(np.diff(indices) != 1) + 1
    return np.split(np.arange(len(indices)), breaks) if len(indices) else []


def distinct(numbers: np.ndarray) -> np.ndarray:
    """Return the different whole numbers in order. `np.unique` hashes them, which is slower."""
    ordered = np.sort(numbers, axis=None)
    return ordered[np.r_[True, ordered[1:] != ordered[:-1]][: len(ordered)]]


def share_nearby(mask: np.ndarray, window: int = 30) -> np.ndarray:
    """Return the share of a mask that is true, in a window round each of its entries."""
    width = min(window, len(mask))
    count = np.append(0, np.cumsum(mask))
    shares = (count[width:] - count[: len(count) - width]) / width
    before, after = shares[:1].repeat(width // 2), shares[-1:].repeat((width - 1) // 2)
    return np.concatenate([before, shares, after])


def first_in_each(along: np.ndarray, width: float) -> np.ndarray:
    """Return the indices at which a distance or a time enters another cell of some width."""
    cell = np.floor(along / width)
    return np.flatnonzero(np.concatenate([[True], cell[1:] != cell[:-1]])[: len(cell)])


def is_far_from(km: np.ndarray, among: np.ndarray, reach: float) -> np.ndarray:
    """Return whether each place is over `reach` from all of some others. Both are sorted."""
    padded = np.concatenate([[-np.inf], among, [np.inf]])
    (holes,) = (padded[1:] - padded[:-1] > 2 * reach).nonzero()
    starts = km.searchsorted(padded[holes] + reach, "right")
    ends, is_far = km.searchsorted(padded[holes + 1] - reach), np.zeros(len(km), bool)
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        is_far[start:end] = True
    return is_far


def distinct_cells(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct cells in order, and the index among them of each cell.

    Equal cells mostly follow one another, so only the first of each run is sorted.
    """
    starts_run = np.r_[True, cells[1:] != cells[:-1]][: len(cells)]
    distinct, which = np.unique(cells[starts_run], return_inverse=True)
    return distinct, which.astype(np.int32)[np.cumsum(starts_run) - 1]


def first_not_before(time: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return what `np.searchsorted` does, and sooner where the times are mostly even."""
    if len(time) < 2:
        return np.searchsorted(time, wanted)
    steps = np.diff(time)
    bends = np.concatenate([[0], np.flatnonzero(steps[1:] != steps[:-1]) + 1, [len(steps)]])
    found = np.ceil(np.interp(wanted, time[bends], bends)).astype(int)
    padded = np.concatenate([[-np.inf], time, [np.inf]])
    is_wrong = (padded[found] >= wanted) | (padded[found + 1] < wanted)
    found[is_wrong] = np.searchsorted(time, wanted[is_wrong])
    return found


def numbered_cells(xyz: np.ndarray, width: float) -> np.ndarray:
    """Return a small number for the cube that each place on a track is in, given in km."""
    x, y, z = np.floor(xyz / width)
    return distinct_cells(x + 1e4 * y + 1e8 * z)[1]
