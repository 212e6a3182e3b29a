"""Runs of neighbouring records."""

import numpy as np


def runs(mask: np.ndarray) -> np.ndarray:
    """The start and the exclusive end of each run of True, with shape (runs, 2)."""
    padded = np.concatenate([[False], mask, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def stretches(indices: np.ndarray) -> list[np.ndarray]:
    """The positions within `indices` of each run of consecutive numbers."""
    breaks = np.flatnonzero(np.diff(indices) != 1) + 1
    return np.split(np.arange(len(indices)), breaks) if len(indices) else []


def distinct(numbers: np.ndarray) -> np.ndarray:
    """Return the different whole numbers in order. `np.unique` hashes them, which is slower."""
    ordered = np.sort(numbers, axis=None)
    return ordered[np.r_[True, ordered[1:] != ordered[:-1]][: len(ordered)]]


def distance_to_nearest(km: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Return how far each place along the track is from the nearest of some sorted ones."""
    after = np.searchsorted(among, km)
    return np.asarray(np.abs(among.take([after - 1, after], mode="clip") - km).min(0))


def share_nearby(mask: np.ndarray, window: int = 30) -> np.ndarray:
    """Return the share of a mask that is true, in a window round each of its entries."""
    width = min(window, len(mask))
    count, at = np.r_[0, np.cumsum(mask)], np.arange(len(mask))
    start = np.clip(at - width // 2, 0, len(mask) - width)
    return np.asarray((count[start + width] - count[start]) / width)
