"""Stretches of a profile that lie on a straight line, to within its resolution."""

from collections.abc import Iterable

import numpy as np

from mgd77kit.geophysics.runs import runs

FEWEST = 30  # values
SHORTEST = 20.0  # km; across less, a line is a fair guess, and old records are digitised so
_REACH = FEWEST // 3  # values on each side that must line up with one
_LEAST_RISE = 5  # steps of resolution; a level line is a stuck instrument or an abyssal plain


def straight_lines(
    values: np.ndarray, km: np.ndarray, axes: Iterable[np.ndarray], step: float
) -> list[tuple[int, int]]:
    """Return the first and last index of each line that is straight along any of the `axes`.

    Those are such as record, time and distance. `step` is the resolution of the values.
    """
    steps, allowed = np.diff(values), 1.01 * step
    low, middle, high = values[: -2 * _REACH], values[_REACH:-_REACH], values[2 * _REACH :]
    lines: list[tuple[int, int]] = []
    # However a line was drawn, it never turns back, and that is quick to see.
    onward = runs(steps >= 0), runs(steps <= 0)
    ends = np.concatenate(onward)
    ends = ends[np.diff(ends)[:, 0] >= FEWEST - 1]
    if not (np.diff(km[ends]) >= SHORTEST).any():
        return lines
    is_between = (middle - low) * (high - middle) >= 0
    for along in axes:
        span = along[2 * _REACH :] - along[: -2 * _REACH]
        part = along[_REACH:-_REACH] - along[: -2 * _REACH]
        in_line = np.abs((middle - low) * span - (high - low) * part) <= allowed * span
        found = runs(in_line & (span > 0) & is_between)
        found = found[np.diff(found)[:, 0] >= FEWEST - 2 * _REACH] + [0, 2 * _REACH - 1]
        is_long = np.diff(km[found])[:, 0] >= SHORTEST
        is_sloping = np.abs(np.diff(values[found])[:, 0]) >= _LEAST_RISE * step
        for first, last in found[is_long & is_sloping].tolist():
            line = _trimmed(along, values, first, last, allowed)
            if line and not any(line[0] < end and start < line[1] for start, end in lines):
                lines.append(line)
    return lines


def _trimmed(
    along: np.ndarray, values: np.ndarray, first: int, last: int, allowed: float
) -> tuple[int, int] | None:
    """Return the part that lies on the line through its middle, if that is most of it."""
    x, y = along[first : last + 1] - along[first], values[first : last + 1]
    core = slice(len(x) // 4, -len(x) // 4)
    middle, level = x[core], y[core].sum() / len(y[core])
    if not np.isfinite(x).all() or (middle == middle[0]).all():
        return None
    centred = x - middle.sum() / len(middle)
    slope = centred[core] @ y[core] / (centred[core] @ centred[core])
    on_line = np.abs(y - level - slope * centred) <= 0.75 * allowed
    fewest = max(FEWEST, 0.7 * len(x))
    if np.count_nonzero(on_line) >= fewest:
        for start, end in runs(on_line).tolist():
            if end - start >= fewest:
                return first + start, first + end - 1
    return None
