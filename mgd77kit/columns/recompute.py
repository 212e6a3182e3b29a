"""The methods of -A: depth, anomalies and the Carter correction worked out afresh."""

from collections.abc import Callable

import numpy as np

from mgd77kit.columns.derived import Values
from mgd77kit.geophysics.interpolation import interpolate
from mgd77kit.gmt.install import carter_table

_WRAP = 10.0  # s
_NEAR = 5000.0  # m; across a wider gap the sea floor itself may change by half a wrap


def _uncorrected(v: Values) -> np.ndarray:
    return v.sound_speed / 2 * v["twt"]


def _carter_depth(v: Values) -> np.ndarray:
    """Carter's depth, after undoing what can only be the wraps of a ten-second recorder."""
    twt, rows = v["twt"].copy(), np.flatnonzero(np.isfinite(v["twt"]))
    steps = np.diff(twt[rows])
    wraps = np.sign(steps) * ((np.abs(steps) > _WRAP / 2) & (np.diff(v.metres[rows]) <= _NEAR))
    if wraps.any():
        twt[rows[1:]] -= _WRAP * np.cumsum(wraps)
        v.notes.append(f"-Ad4 took {np.count_nonzero(wraps)} jumps in twt for wraps of {_WRAP:g} s")
    return carter_table().depth(*v.place, twt)


def at_ship(v: Values, name: str) -> np.ndarray:
    """The column, with mtf1 moved to the ship's position if a cable length is given.

    A towed sensor passes each fix later, once the ship has gone on by the cable's length.
    """
    cable = v.options.recomputation.cable
    if name != "mtf1" or not cable:
        return v[name]
    moved = interpolate(v.metres, v[name], v.metres + cable, v.options.interpolant)
    return np.where(np.isnan(v[name]), np.nan, moved)


def _anomaly(leading: bool, with_diur: bool) -> Callable[[Values], np.ndarray]:
    def method(v: Values) -> np.ndarray:
        field = np.where((v["msens"] == 2) == leading, v["mtf2"], at_ship(v, "mtf1"))
        return field + (v["diur"] if with_diur else 0) - v["igrf"]

    return method


METHODS: dict[str, dict[int, Callable[[Values], np.ndarray]]] = {
    "carter": {
        1: lambda v: v["depth"] - _uncorrected(v),
        2: lambda v: carter_table().depth(*v.place, v["twt"]) - _uncorrected(v),
        4: lambda v: carter_table().depth(*v.place, 2 * v["depth"] / v.sound_speed) - v["depth"],
        8: lambda v: (
            v["depth"] - v.sound_speed / 2 * carter_table().travel_time(*v.place, v["depth"])
        ),
    },
    "depth": {1: lambda v: v["depth"], 2: _uncorrected, 4: _carter_depth},
    "faa": {
        1: lambda v: v["faa"],
        2: lambda v: v["gobs"] - v["ngrav"],
        4: lambda v: v["gobs"] + v["eot"] - v["ngrav"],
        8: lambda v: v["gobs"] + v["ceot"] - v["ngrav"],
    },
    "mag": {
        1: lambda v: v["mag"],
        2: _anomaly(leading=True, with_diur=False),
        4: _anomaly(leading=False, with_diur=False),
        8: _anomaly(leading=True, with_diur=True),
        16: _anomaly(leading=False, with_diur=True),
    },
}


def recomputed(values: Values, name: str) -> np.ndarray:
    """The column as -A makes it; unchanged where -A does not name it."""
    recipe = values.options.recomputation.recipes.get(name)
    if recipe is None:
        return at_ship(values, name)
    result = np.full(values.size, np.nan)
    for code, method in METHODS[name].items():
        if recipe.codes & code:
            result = np.where(np.isnan(result), method(values), result)
    if recipe.force or name == "carter":
        return result
    return np.where(np.isnan(values[name]), np.nan, result)
