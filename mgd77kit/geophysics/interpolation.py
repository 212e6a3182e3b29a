"""Values between samples along a track, by GMT's interpolants."""

import numpy as np

from mgd77kit.model.errors import UsageError

INTERPOLANTS = ("akima", "cubic", "linear", "none")


def interpolate(
    x: np.ndarray, y: np.ndarray, wanted: np.ndarray, kind: str = "akima"
) -> np.ndarray:
    """The values of y at `wanted`, and NaN outside the samples.

    Missing samples are skipped, and those at one `x` are averaged. `cubic` is the natural spline,
    and `none` takes the nearest sample.
    """
    known = np.isfinite(x + y)
    x, which = np.unique(x[known], return_inverse=True)
    y = np.bincount(which, y[known]) / np.bincount(which)
    result = np.full(len(wanted), np.nan)
    if not x.size:
        return result
    inside = (wanted >= x[0]) & (wanted <= x[-1])
    if kind == "none":
        result[inside] = y[np.searchsorted((x[1:] + x[:-1]) / 2, wanted[inside])]
    elif kind == "linear" or len(x) < 4:
        result[inside] = np.interp(wanted[inside], x, y)
    else:
        from scipy.interpolate import Akima1DInterpolator, CubicSpline

        curve = (
            Akima1DInterpolator(x, y) if kind == "akima" else CubicSpline(x, y, bc_type="natural")
        )
        result[inside] = curve(wanted[inside])
    return result


def interpolant_named(name: str) -> str:
    """Return one of `INTERPOLANTS`, from the value of GMT's GMT_INTERPOLANT in any case."""
    if name.lower() not in INTERPOLANTS:
        raise UsageError(f"--GMT_INTERPOLANT={name}: choose from {', '.join(INTERPOLANTS)}")
    return name.lower()
