"""Looking through a folder of logs: what each file seems to be, and which belong together."""

import os
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mgd77kit.formats.logs import forms
from mgd77kit.formats.logs.cells import Cells
from mgd77kit.formats.logs.instruments import Dgs, Rgs
from mgd77kit.formats.logs.marked_positions import marked_positions
from mgd77kit.formats.logs.stamped import Lines, first_lines
from mgd77kit.formats.safeguards import what_it_holds
from mgd77kit.geophysics import igrf, track
from mgd77kit.model import clock
from mgd77kit.model.errors import FormatError, Mgd77Error
from mgd77kit.underway import sounder
from mgd77kit.underway.fixes import position_columns
from mgd77kit.underway.own_times import own_times
from mgd77kit.underway.sensors import TOTAL_FIELD
from mgd77kit.underway.streams import first_time, last_time
from mgd77kit.underway.titles import apply_zone

_FIXES, _DEPTHS = ("GGA", "RMC", "GNS", "GLL"), ("DPT", "DBT", "DBS")  # the best first
_TOGETHER = 600.0  # s; files that begin so near each other are of two instruments
_PACKING = 8  # by which gzip shrinks a log, about
_NEAR_IGRF = 2000.0  # nT; few anomalies at sea are larger, and none for long
_SMOOTHER = 0.2  # a column with less of another's roughness is the logger's own reference field
# For plain columns: how a file's name shows the instrument, and the values that it can give.
_BY_NAME = {
    "magnetics": (r"mag|seaspy|g88\d", 19_000, 72_000),
    "bathymetry": (r"depth|bath|echo|sound|knud|beam", 1, 12_000),
    "gravity": (r"grav|grv|bgm", 1000, 1_000_000),
}


@dataclass(frozen=True)
class Use:
    """What a log is good for."""

    section: str
    words: str  # what it is taken for
    rank: int = 0  # among the logs for that section, the lowest is the best
    settings: tuple[tuple[str, object], ...] = ()


@dataclass
class Stream:
    """The files of one instrument. Times are in s since 1970."""

    files: list[Path]
    uses: tuple[Use, ...] = ()
    start: float = np.inf
    end: float = -np.inf  # as far as the size of the last file suggests
    why_not: str = ""  # it is of no use

    @property
    def span(self) -> float:
        return self.end - self.start


def streams_in(folder: Path) -> list[Stream]:
    """Return the logs in a folder and beneath it."""
    files = sorted(
        Path(place, name)
        for place, _, names in os.walk(folder)
        for name in names
        if not any(part.startswith(".") for part in Path(place, name).relative_to(folder).parts)
    )
    alike = defaultdict(list)
    for each in map(_looked_at, filter(Path.is_file, files)):
        path = each.files[0]
        alike[
            re.sub(r"\d+", "0", str(path).removesuffix(".gz")), each.uses, bool(each.why_not)
        ].append(each)
    return [_joined(group) for members in alike.values() for group in _by_instrument(members)]


def _by_instrument(members: list[Stream]) -> list[list[Stream]]:
    """Names that differ in their digits are of days, or if they are of one time, of instruments."""
    for kept in range(len(re.findall(r"\d+", str(members[0].files[0]))) + 1):
        groups = defaultdict(list)
        for each in members:
            groups[tuple(re.findall(r"\d+", str(each.files[0]))[:kept])].append(each)
        starts = (sorted(x.start for x in group if x.uses) for group in groups.values())
        if all(np.diff(each).min(initial=np.inf) >= _TOGETHER for each in starts):
            break
    return list(groups.values())


def _joined(group: list[Stream]) -> Stream:
    start, end = min(each.start for each in group), max(each.end for each in group)
    return Stream([each.files[0] for each in group], group[0].uses, start, end, group[0].why_not)


def _looked_at(path: Path) -> Stream:
    try:
        return _read_opening(path)
    except (Mgd77Error, OSError) as error:
        return Stream([path], why_not=str(error).removeprefix(f"{path}").lstrip(":, "))


def _read_opening(path: Path) -> Stream:
    if kind := what_it_holds(path):
        return Stream([path], why_not=f"it is {kind}")
    text = first_lines(path)
    lines = Lines(text, path=path)
    if len(lines) and (times := own_times(lines, np.nan)) is not None:
        lines.time = times
    lines.stamp_names, lines.names = forms.column_names(lines)
    apply_zone(lines)
    if not np.isfinite(lines.time).any():
        is_nmea = len(lines) and forms.form_of(lines) == "NMEA"
        return Stream(
            [path], why_not="it has no time stamps" + " and no ZDA or RMC" * bool(is_nmea)
        )
    lines = lines.only(np.isfinite(lines.time))
    start, last = first_time(lines.time), last_time(lines.time)
    size = path.stat().st_size * (_PACKING if path.suffix.lower() == ".gz" else 1)
    end = start + max(last - start, 0) * max(size / len(text), 1)
    uses = tuple(_uses_of(lines))
    return Stream([path], uses, start, end, "" if uses else f"it holds {forms.contents(lines)}")


def _uses_of(lines: Lines) -> list[Use]:
    form = forms.form_of(lines)
    if form == "NMEA":
        return _uses_of_sentences(lines)
    if form == "columns":
        return _with_own_positions(lines, _uses_of_columns(lines))
    if form == "Knudsen":
        return _with_own_positions(lines, [_sounder(lines, "Knudsen records")])
    if form in ("SeaSpy", "G-882"):
        return _with_own_positions(lines, [Use("magnetics", f"{form} magnetometer")])
    if form == "Lamont":
        return [Use("navigation", "Lamont's fix lines", len(_FIXES))]
    if form == "BGM-3":
        return [Use("gravity", "BGM-3 gravimeter", 2)]
    meter = "DgS AT1M gravimeter" if form == "DgS" else "BGM-3 gravimeter, with RGS calibration"
    uses = [Use("gravity", meter, int(form == "RGS"))]
    lat = Dgs(lines).position()[1] if form == "DgS" else Rgs.of(lines).lat
    if np.mean((lat != 0) & (np.abs(lat) <= 90)) > 0.5:
        uses.append(Use("navigation", "the meter's own positions", len(_FIXES) + 1))
    return uses


def _with_own_positions(lines: Lines, uses: list[Use]) -> list[Use]:
    """Return the uses, with navigation if each line has a position, and what that shows besides."""
    place = None if all(position_columns(lines)) else marked_positions(lines)
    if place is None:
        return uses
    if not uses and not lines.names and (column := _column_near_igrf(lines, *place)):
        words = f"total field in column {column}, as it is near IGRF"
        uses = [Use("magnetics", words, 1, (("column", column),))]
    return [Use("navigation", "the position on each line", len(_FIXES) + 1), *uses]


def _column_near_igrf(lines: Lines, lon: np.ndarray, lat: np.ndarray) -> int:
    """Return the first cell, from 1, that holds a measured total field; or 0."""
    placed, cells = track.has_position(lon, lat), Cells(lines)
    model = igrf.total_field(np.where(placed, lon, np.nan), lat, clock.decimal_year(lines.time))
    roughness = {}
    for column in range(1, int(np.median(cells.counts)) + 1):
        try:
            anomaly = cells.numbers(column) - model
        except FormatError:  # a cell of some other kind, whose decimal mark is in doubt
            continue
        near = anomaly[np.abs(anomaly) < _NEAR_IGRF]
        # A count of seconds or of records may pass through the field's value, but never falls.
        if 2 * len(near) > len(lines) and (np.diff(near) < 0).any():
            roughness[column] = float(np.abs(np.diff(near)).mean())
    roughest = max(roughness.values(), default=0)
    return next((k for k, each in roughness.items() if each >= _SMOOTHER * roughest), 0)


def _uses_of_sentences(lines: Lines) -> list[Use]:
    kinds, uses = {name[2:] for name in forms.sentences_in(lines)}, []
    if fix := next((kind for kind in _FIXES if kind in kinds), ""):
        uses.append(Use("navigation", f"NMEA {fix} fixes", _FIXES.index(fix)))
    elif steering := sorted(kinds & {"VHW", "HDT"}):
        uses.append(Use("speed_log", f"NMEA {' and '.join(steering)}", int("VHW" not in kinds)))
    if depth := next((kind for kind in _DEPTHS if kind in kinds), ""):
        uses.append(_sounder(lines, f"NMEA {depth}"))
    return uses


def _sounder(lines: Lines, records: str) -> Use:
    """A multibeam's centre depth is the better, as it allows for the water of that day."""
    kind, _ = sounder.kind_of(lines)
    words = "a multibeam's centre depth" if kind == sounder.MULTIBEAM else "a single-beam sounder"
    return Use(
        "bathymetry", f"{words}, in {records}", int(kind == sounder.SINGLE), (("sounder", kind),)
    )


def _uses_of_columns(lines: Lines) -> list[Use]:
    """The title of a column or the name of the file must say what it is, and the values agree."""
    assert lines.path is not None
    uses, cells = [], Cells(lines)
    if all(columns := position_columns(lines)):
        uses.append(
            Use("navigation", "positions in columns {} and {}".format(*columns), len(_FIXES))
        )
    for section, (name, low, high) in _BY_NAME.items():
        title = {"magnetics": TOTAL_FIELD, "bathymetry": sounder.DEPTH, "gravity": name}[section]
        column = forms.column_named(lines, title) or bool(
            not lines.names and re.search(name, lines.path.name, re.I)
        )
        values = cells.numbers(column, b"m") if column else np.empty(0)
        if not column or np.mean((values >= low) & (values <= high)) <= 0.5:
            continue
        words, settings = f"column {column:d}", (("column", int(column)),)
        if section == "magnetics":
            depth = forms.column_named(lines, sounder.DEPTH)
            more = (("depth_column", depth),) if depth else ()
            return [*uses, Use(section, f"total field in {words}", 1, settings + more)]
        if section == "bathymetry":
            use = _sounder(lines, words)
            return [*uses, replace(use, rank=use.rank + 2, settings=use.settings + settings)]
        return [*uses, Use(section, f"a gravimeter's readings in {words}", 3, settings)]
    return uses
