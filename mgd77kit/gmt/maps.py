"""The frame and the shorelines of a map that suits some places."""

import re
from collections.abc import Callable

import numpy as np

from mgd77kit.geophysics import track
from mgd77kit.geophysics.coverage import bounds_of
from mgd77kit.gmt.canvas import Canvas
from mgd77kit.gmt.sheet import Sheet
from mgd77kit.model.region import Region

WIDTH, _ASPECT, _MARGIN = 17.0, 0.58, 1.18
# Mercator stretches without bound towards a pole. These are in degrees.
_POLAR = 78  # latitude beyond which a track in one hemisphere gets a polar map
_SUBPOLAR, _WIDE = 60, 90  # so does one beyond this latitude that spans this much longitude
_MERCATOR_LIMIT = 85  # latitude
_POLAR_PROJECTION = re.compile(r"[SAEG][-\d.]+/-?90(\.0*)?/")
_PARALLEL_STEPS, _MOST_PARALLELS = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30), 7  # degrees
_WIDEST_MERCATOR = 300  # of longitude; a wider map shows the whole Earth


def choose_view(lon: np.ndarray, lat: np.ndarray) -> tuple[str, str]:
    """GMT's -R and -J: Mercator, polar stereographic near a pole, or the whole Earth."""
    box = bounds_of(lon, lat)
    span = (box.east - box.west) % 360
    middle, poleward = box.west + span / 2, max(box.north, -box.south)
    in_one_hemisphere = box.south * box.north > 0
    if in_one_hemisphere and (poleward > _POLAR or (poleward > _SUBPOLAR and span > _WIDE)):
        side = np.sign(box.north)
        radius = 2 * track.AUTHALIC_RADIUS / 1000 * np.tan(np.radians(90 - side * lat) / 2)
        angle = np.radians(lon - middle)
        edges = _filled(radius * np.sin(angle), -side * radius * np.cos(angle), 20)
        view = "/".join(f"{edge:.3f}" for edge in edges) + "+uk"
        return view, f"S{middle:.4f}/{90 * side:g}/{WIDTH}c"
    latitudes = np.clip([box.south, box.north], -_MERCATOR_LIMIT, _MERCATOR_LIMIT)
    stretched = np.degrees(np.arcsinh(np.tan(np.radians(latitudes))))
    west, east, *ends = _filled(np.array([box.west, box.west + span]), stretched, 0.2)
    south, north = np.degrees(np.arctan(np.sinh(np.radians(ends))))
    if east - west > _WIDEST_MERCATOR:
        return "g", f"N{middle:.4f}/{WIDTH}c"
    shift = 0
    if east > 360:
        shift = 360
    elif west < -180:
        shift = -360
    return str(Region(*np.round([west - shift, east - shift, south, north], 4))), f"M{WIDTH}c"


def _filled(x: np.ndarray, y: np.ndarray, least: float) -> list[float]:
    """The box of the map's shape that holds the points with a margin."""
    half = max(np.ptp(x), np.ptp(y) / _ASPECT, least) * _MARGIN / 2
    x0, y0 = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    return [x0 - half, x0 + half, y0 - half * _ASPECT, y0 + half * _ASPECT]


def width_of(region: Region) -> float:
    """Return the cm across the region's map: `WIDTH`, unless that would make it taller than so."""
    height = region.north - region.south
    if max(region.north, -region.south) < _MERCATOR_LIMIT:
        height = np.ptp(np.degrees(np.arcsinh(np.tan(np.radians(region[2:])))))
    elif region.south * region.north > 0:  # a polar map
        return WIDTH
    return WIDTH * min((region.east - region.west) / height, 1)


def turn_of_north(region: Region, lon: np.ndarray) -> np.ndarray:
    """Return the degrees anticlockwise from up to north, at longitudes on the region's map."""
    if max(region.north, -region.south) < _MERCATOR_LIMIT or region.south * region.north <= 0:
        return np.zeros(len(lon))
    middle = 0 if region.east - region.west == 360 else (region.west + region.east) / 2
    return np.asarray(np.sign(region.north) * (lon - middle))


def begin_map(
    canvas: Canvas,
    lon: np.ndarray,
    lat: np.ndarray,
    y: float,
    region: Region | None = None,
    projection: str = "",
    underlay: Callable[[Sheet], object] | None = None,
    x: float = 0.0,
    graticule: bool = True,
) -> Sheet:
    """Begin a panel at `x`, `y` cm with the frame and the land. `Sheet.finish` completes it.

    A `region` or `projection` that is not given is chosen to suit the places. `underlay` draws
    whatever is to lie under the land. A polar map has a `graticule` in any case.
    """
    if region:
        lon = np.linspace(region.west, region.east, 50)
        lat = np.linspace(region.south, region.north, 50)
    view, chosen = choose_view(lon, lat)
    if region:
        view = str(region)
        if np.abs(lat).max() < _MERCATOR_LIMIT:
            chosen = f"M{width_of(region):.4g}c"
        elif chosen.startswith("S") and region.east - region.west == 360:
            chosen = f"S0/{90 * np.sign(region.north):g}/{WIDTH}c"
        elif not chosen.startswith("S"):
            chosen = f"Q{width_of(region):.4g}c"
    elif projection and view.endswith("+uk"):
        view = (
            f"-180/180/{lat.min() - 2:.0f}/90"
            if lat[0] > 0
            else f"-180/180/-90/{lat.max() + 2:.0f}"
        )
    canvas.panel(view, projection or chosen, x, y)
    across = max(float(np.linalg.norm(np.ptp(track.cartesian(lon, lat), axis=1))), 20e3)
    is_polar = bool(_POLAR_PROJECTION.match(projection or chosen))
    sheet = Sheet(canvas, across, region if is_polar else None)
    if underlay:
        underlay(sheet)
    oblique = "--MAP_ANNOT_OBLIQUE=anywhere,lon_horizontal,lat_horizontal,tick_normal"
    if is_polar and (region is None or region.east - region.west == 360):
        step = _label_parallels(sheet)
        # On a round map GMT places level annotations wrongly, or leaves them out.
        frame = ["-BWSnE", oblique] if view.endswith("+uk") else ["-BWSNE"]
        canvas.call("basemap", "-Bxafg", f"-Byg{step:g}", *frame)
    else:
        canvas.call("basemap", "-Bafg" if graticule else "-Baf", "-BWSne", oblique)
    resolution = _shoreline_resolution(across)
    canvas.call("coast", f"-D{resolution}+f", "-G226/222/210", "-W1/0.25p,gray40", "-Cwhite")
    return sheet


def _label_parallels(sheet: Sheet) -> float:
    """Label the parallels inside the map, as few of them meet its edge. Return their step."""
    x, y = (
        each.ravel() for each in np.meshgrid(*(np.linspace(0, side, 40) for side in sheet.size))
    )
    lon, lat = sheet.places_at(x, y)
    low, high = np.nanmin(lat), np.nanmax(lat)
    step = next(each for each in _PARALLEL_STEPS if (high - low) / each <= _MOST_PARALLELS)
    parallels = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
    # From the meridian that reaches furthest from the pole, so that they stand in a row.
    meridians = lon[np.nanargmin(np.abs(lat))] + np.outer(np.arange(180), [1, -1]).ravel()
    points = sheet.project(*(each.ravel() for each in np.meshgrid(meridians, parallels)))
    for parallel, ring in zip(parallels, points.T.reshape(-1, len(meridians), 2), strict=True):
        if abs(parallel) < 90:
            words = f"{abs(parallel):g}\N{DEGREE SIGN}{'NS'[int(parallel < 0)]}"
            sheet.label(words, ring[sheet.holds(ring.T)].tolist())
    return step


def _shoreline_resolution(across: float) -> str:
    """GMT's letter for high, intermediate or low, to suit a track `across` metres wide."""
    if across < 600e3:
        return "h"
    if across < 4000e3:
        return "i"
    return "l"
