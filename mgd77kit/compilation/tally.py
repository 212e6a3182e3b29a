"""What the errata do to each field of a cruise, within the study's region."""

import zlib
from dataclasses import dataclass

import numpy as np

from mgd77kit.columns.corrected import Corrected
from mgd77kit.errata.effects import describe_fixes, removed_records
from mgd77kit.geophysics.track import has_position
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.region import Region

_PART = 20  # values in a part of a track at least, and parts at most


@dataclass(frozen=True)
class Tally:
    """Counts of one cruise's values of one field."""

    cruise: str
    values: int  # as stored
    kept: int
    repaired: int  # of those kept, in a stretch
    fixes: str  # of the whole column, such as "faa times 10"
    checksum: int  # of all that the grid depends on

    @property
    def removed(self) -> int:
        return self.values - self.kept


def tallies_of(
    fields: tuple[str, ...], region: Region | None, cruise: Cruise
) -> dict[str, tuple[Tally, np.ndarray]]:
    """Return for each field with values in the region its tally, and their `_outermost`."""
    view = Corrected(cruise)
    lon, lat = view.whole("lon"), view.whole("lat")  # since errata can put back a lost sign
    inside = has_position(lon, lat) & (region.contains(lon, lat) if region else True)
    found = {}
    for name in fields:
        stored = np.isfinite(cruise[name]) & inside
        if not stored.any():
            continue
        good = ~(cruise.flagged(name) | removed_records(cruise)) & np.isfinite(view.whole(name))
        kept, checksum = stored & good, 0
        for values in (lon, lat, cruise["time"], cruise[name], view["time"], view[name], good):
            checksum = zlib.crc32(np.ascontiguousarray(values).data, checksum)
        counts = [int(mask.sum()) for mask in (stored, kept, kept & cruise.repaired(name))]
        fixes = ", ".join(describe_fixes(cruise, name))
        tally = Tally(cruise.name, counts[0], counts[1], counts[2], fixes, checksum)
        found[name] = tally, _outermost(lon[kept], lat[kept])
    return found


def some_places(fields: tuple[str, ...], cruise: Cruise) -> np.ndarray:
    """Return a few rows of longitude and latitude where the fields were measured.

    Each is the median of a part of the track, so no wild fix is among them.
    """
    lon, lat = cruise["lon"], cruise["lat"]
    rows = np.flatnonzero(has_position(lon, lat) & np.isfinite([cruise[x] for x in fields]).any(0))
    parts = np.array_split(rows, np.clip(len(rows) // _PART, 1, _PART)) if len(rows) else []
    middles = [[np.sort(x[part])[len(part) // 2] for x in (lon, lat)] for part in parts]
    return np.reshape(middles, (-1, 2))


def _outermost(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Return a few rows of longitude and latitude, which have the same bounds as the places."""
    if not len(lon):
        return np.empty((0, 2))
    order = np.argsort(lon)
    steps = np.flatnonzero(np.diff(lon[order] // 1))  # the ends of each degree of longitude
    rows = np.r_[order[[0, -1]], order[steps], order[steps + 1], lat.argmin(), lat.argmax()]
    return np.column_stack([lon[rows], lat[rows]])
