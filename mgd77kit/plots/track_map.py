"""The track on a map with shorelines and time marks."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics import track
from mgd77kit.geophysics.coverage import bounds_of
from mgd77kit.gmt.canvas import Canvas
from mgd77kit.model import clock
from mgd77kit.model.region import Region
from mgd77kit.plots.series import REMOVED, TRACKS, Series, thinned

WIDTH, _ASPECT, _MARGIN = 17.0, 0.58, 1.18
_HOURS = np.array([1, 2, 3, 6, 12, 24, 48, 120, 240, 720, 2400, 24000]) * 3600.0
_KILOMETRES = np.outer(10.0 ** np.arange(5), [1, 2, 5]).ravel()
_MOST_MARKS, _MOST_NAMED = 32, 40
_GAP = 100.0  # km between fixes, beyond which the track is not known
# Mercator stretches without bound towards a pole. These are in degrees.
_POLAR = 78  # latitude beyond which a track in one hemisphere gets a polar map
_SUBPOLAR, _WIDE = 60, 90  # so does one beyond this latitude that spans this much longitude
_MERCATOR_LIMIT = 85  # latitude
_WIDEST_MERCATOR = 300  # of longitude; a wider map shows the whole Earth


class Marks(NamedTuple):
    """A mark every `step` seconds, or km if `by_distance`."""

    step: float
    by_distance: bool

    def __str__(self) -> str:
        if self.by_distance:
            return f"Every {self.step:g} km"
        days = self.step / clock.DAY
        if days == 1:
            return "Each day, 00:00 UTC"
        if days > 1:
            return f"Every {days:g} days, UTC"
        return f"Every {24 * days:g} h, UTC"


def default_marks(cruises: list[Series]) -> Marks:
    """A round step that gives few enough marks: in time, or in km if a cruise has no times."""
    times = [each.time[np.isfinite(each.time)] for each in cruises]
    timed = all(each.size for each in times)
    if timed:
        # Percentiles, since a stamp that nobody has flagged may be years out.
        spans = [np.ptp(np.percentile(each, [1, 99])) for each in times]
    else:
        spans = [each.km[-1] for each in cruises]
    steps = _HOURS if timed else _KILOMETRES
    chosen = min(np.searchsorted(steps, sum(spans) / _MOST_MARKS), len(steps) - 1)
    return Marks(float(steps[chosen]), by_distance=not timed)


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


def draw_map(
    canvas: Canvas,
    cruises: list[Series],
    y: float,
    marks: Marks,
    region: Region | None,
    projection: str,
) -> None:
    """Draw the tracks `y` cm up the page. A `region` or `projection` not given is chosen."""
    lon, lat = (
        np.concatenate([getattr(s, name)[s.good_fix] for s in cruises]) for name in ("lon", "lat")
    )
    if region:
        lon = np.linspace(region.west, region.east, 50)
        lat = np.linspace(region.south, region.north, 50)
    view, chosen = choose_view(lon, lat)
    if region:
        view = str(region)
        if np.abs(lat).max() < _MERCATOR_LIMIT:
            chosen = f"M{WIDTH}c"
        elif not chosen.startswith("S"):
            chosen = f"Q{WIDTH}c"
    elif projection and view.endswith("+uk"):
        view = (
            f"-180/180/{lat.min() - 2:.0f}/90"
            if lat[0] > 0
            else f"-180/180/-90/{lat.max() + 2:.0f}"
        )
    canvas.panel(view, projection or chosen, 0, y)
    oblique = "--MAP_ANNOT_OBLIQUE=anywhere,lon_horizontal,lat_horizontal,tick_normal"
    canvas.call("basemap", "-Bafg", "-BWSne", oblique)
    across = max(float(np.linalg.norm(np.ptp(track.cartesian(lon, lat), axis=1))), 20e3)
    resolution = _shoreline_resolution(across)
    canvas.call("coast", f"-D{resolution}+f", "-G226/222/210", "-W1/0.25p,gray40", "-Cwhite")
    cell = np.degrees(across / track.AUTHALIC_RADIUS) / 2000
    for number, each in enumerate(cruises):
        colour = TRACKS[number % len(TRACKS)]
        fixes = np.flatnonzero(each.good_fix)
        breaks = np.flatnonzero(np.diff(each.km[fixes]) > _GAP) + 1
        east, north = (np.insert(x[fixes], breaks, np.nan) for x in (each.lon, each.lat))
        canvas.plot(east, north, f"-W0.9p,{colour}", "--PS_LINE_JOIN=round")
        canvas.plot(*thinned(each.lon[fixes], each.lat[fixes], cell, cell), "-Sc1p", f"-G{colour}")
        removed = track.has_position(each.lon, each.lat) & ~each.good_fix
        canvas.plot(
            *thinned(each.lon[removed], each.lat[removed], cell, cell), "-Sx4p", f"-W0.6p,{REMOVED}"
        )
    _draw_marks(canvas, cruises, marks, across)
    canvas.call("basemap", "-B0")


def _shoreline_resolution(across: float) -> str:
    """GMT's letter for high, intermediate or low, to suit a track `across` metres wide."""
    if across < 600e3:
        return "h"
    if across < 4000e3:
        return "i"
    return "l"


def _draw_marks(canvas: Canvas, cruises: list[Series], marks: Marks, across: float) -> None:
    labels, dots = [], []
    named = cruises[:_MOST_NAMED] if len(cruises) > 1 else []
    marked = cruises if marks.step else []
    for each in named:
        labels += [(each.lon[k], each.lat[k], each.name) for k in np.flatnonzero(each.good_fix)[:1]]
    for each in marked:
        along = np.where(each.good_fix, each.km, np.nan) if marks.by_distance else each.time
        rows = np.flatnonzero(np.isfinite(along))
        before, after = rows[:-1], rows[1:]
        due = np.floor(along[after] / marks.step) * marks.step
        crossed = (along[before] < due) & (along[after] - along[before] < marks.step)
        for a, b, at in zip(before[crossed], after[crossed], due[crossed], strict=True):
            share = (at - along[a]) / (along[b] - along[a])
            east = float(track.wrap_longitude(each.lon[b] - each.lon[a]))
            place = each.lon[a] + share * east, each.lat[a] + share * (each.lat[b] - each.lat[a])
            dots.append(place)
            labels.append((*place, f"{at:g} km" if marks.by_distance else _when(at, marks.step)))
    if dots:
        canvas.plot(*np.array(dots).T[:2], "-Sc3.5p", "-Gwhite", "-W0.6p,black")
    shown: list[int] = []
    xyz = track.cartesian(*np.array([label[:2] for label in labels]).reshape(-1, 2).T).T
    for k in range(len(labels)):  # labels that would touch are left out
        if all(np.linalg.norm(xyz[k] - xyz[other]) > across / 8 for other in shown):
            shown.append(k)
    canvas.text((labels[k] for k in shown), "-F+f7p,Helvetica+jLB", "-D3p/3p")


def _when(seconds: float, step: float) -> str:
    when = datetime(1970, 1, 1) + timedelta(seconds=seconds)
    if step % clock.DAY:
        return f"{when.day} {when:%b} {when:%H:%M}"
    return f"{when.day} {when:%b}"
