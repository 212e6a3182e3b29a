"""The whole figure, built from the bottom up: regressions, profiles, legend, map and title."""

import math

import numpy as np

from mgd77kit.gmt.canvas import Canvas, literal
from mgd77kit.gmt.maps import WIDTH
from mgd77kit.model import clock
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.plots import profiles, track_map
from mgd77kit.plots.series import GRID, KEPT, LABELS, RAW, REMOVED, Series
from mgd77kit.plots.track_map import MapOptions, Marks

_LONGEST_TITLE = 70  # characters that fit above the map


_LEGEND_ROW, _LEGEND_LETTER, _LEGEND_SYMBOL = 0.42, 0.16, 1.1  # cm
_MOST_LISTED = 60  # cruises in the legend
_BARS = 1.9  # cm under the map for its colour bars


def draw_figure(
    canvas: Canvas,
    cruises: list[Series],
    options: MapOptions,
    regression: bool = False,
    with_profiles: bool = True,
) -> None:
    """Draw the cruises' map and profiles, and with `regression` each field against its grid."""
    if not any(each.good_fix.any() for each in cruises):
        raise Mgd77Error("no record has a position, so there is nothing to draw")
    present = dict.fromkeys(name for each in cruises for name in each.fields)
    names = [name for name in LABELS | present if name in present and with_profiles]
    fields = {name: profiles.joined(cruises, name)[1] for name in names}
    compared = [name for name in names if np.isfinite(fields[name].grid).any()]
    if regression and not compared:
        raise Mgd77Error("--regression needs a grid that covers the track; give -G field,grid")
    is_plain = len(cruises) == 1 and not (options.wiggle or options.color)
    marks = options.marks or (track_map.default_marks(cruises) if is_plain else Marks(0, False))
    y = 0.0  # cm above the lowest panel's foot
    off_scale = False
    if regression:
        for start in range(0, len(compared), 2):
            for k, name in enumerate(compared[start : start + 2]):
                profiles.draw_regression(canvas, cruises, name, k * (WIDTH - profiles.SQUARE), y)
            y += profiles.SQUARE + 1.9
    for name in reversed(names):
        off_scale |= profiles.draw_profile(canvas, cruises, name, y, name == names[-1])
        y += profiles.HEIGHT + 0.35
    removed = any(np.isfinite(x.removed).any() for x in fields.values())
    corrected = any(np.isfinite(x.raw).any() for x in fields.values())
    entries = {
        f"c 3p {KEPT} - 9p {'Corrected' if corrected else 'Kept'}": bool(names),
        f"c 3p {RAW} - 9p Raw": corrected,
        f"x 4p - 0.7p,{REMOVED} 9p Removed": removed or not all(s.good_fix.all() for s in cruises),
        "t 5p gray45 - 9p Off scale": off_scale,
        f"- 10p - 0.7p,{GRID} 13p Grid": bool(compared),
        f"c 3.5p white 0.6p 9p {marks}": bool(marks.step),
    }
    if shown := [entry for entry, wanted in entries.items() if wanted]:
        _draw_legend(canvas, shown, y - 0.2)
    if len(cruises) > 1 and not options.color:
        y += _draw_cruises(canvas, cruises, y + 0.4)
    track_map.draw_map(canvas, cruises, y + 1.3 + _BARS * options.has_bar, marks, options)
    canvas.title(_title(cruises))


def _draw_legend(canvas: Canvas, entries: list[str], y: float) -> None:
    canvas.panel("0/1/0/1", f"X{WIDTH}c/0.6c", 0, y)
    rows = [f"S 4p {entry}" for entry in entries]
    if len(entries) > 1:  # columns, each as wide as its label and symbol
        labels = [entry.split(maxsplit=5)[5] for entry in entries]
        rows.insert(0, "N " + " ".join(str(len(label) + 7) for label in labels))
    width = min(WIDTH, 3.2 * len(entries))
    canvas.call("legend", canvas.file(rows), f"-DjML+w{width:g}c")


def _draw_cruises(canvas: Canvas, cruises: list[Series], y: float) -> float:
    """Draw the legend of the tracks, and return its height in cm."""
    names = [each.name[:30] for each in cruises[:_MOST_LISTED]]
    rows = [
        f"S 0.4c - 0.7c - {track_map.pen_of(number, 1.2)} 0.9c {literal(name)}"
        for number, name in enumerate(names)
    ]
    if len(cruises) > len(names):
        names.append(f"and {len(cruises) - len(names)} more")
        rows.append(f"S 0.4c - 0.7c - 0p,white 0.9c {names[-1]}")
    each = _LEGEND_SYMBOL + _LEGEND_LETTER * max(map(len, names))
    columns = min(int(WIDTH // each), len(rows))
    height = _LEGEND_ROW * math.ceil(len(rows) / columns)
    canvas.panel("0/1/0/1", f"X{WIDTH}c/{height:g}c", 0, y)
    canvas.call("legend", canvas.file([f"N {columns}", *rows]), f"-DjTL+w{columns * each:g}c+l1.4")
    return height


def _title(cruises: list[Series]) -> str:
    if len(cruises) > 1:
        named = ", ".join(each.name for each in cruises)
        return named if len(named) < _LONGEST_TITLE else f"{len(cruises)} cruises"
    times = cruises[0].time[np.isfinite(cruises[0].time)]
    days = (
        dict.fromkeys(clock.iso_text(times[[0, -1]]).astype("U10")) if times.size else ["untimed"]
    )
    return f"{cruises[0].title[:50]}: {' to '.join(days)}"
