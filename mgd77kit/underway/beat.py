"""A gravimeter's readings as even series, one for each stretch between gaps.

Waves are thousands of mGal, and cancel only over even samples. So the samples go on the meter's
own beat, whatever the jitter of their stamps.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from mgd77kit.geophysics import filters
from mgd77kit.underway.account import Account

_BEAT = 31  # stamps that are taken together, so that their jitter leaves the times of the samples


def on_the_beat(
    time: np.ndarray, values: np.ndarray, bridged: int, account: Account
) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """Yield for each stretch even times, the values or NaN there, and their step in s.

    More than `bridged` missing samples end a stretch, as does a change in the meter's rate.
    """
    if len(time) < 2:
        return
    steps = np.diff(time)
    octave = np.rint(np.log2(filters.running_median(steps, _BEAT) / np.median(steps)))
    edges = [0, *(np.flatnonzero(np.diff(octave)) + 1).tolist(), len(time)]
    if len(edges) > 2:
        account.notes.append(f"changes in the rate of the samples: {len(edges) - 2}")
    for first, stop in pairwise(edges):
        if stop - first > 1:
            yield from _at_one_rate(time[first:stop], values[first:stop], bridged, account)


def _at_one_rate(
    time: np.ndarray, values: np.ndarray, bridged: int, account: Account
) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    step, count = float(np.median(np.diff(time))), np.arange(len(time))
    # A stamp that is late catches up. One after a missing sample does not.
    lag = filters.running_median((time - time[0]) / step - count, 9)
    missing = np.maximum(np.rint(np.diff(lag)), 0)
    missing += (np.diff(time) > (bridged + 4) * step) * (bridged + 1)
    beats = count + np.r_[0, np.cumsum(missing)]
    parts = filters.segments(beats, bridged + 1)
    account.gaps += [(time[part.start - 1], time[part.start], "") for part in parts[1:]]
    for part in parts:
        if np.isfinite(values[part]).sum() < 2:
            continue
        rows = (beats[part] - beats[part.start]).astype(int)
        even, series = np.arange(rows[-1] + 1), np.full(rows[-1] + 1, np.nan)
        series[rows] = values[part]
        yield filters.running_mean(np.interp(even, rows, time[part]), _BEAT), series, step
