"""Describing a grid that is saved as rows of text, in any order and with any spacing."""

import re
from contextlib import nullcontext
from pathlib import Path

import numpy as np

from mgd77kit.gmt.grids.grid_axes import rising_axis
from mgd77kit.gmt.grids.grid_layout import Layout, arithmetic_of, require_degrees
from mgd77kit.gmt.grids.grid_rows import Rows, read_grid_rows
from mgd77kit.model.errors import GmtError

_SAME_NODE = 4e-5  # degrees: what single precision may do to one longitude on different rows
# A track has a new longitude and latitude in nearly every row, and so fills almost none of the
# nodes that they would make. Even a grid of a narrow sea, with its land left out, fills this share.
_LEAST_FILLED = 0.05
_LEAST_IN_LINE = 2  # rows that a grid has, on average, on each of its meridians and parallels


def describe(path: Path, modifiers: str) -> Layout | None:
    """Return the layout, with the values in memory. None for any other kind of file."""
    name = re.match(r"\?(\w+)", modifiers)
    rows = None if modifiers.startswith("=") else read_grid_rows(path, name[1] if name else "")
    if rows is None:
        return None
    (lon, column), (lat, row) = _nodes(rows.lon), _nodes(rows.lat)
    size, count = len(lon) * len(lat), len(rows.value)
    if count < max(_LEAST_FILLED * size, _LEAST_IN_LINE * max(len(lon), len(lat))):
        raise GmtError(
            f"its {count} rows have {len(lon)} longitudes and {len(lat)} latitudes, so they are "
            "not the nodes of a grid; grid them first, as with `gmt surface`"
        )
    if np.abs(lon).max() <= 90 < np.abs(lat).max() <= 360 and not rows.other_units:
        raise GmtError(
            f"its latitudes would reach {lat[np.abs(lat).argmax()]:g}; if the latitude comes "
            "first, begin it with the line `lat lon value`"
        )
    x, y = rising_axis("lon", lon, True, False)[0], rising_axis("lat", lat, False, False)[0]
    require_degrees(x, y, rows.other_units)
    values, notes = _placed(rows, row * len(lon) + column, size)
    given = arithmetic_of(modifiers)
    scale, offset = given.get("s", 1.0), given.get("o", 0.0)
    values[values == given.get("n", np.nan)] = np.nan
    nodes = (values * scale + offset).reshape(len(lat), len(lon))

    def read(rows: slice, columns: slice) -> np.ndarray:
        return nodes[rows, columns]

    return Layout(x, y, lambda: nullcontext(read), None, scale, offset, notes=rows.notes + notes)


def _nodes(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rising coordinates of the nodes, and the node of each row."""
    distinct, which = np.unique(coordinates, return_inverse=True)
    steps = np.diff(distinct)
    # A grid whose nodes really are so near together has no longer steps.
    is_new = np.r_[True, steps > min(_SAME_NODE, steps.max(initial=0) / 10)]
    return distinct[is_new], (np.cumsum(is_new) - 1)[which]


def _placed(rows: Rows, node: np.ndarray, size: int) -> tuple[np.ndarray, tuple[str, ...]]:
    """Return the value of every node, and a note if some have no row."""
    values, known = np.full(size, np.nan), ~np.isnan(rows.value)
    values[node[known]] = rows.value[known]
    if (differs := known & (values[node] != rows.value)).any():
        k = differs.argmax()
        raise GmtError(
            f"it gives both {rows.value[k]:g} and {values[node[k]]:g} for the node at "
            f"{rows.lon[k]:g}, {rows.lat[k]:g}; keep one grid to a file"
        )
    if lacking := size - np.count_nonzero(np.bincount(node)):
        return values, (f"has no row for {lacking} of its {size} nodes; they are taken as no data",)
    return values, ()
