"""Where and when a cruise went, and how many values it has."""

from dataclasses import dataclass

import numpy as np

from mgd77kit.columns.corrected import Corrected
from mgd77kit.geophysics import track
from mgd77kit.geophysics.coverage import Bounds, bounds_of
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.fields import STANDARD, SUPPLEMENTARY

LISTED_STANDARD = [name for name in STANDARD if name not in ("time", "lat", "lon", "id")]


@dataclass(frozen=True)
class Extent:
    """Of the records that a listing shows. Times are in s since 1970, and NaN if unknown."""

    records: int
    bounds: Bounds
    start: float
    end: float
    km: float
    counts: dict[str, int]  # of values, by column


def added_columns(cruise: Cruise) -> list[str]:
    return [name for name in SUPPLEMENTARY if cruise.has(name)] + cruise.extra_names


def extent_of(cruise: Cruise) -> Extent:
    view = Corrected(cruise)
    placed, times = track.has_position(view["lon"], view["lat"]), view["time"]
    lon, lat, times = view["lon"][placed], view["lat"][placed], times[np.isfinite(times)]
    counts = {}
    for name in LISTED_STANDARD + added_columns(cruise):
        values = view[name]
        known = (
            np.strings.strip(values, b"9 ") != b""
            if values.dtype.kind == "S"
            else np.isfinite(values)
        )
        counts[name] = int(known.sum())
    return Extent(
        view.size,
        bounds_of(lon, lat) if lon.size else Bounds(*[np.nan] * 4),
        float(times.min()) if times.size else np.nan,
        float(times.max()) if times.size else np.nan,
        float(track.leg_lengths(lon, lat).sum()) / 1000,
        counts,
    )
