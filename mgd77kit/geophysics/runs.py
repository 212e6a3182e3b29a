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
