"""The track on a map with shorelines and time marks."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics import track
from mgd77kit.gmt.canvas import Canvas
from mgd77kit.gmt.colours import BAR, draw_colour_bar
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.gmt.maps import begin_map
from mgd77kit.gmt.sheet import Sheet
from mgd77kit.model import clock
from mgd77kit.model.region import Region
from mgd77kit.plots import layers
from mgd77kit.plots.series import REMOVED, TRACKS, Series, label_of, thinned

_HOURS = np.array([1, 2, 3, 6, 12, 24, 48, 120, 240, 720, 2400, 24000]) * 3600.0
_KILOMETRES = np.outer(10.0 ** np.arange(5), [1, 2, 5]).ravel()
_MOST_MARKS = 32
_DASHES = ("", ",4_2", ",1_1.5")  # which tell apart the tracks of one colour
_MOST_NAMED, _NAME_STEP = 60, 0.2  # tracks on the map, and cm between the places tried for a name
_MARK = 0.08  # cm round a mark that no label covers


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


@dataclass(frozen=True)
class MapOptions:
    """What the map shows. A `region` or `projection` that is not given is chosen."""

    marks: Marks | None = None
    region: Region | None = None
    projection: str = ""
    wiggle: str = ""
    wiggle_scale: float | None = None  # in the field's unit per cm
    color: str = ""
    background: Grid | None = None

    @property
    def has_bar(self) -> bool:
        return bool(self.color or self.background)


def pen_of(number: int, width: float = 0.9) -> str:
    """Return GMT's pen for the track of the cruise with this number."""
    return f"{width}p,{TRACKS[number % len(TRACKS)]}{_DASHES[number // len(TRACKS) % len(_DASHES)]}"


def draw_map(
    canvas: Canvas, cruises: list[Series], y: float, marks: Marks, options: MapOptions
) -> None:
    """Draw the tracks `y` cm up the page, with any colour bars beneath them."""
    lon, lat = (
        np.concatenate([getattr(s, name)[s.good_fix] for s in cruises]) for name in ("lon", "lat")
    )
    bars = {}

    def underlay(sheet: Sheet) -> None:
        if grid := options.background:
            bars[grid.name] = layers.draw_background(sheet, grid, is_grey=bool(options.color))

    sheet = begin_map(canvas, lon, lat, y, options.region, options.projection, underlay)
    if options.wiggle:
        layers.draw_wiggles(sheet, cruises, options.wiggle, options.wiggle_scale)
    for number, each in enumerate(cruises):
        pen = "0.3p,gray30" if options.color else pen_of(number, 0.5 if options.wiggle else 0.9)
        _draw_track(sheet, each, pen)
    if options.color:
        bars[label_of(options.color)] = layers.draw_colours(sheet, cruises, options.color)
    marked = _draw_marks(sheet, cruises, marks) if marks.step else []
    if len(cruises) > 1:
        _name_tracks(sheet, cruises[:_MOST_NAMED])
    for words, point in marked:
        sheet.label(words, [point])
    sheet.finish()
    for k, (label, colours) in enumerate(bars.items()):
        draw_colour_bar(canvas, colours, label, (k - (len(bars) - 1) / 2) * (BAR + 1.5))


def _draw_track(sheet: Sheet, cruise: Series, pen: str) -> None:
    canvas, fixes = sheet.canvas, np.flatnonzero(cruise.good_fix)
    is_gap = np.diff(cruise.km[fixes]) > track.LONGEST_KNOWN_LEG
    breaks = np.flatnonzero(is_gap) + 1
    east, north = (np.insert(x[fixes], breaks, np.nan) for x in (cruise.lon, cruise.lat))
    canvas.plot(east, north, f"-W{pen}", "--PS_LINE_JOIN=round")
    # A line shows neither a fix that stands alone nor a ship that never moved.
    ends = fixes[np.r_[True, is_gap] | np.r_[is_gap, True]] if fixes.size else fixes
    canvas.plot(cruise.lon[ends], cruise.lat[ends], "-Sc1.2p", f"-G{pen.split(',')[1]}")
    cell = np.degrees(sheet.across / track.AUTHALIC_RADIUS) / 2000
    removed = track.has_position(cruise.lon, cruise.lat) & ~cruise.good_fix
    places = thinned(cruise.lon[removed], cruise.lat[removed], cell, cell)
    canvas.plot(*places, "-Sx4p", f"-W0.6p,{REMOVED}")


def _name_tracks(sheet: Sheet, cruises: list[Series]) -> None:
    """Name each track where it is furthest from the others, and not at the port that all share."""
    from scipy.spatial import KDTree

    tracks = []
    for each in cruises:
        points = sheet.project(each.lon[each.good_fix], each.lat[each.good_fix])
        x, y = points[:, sheet.holds(points)]
        tracks.append(np.column_stack(thinned(x, y, _NAME_STEP, _NAME_STEP)))
    for number, (each, own) in enumerate(zip(cruises, tracks, strict=True)):
        others = np.vstack([*tracks[:number], *tracks[number + 1 :]])
        apart = KDTree(others).query(own)[0] if len(others) else np.zeros(len(own))
        sheet.label(each.name[:30], own[np.argsort(-apart, kind="stable")].tolist())


def _draw_marks(sheet: Sheet, cruises: list[Series], marks: Marks) -> list[tuple[str, list[float]]]:
    """Draw the marks, and return the words and the point on the paper of those on the map."""
    labels, places = [], []
    for each in cruises:
        along = np.where(each.good_fix, each.km, np.nan) if marks.by_distance else each.time
        rows = np.flatnonzero(np.isfinite(along))
        before, after = rows[:-1], rows[1:]
        due = np.floor(along[after] / marks.step) * marks.step
        crossed = (along[before] < due) & (along[after] - along[before] < marks.step)
        for a, b, at in zip(before[crossed], after[crossed], due[crossed], strict=True):
            share = (at - along[a]) / (along[b] - along[a])
            east = float(track.wrap_longitude(each.lon[b] - each.lon[a]))
            north = each.lat[b] - each.lat[a]
            places.append([each.lon[a] + share * east, each.lat[a] + share * north])
            labels.append(f"{at:g} km" if marks.by_distance else _when(at, marks.step))
    lon, lat = np.array(places).reshape(-1, 2).T
    sheet.canvas.plot(lon, lat, "-Sc3.5p", "-Gwhite", "-W0.6p,black")
    points = sheet.project(lon, lat)
    shown = np.flatnonzero(sheet.holds(points))
    for x, y in points[:, shown].T:
        sheet.keep_clear(x - _MARK, y - _MARK, x + _MARK, y + _MARK)
    return [(labels[k], points[:, k].tolist()) for k in shown]


def _when(seconds: float, step: float) -> str:
    when = datetime(1970, 1, 1) + timedelta(seconds=seconds)
    if step % clock.DAY:
        return f"{when.day} {when:%b} {when:%H:%M}"
    return f"{when.day} {when:%b}"
