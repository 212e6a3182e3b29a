"""Medians. numpy's own selects three values to find one, which takes it off its fast path."""

import numpy as np


def median(values: np.ndarray) -> float:
    """The median of a one-dimensional array; NaN if it is empty or holds a NaN."""
    if not len(values):
        return np.nan
    half = len(values) // 2
    parted = np.partition(values, half)
    if np.isnan(parted[half:].max()):
        return np.nan
    return float(parted[half] if len(values) % 2 else (parted[:half].max() + parted[half]) / 2)


def row_medians(table: np.ndarray) -> np.ndarray:
    """The medians along a short last axis, which must hold no NaN."""
    ordered, width = np.sort(table), table.shape[-1]
    return np.asarray((ordered[..., (width - 1) // 2] + ordered[..., width // 2]) / 2)
