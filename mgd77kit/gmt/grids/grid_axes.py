"""What the name and attributes of a coordinate variable say that it is."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mgd77kit.gmt.grids.grid_layout import Axis
from mgd77kit.model.errors import GmtError

_METRES_IN = {
    r"m|met(er|re)s?": 1.0,
    r"km|kilomet(er|re)s?": 1000.0,
    r"ft|foot|feet": 0.3048,
    r"us[_ ]survey[_ ]f(oo|ee)t": 1200 / 3937,
}
_LONGITUDE = re.compile(r"degrees?[_ ]?e(ast)?|(nav_)?lon(g|s|gitudes?)?(_\w+|\d+)?")
_LATITUDE = re.compile(r"degrees?[_ ]?n(orth)?|(nav_)?lat(s|itudes?)?(_\w+|\d+)?")
_X = re.compile(r"x|eastings?|projection_x_coordinate|grid_longitude|rlon")
_Y = re.compile(r"y|northings?|projection_y_coordinate|grid_latitude|rlat")


@dataclass(frozen=True)
class Meaning:
    direction: str  # "x", "y", or "" if nothing tells
    is_geographic: bool  # whether it is called longitude or latitude
    other_units: str  # its units, unless they are degrees or are not given

    @property
    def unit_metres(self) -> float | None:
        """The length of its unit, if that is a known length."""
        for pattern, metres in _METRES_IN.items():
            if re.fullmatch(pattern, self.other_units):
                return metres
        return None


def meaning_of(name: str, attributes: Mapping[str, Any]) -> Meaning:
    """Units count for most, then the standard name, the name, the long name and `axis`."""
    units, standard_name, long_name, axis = (
        str(attributes.get(key, "")).strip().lower()
        for key in ("units", "standard_name", "long_name", "axis")
    )
    # GMT writes "x [km]", or the unit alone, as the long name.
    if bracketed := re.fullmatch(r"(.*?) *[\[(](.*)[\])]", long_name):
        long_name, units = bracketed[1], units or bracketed[2]
    if not units and any(re.fullmatch(pattern, long_name) for pattern in _METRES_IN):
        units = long_name
    is_length = any(re.fullmatch(pattern, units) for pattern in _METRES_IN)
    other_units = units if is_length or units.startswith("rad") else ""
    words = (units, standard_name, name.lower(), long_name, axis)
    for word in words:
        if _LONGITUDE.fullmatch(word) or _LATITUDE.fullmatch(word):
            return Meaning("x" if _LONGITUDE.fullmatch(word) else "y", not other_units, other_units)
    for word in words:
        if _X.fullmatch(word) or _Y.fullmatch(word):
            return Meaning("x" if _X.fullmatch(word) else "y", False, other_units)
    return Meaning("", False, other_units)


def rising_axis(name: str, stored: np.ndarray, in_degrees: bool, cells: bool) -> tuple[Axis, bool]:
    """The axis, and whether it is stored falling. Longitudes may jump by 360 on the way."""
    nodes = np.asarray(stored, float)
    if len(nodes) < 2 or not np.isfinite(nodes).all():
        raise GmtError(f"its axis {name} needs two or more coordinates, with none missing")
    if in_degrees and not _is_in_order(nodes):
        nodes = np.unwrap(nodes, period=360)
    if not _is_in_order(nodes):
        raise GmtError(f"its axis {name} neither rises nor falls throughout; sort the grid by it")
    falling = bool(nodes[0] > nodes[-1])
    if falling:
        nodes = nodes[::-1]
    # As in GMT, nodes halfway between the multiples of their step are the centres of cells.
    steps_from_zero = nodes[0] * (len(nodes) - 1) / (nodes[-1] - nodes[0])
    return Axis(nodes, cells or abs(steps_from_zero % 1 - 0.5) < 0.01), falling


def _is_in_order(nodes: np.ndarray) -> bool:
    steps = np.diff(nodes)
    return bool((steps > 0).all() or (steps < 0).all())
