"""A track as the one-degree cells that it touches, by which to choose cruises without reading."""

from collections.abc import Sequence

import numpy as np

from mgd77kit.description.criteria import Criteria, Places

# Within its cell, the track's box is given in `_PARTS` of a degree. Times are hours since 1970.
_CELL = np.dtype([
    ("cell", "<u2"), ("fields", "<u2"), ("west", "u1"), ("east", "u1"), ("south", "u1"),
    ("north", "u1"), ("earliest", "<i4"), ("latest", "<i4"),
])  # fmt: skip
_PARTS, _HOUR = 240, 3600
_UNDATED = np.iinfo(np.int32).min
_ROUNDING = 1e-9  # degrees


def footprint_of(places: Places) -> bytes:
    """Return the cells, each with the box, the times and the fields of the places in it."""
    east, north = places.lon % 360, places.lat + 90
    column, row = np.minimum(east // 1, 359), np.minimum(north // 1, 179)
    cell = (row * 360 + column).astype(int)
    order = np.argsort(cell, kind="stable")
    firsts = np.flatnonzero(np.diff(cell[order], prepend=-1))
    cells = np.zeros(len(firsts), _CELL)
    if not len(cells):
        return b""
    cells["cell"] = cell[order][firsts]
    cells["fields"] = np.bitwise_or.reduceat(places.fields[order], firsts)
    for low, high, lows, highs in (
        ("west", "east", *[(east - column) * _PARTS] * 2),
        ("south", "north", *[(north - row) * _PARTS] * 2),
        ("earliest", "latest", places.earliest / _HOUR, places.latest / _HOUR),
    ):
        least = np.floor(np.minimum.reduceat(lows[order], firsts))
        most = np.ceil(np.maximum.reduceat(highs[order], firsts))
        cells[low], cells[high] = (np.nan_to_num(each, nan=_UNDATED) for each in (least, most))
    return cells.tobytes()


def is_dated(footprint: bytes) -> bool:
    return bool((np.frombuffer(footprint, _CELL)["earliest"] != _UNDATED).any())


def answers(footprints: Sequence[bytes], criteria: Criteria) -> list[bool | None]:
    """Return whether each meets the criteria, or None where only its records can tell."""
    cells = np.frombuffer(b"".join(footprints), _CELL)
    sizes = [len(each) // _CELL.itemsize for each in footprints]
    owner = np.repeat(np.arange(len(footprints)), np.array(sizes, int))
    is_within, touches = np.ones((2, len(cells)), bool)
    if region := criteria.region:
        row, column = np.divmod(cells["cell"].astype(int), 360)
        south, north = (row - 90 + cells[side] / _PARTS for side in ("south", "north"))
        west = (column + cells["west"] / _PARTS - region.west + _ROUNDING) % 360 - _ROUNDING
        east, span = west + (cells["east"] - cells["west"]) / _PARTS, region.east - region.west
        is_within &= (south >= region.south) & (north <= region.north) & (east <= span + _ROUNDING)
        touches &= (north >= region.south - _ROUNDING) & (south <= region.north + _ROUNDING)
        touches &= (west <= span + _ROUNDING) | (east >= 360 - _ROUNDING)
    if criteria.has_window:
        earliest, latest = (cells[end] * float(_HOUR) for end in ("earliest", "latest"))
        touches &= (cells["earliest"] != _UNDATED) & (latest >= criteria.start)
        touches &= earliest < criteria.stop
        is_within &= touches & (earliest >= criteria.start) & (latest < criteria.stop)

    def is_met(mask: np.ndarray) -> list[bool]:
        bits = np.zeros(len(footprints), np.uint16)
        np.bitwise_or.at(bits, owner[mask], cells["fields"][mask])
        has_place = np.bincount(owner[mask], minlength=len(footprints)) > 0
        return list((has_place & criteria.suffice(bits)).tolist())

    surely, perhaps = is_met(is_within), is_met(touches)
    return [sure if sure == maybe else None for sure, maybe in zip(surely, perhaps, strict=True)]
