"""Medians. numpy's own selects three values to find one, which takes it off its fast path."""

import math

import numpy as np


def median(values: np.ndarray) -> float:
    """The median of a one-dimensional array; NaN if it is empty or holds a NaN."""
    if not len(values):
        return np.nan
    half = len(values) // 2
    parted = np.partition(values, half)
    if math.isnan(parted[half:].max()):
        return np.nan
    return float(parted[half] if len(values) % 2 else (parted[:half].max() + parted[half]) / 2)


def percentile(ordered: np.ndarray, percent: float) -> float:
    """The percentile of finite values that are sorted, to the last bit as numpy gives it."""
    place = (len(ordered) - 1) * (percent / 100)
    below, share = int(place), place % 1
    low, high = float(ordered[below]), float(ordered[min(below + 1, len(ordered) - 1)])
    return low + (high - low) * share if share < 0.5 else high - (high - low) * (1 - share)


def row_medians(table: np.ndarray) -> np.ndarray:
    """The medians along a short last axis, which must hold no NaN."""
    ordered, width = np.sort(table), table.shape[-1]
    return np.asarray((ordered[..., (width - 1) // 2] + ordered[..., width // 2]) / 2)


def local_median(values: np.ndarray, block: int = 25) -> np.ndarray:
    """The median of each block of values, spread smoothly over them all."""
    blocks = len(values) // block
    if blocks < 2:
        return np.full(len(values), median(values))
    medians = row_medians(values[: blocks * block].reshape(blocks, block))
    return np.interp(np.arange(len(values)), (np.arange(blocks) + 0.5) * block, medians)


def weighted_median(values: np.ndarray, weights: np.ndarray) -> float:
    """The value below which half of the weight lies."""
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(total, total[-1] / 2)])


def medians_of_parts(values: np.ndarray, count: int) -> np.ndarray:
    """The median of each part that `np.array_split` makes of finite values, at least `count`."""
    size, longer = divmod(len(values), count)
    first, rest = np.split(values, [longer * (size + 1)])
    tables = first.reshape(-1, size + 1), rest.reshape(-1, size)
    return np.concatenate([row_medians(table) for table in tables])
