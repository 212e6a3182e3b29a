"""The track on a map with shorelines and time marks."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics import track
from mgd77kit.gmt.canvas import Canvas
from mgd77kit.gmt.maps import begin_map
from mgd77kit.model import clock
from mgd77kit.model.region import Region
from mgd77kit.plots.series import REMOVED, TRACKS, Series, thinned

_HOURS = np.array([1, 2, 3, 6, 12, 24, 48, 120, 240, 720, 2400, 24000]) * 3600.0
_KILOMETRES = np.outer(10.0 ** np.arange(5), [1, 2, 5]).ravel()
_MOST_MARKS, _MOST_NAMED = 32, 40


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
    across = begin_map(canvas, lon, lat, y, region, projection)
    cell = np.degrees(across / track.AUTHALIC_RADIUS) / 2000
    for number, each in enumerate(cruises):
        colour = TRACKS[number % len(TRACKS)]
        fixes = np.flatnonzero(each.good_fix)
        breaks = np.flatnonzero(np.diff(each.km[fixes]) > track.LONGEST_KNOWN_LEG) + 1
        east, north = (np.insert(x[fixes], breaks, np.nan) for x in (each.lon, each.lat))
        canvas.plot(east, north, f"-W0.9p,{colour}", "--PS_LINE_JOIN=round")
        canvas.plot(*thinned(each.lon[fixes], each.lat[fixes], cell, cell), "-Sc1p", f"-G{colour}")
        removed = track.has_position(each.lon, each.lat) & ~each.good_fix
        canvas.plot(
            *thinned(each.lon[removed], each.lat[removed], cell, cell), "-Sx4p", f"-W0.6p,{REMOVED}"
        )
    _draw_marks(canvas, cruises, marks, across)
    canvas.call("basemap", "-B0")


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
