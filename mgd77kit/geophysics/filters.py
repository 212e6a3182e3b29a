"""Smoothing and resampling of time series. None of these reaches across a gap."""

from itertools import pairwise

import numpy as np


def segments(time: np.ndarray, longest_step: float) -> list[slice]:
    """The stretches within which no step is longer."""
    edges = [0, *(np.flatnonzero(np.diff(time) > longest_step) + 1).tolist(), len(time)]
    return [slice(a, b) for a, b in pairwise(edges) if b > a]


def gap_around(time: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The step between the samples on either side: 0 on a sample, and infinite beyond the ends."""
    padded = np.r_[-np.inf, time, np.inf]
    return (
        padded[np.searchsorted(padded, wanted)]
        - padded[np.searchsorted(padded, wanted, "right") - 1]
    )


def running_mean(values: np.ndarray, points: int) -> np.ndarray:
    """The mean of `points` samples around each one, along the last axis.

    The window shrinks towards the ends, so that it stays centred.
    """
    index = np.arange(values.shape[-1])
    half = np.minimum(np.minimum(index, index[::-1]), points // 2)
    start = values[..., :1]
    sums = np.cumsum(np.insert(values - start, 0, 0, axis=-1), axis=-1)
    return start + (sums[..., index + half + 1] - sums[..., index - half]) / (2 * half + 1)


def running_median(values: np.ndarray, points: int) -> np.ndarray:
    """The median of `points` samples, made odd, around each one. The ends are mirrored."""
    from scipy.ndimage import median_filter

    return np.asarray(median_filter(values, min(points, len(values)) | 1, mode="mirror"))


def gaussian(values: np.ndarray, width: float) -> np.ndarray:
    """The values smoothed as by gmt filter1d -Fg -E.

    `width` is in samples, and spans six standard deviations.
    """
    from scipy.signal import oaconvolve

    offsets = np.arange(-int(width / 2), int(width / 2) + 1)
    weights, level = np.exp(-18 * (offsets / width) ** 2), values.mean()
    sums, totals = (oaconvolve(x, weights, "same") for x in (values - level, np.ones(len(values))))
    return np.asarray(level + sums / totals)


def _windows(time: np.ndarray, wanted: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
    """The window of each sample that lies in one, and a mask of those samples."""
    window = np.searchsorted(wanted - width / 2, time, "right") - 1
    inside = (window >= 0) & (time < wanted[window] + width / 2)
    return window[inside], inside


def window_medians(
    time: np.ndarray, values: np.ndarray, wanted: np.ndarray, width: float
) -> np.ndarray:
    """The median within half a width of each wanted time; NaN where there is no sample."""
    known = np.isfinite(values)
    window, inside = _windows(time[known], wanted, width)
    values = values[known][inside]
    ordered = np.r_[values[np.lexsort((values, window))], np.nan]
    counts = np.bincount(window, minlength=len(wanted))
    first = np.cumsum(counts) - counts
    return np.where(
        counts, (ordered[first + (counts - 1) // 2] + ordered[first + counts // 2]) / 2, np.nan
    )


def window_means(
    time: np.ndarray, values: np.ndarray, wanted: np.ndarray, width: float
) -> np.ndarray:
    """The mean within half a width of each wanted time; NaN where there is no sample."""
    known = np.isfinite(values)
    window, inside = _windows(time[known], wanted, width)
    counts = np.bincount(window, minlength=len(wanted))
    return np.bincount(window, values[known][inside], len(wanted)) / np.where(
        counts, counts, np.nan
    )
