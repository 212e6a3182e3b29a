"""The data on a map: wiggles and colours along the tracks, and a grid beneath them."""

import numpy as np

from mgd77kit.geophysics.runs import runs
from mgd77kit.gmt.colours import colour_scale
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.gmt.sheet import Sheet
from mgd77kit.model import messages
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.model.fields import FIELDS
from mgd77kit.plots.series import Series

_DOT = 0.02  # cm; what is nearer than this is one on paper
_ANOMALIES = ("mag", "faa", "eot", "diur")  # which wiggle about 0; the others about their median
_USUAL_WIGGLE, _WIGGLE_PERCENTILE = 0.7, 98  # cm from the track, and the values that reach it
_COURSE = 0.2  # cm on each side, over which the track's direction is taken
_WIGGLE_GAP = 10.0  # km with no value, across which no wiggle is drawn, or else:
_WIGGLE_GAP_STEPS = 4  # times the usual step between values
_LEAP = 3.0  # cm between two fixes; it is the track leaving the map at one edge for the other
_POSITIVE = "60/60/60"
_PIXELS = 900  # along the longer side of the background


def _on_map(sheet: Sheet, cruises: list[Series], name: str, option: str) -> list[np.ndarray]:
    """Return for each cruise x and y in cm, km along the track, and the field's kept values."""
    found = []
    for each in cruises:
        values = each.mapped[name]
        rows = np.flatnonzero(np.isfinite(values) & each.good_fix)
        points = sheet.project(each.lon[rows], each.lat[rows])
        shown = np.where(sheet.holds(points), values[rows], np.nan)
        found.append(np.vstack([points, each.km[rows], shown]))
    if not any(np.isfinite(each[3]).any() for each in found):
        raise Mgd77Error(f"{option} {name}: there is no value of {name} on the map")
    return found


def draw_colours(sheet: Sheet, cruises: list[Series], name: str) -> str:
    """Draw the values as coloured dots, and return the file of their colours."""
    x, y, _, values = np.hstack(_on_map(sheet, cruises, name, "--color"))
    known = np.isfinite(values)
    colours = colour_scale(sheet.canvas, name, values)
    cells = np.rint(x[known] / _DOT) + 1j * np.rint(y[known] / _DOT)
    rows = np.flatnonzero(known)[np.sort(np.unique(cells, return_index=True)[1])]
    file = sheet.canvas.new_file(".bin")
    np.column_stack([x[rows], y[rows], values[rows]]).tofile(file)
    with sheet.on_paper() as canvas:
        canvas.call("plot", str(file), "-bi3d", "-Sc3.5p", f"-C{colours}")
    return colours


def draw_wiggles(sheet: Sheet, cruises: list[Series], name: str, per_cm: float | None) -> None:
    """Draw the values across the track, with the high ones filled and all to one side of it."""
    tracks = _on_map(sheet, cruises, name, "--wiggle")
    values = np.hstack(tracks)[3]
    centre = 0.0 if name in _ANOMALIES else float(f"{np.nanmedian(values):.3g}")
    usual = float(np.nanpercentile(np.abs(values - centre), _WIGGLE_PERCENTILE)) or 1.0
    per_cm = per_cm or _round(usual / _USUAL_WIGGLE)
    pieces = [piece for track in tracks for piece in _pieces(track)]
    normals = [_normals(piece[:2]) for piece in pieces]
    side = _usual_side(pieces)
    fills, lines = [np.empty((2, 0))], [np.empty((2, 0))]
    gap = np.full((2, 1), np.nan)
    for (x, y, _, along), normal in zip(pieces, normals, strict=True):
        is_turned = side @ normal < 0
        for start, stop in [*runs(is_turned), *runs(~is_turned)]:
            base, cm = np.array([x, y])[:, start:stop], (along[start:stop] - centre) / per_cm
            outward = normal[:, start:stop] * (-1 if is_turned[start] else 1)
            fills += [base + outward * np.maximum(cm, 0), base[:, ::-1], gap]
            lines += [base + outward * cm, gap]
    with sheet.on_paper() as canvas:
        canvas.plot(*np.hstack(fills)[:2], f"-G{_POSITIVE}")
        canvas.plot(*np.hstack(lines)[:2], "-W0.25p,black", "--PS_LINE_JOIN=round")
    _draw_wiggle_scale(sheet, name, per_cm, centre, np.hstack([*lines, *fills]))


def _pieces(track: np.ndarray) -> list[np.ndarray]:
    """Return the parts of a track between gaps, with the mean of the values at each dot."""
    x, y, km, values = track
    if len(km) < 2:
        return []
    steps, cm = np.diff(km), np.hypot(np.diff(x), np.diff(y))
    longest = max(_WIGGLE_GAP, _WIGGLE_GAP_STEPS * float(np.median(steps)))
    is_joined = (steps <= longest) & (cm < _LEAP) & np.isfinite(values[1:] + values[:-1])
    pieces = []
    for start, stop in runs(is_joined):
        dot = (np.r_[0, np.cumsum(cm[start:stop])] // (_DOT / 2)).astype(int)
        counts = np.bincount(dot)
        sums = np.array([np.bincount(dot, row) for row in track[:, start : stop + 1]])
        if np.count_nonzero(counts) > 1:
            pieces.append(sums[:, counts > 0] / counts[counts > 0])
    return pieces


def _normals(points: np.ndarray) -> np.ndarray:
    """Return unit vectors to the left of the track."""
    cm = np.r_[0, np.cumsum(np.hypot(*np.diff(points)))]
    dx, dy = (np.interp(cm + _COURSE, cm, x) - np.interp(cm - _COURSE, cm, x) for x in points)
    return np.asarray(np.array([-dy, dx]) / np.maximum(np.hypot(dx, dy), np.finfo(float).tiny))


def _usual_side(pieces: list[np.ndarray]) -> np.ndarray:
    """Return the direction across most of the tracks: upward, or for upright ones rightward.

    Lines sailed in opposite directions must wiggle alike, or their stripes could not be matched.
    """
    steps = np.concatenate([[0j], *(np.diff(x + 1j * y) for x, y, _, _ in pieces)])
    course = np.angle((np.abs(steps) * np.exp(2j * np.angle(steps))).sum()) / 2
    across = np.array([-np.sin(course), np.cos(course)])
    return np.asarray(across * np.sign(across[np.abs(across).argmax()]))


def _round(number: float) -> float:
    """Return the nearest of 1, 2 and 5 times a power of ten."""
    choices = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(number))
    return float(choices[np.abs(np.log(choices / number)).argmin()])


def _draw_wiggle_scale(
    sheet: Sheet, name: str, per_cm: float, centre: float, drawn: np.ndarray
) -> None:
    """Draw it in the corner that has the fewest of the `drawn` points, and hide none of them."""
    words = f"{per_cm:g} {FIELDS[name].units} of {name}, filled above {centre:g}"
    size = np.array([0.75 + 0.135 * len(words), 1.6])
    corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * np.maximum(sheet.size - size, 0)
    covered = [((x <= drawn.T) & (x + size >= drawn.T)).all(1).sum() for x in corners]
    x, y = corners[np.argmin(covered)]
    sheet.keep_clear(x, y, x + size[0], y + size[1])
    with sheet.on_paper() as canvas:
        if not min(covered):
            across, up = np.array([[0.15, size[0] - 0.1], [0.15, 1.45]])
            canvas.plot(x + across[[0, 1, 1, 0]], y + up[[0, 0, 1, 1]], "-Gwhite@20")
        bracket = np.array([[0.5, 0.35, 0.35, 0.5], [0.3, 0.3, 1.3, 1.3]])
        canvas.plot(x + bracket[0], y + bracket[1], "-W0.8p,black")
        canvas.text([(x + 0.55, y + 0.8, words)], "-F+f7p,Helvetica+jLM")


def draw_background(sheet: Sheet, grid: Grid, is_grey: bool) -> str:
    """Draw the grid, shaded, and return the file of its colours.

    It is sampled at each pixel, so any grid that a cruise can be compared with will do.
    """
    columns, rows = (max(round(_PIXELS * side / max(sheet.size)), 2) for side in sheet.size)
    mesh = np.meshgrid(np.linspace(0, sheet.size[0], columns), np.linspace(0, sheet.size[1], rows))
    x, y = (each.ravel() for each in mesh)
    values, warnings = grid.sample_with_warnings(*sheet.places_at(x, y))
    for warning in warnings:
        messages.warn(warning.replace("records", "pixels of the map"))
    if np.isnan(values).all():
        raise Mgd77Error(f"--background {grid.name}: the grid covers none of the map")
    canvas = sheet.canvas
    colours = colour_scale(
        canvas, "", values, "gray50,white" if is_grey else "steelblue3,lightcyan,khaki"
    )
    table, image = canvas.new_file(".bin"), canvas.new_file(".nc")
    values.astype("f4").tofile(table)
    with sheet.on_paper():
        nodes = [canvas.frame[0], f"-I{columns}+n/{rows}+n", "-ZBLf", f"-G{image}"]
        canvas.calls.append(("xyz2grd", [str(table), *nodes]))
        # GMT 6.5.0 draws nothing if -Q is added to -I, so holes get the colour of the paper.
        canvas.call("grdimage", str(image), f"-C{colours}", "-I+a-45+nt0.4")
    return colours
