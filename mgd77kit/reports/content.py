"""Everything that the review page knows, as data for JSON."""

import base64
import zlib
from dataclasses import asdict, replace
from itertools import product

import numpy as np

from mgd77kit.columns.corrected import Corrected
from mgd77kit.errata.apply import apply_table
from mgd77kit.errata.directives import repair_of
from mgd77kit.errata.table import HeaderLine, Table
from mgd77kit.errata.wording import RANGE_CODES
from mgd77kit.geophysics import track
from mgd77kit.geophysics.coverage import bounds_of
from mgd77kit.gmt import coast
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import GmtError, Mgd77Error
from mgd77kit.model.fields import FIELDS, FLAG_BIT, MEASURED
from mgd77kit.model.repairs import Repair
from mgd77kit.reports.decisions import Kind, is_decision
from mgd77kit.sniffer.survey import Survey

_MAIN = ("depth", "mag", "faa")
_INPUTS = {"depth": ("twt",), "mag": ("mtf1", "mtf2", "diur"), "faa": ("gobs", "eot")}
_MOST_PREVIEWED = 5  # fixes of one column; each doubles the versions of it to be stored
_MOST_LAYERS = 4  # of repairs over one record, which double the versions too


class _Arrays:
    """Columns as deflated little-endian floats, each stored once."""

    def __init__(self) -> None:
        self.packed: dict[tuple[str, str], int] = {}

    def add(self, values: np.ndarray, dtype: str = "<f4") -> int:
        data = base64.b64encode(zlib.compress(values.astype(dtype).tobytes(), 1)).decode()
        return self.packed.setdefault((dtype, data), len(self.packed))


def content_of(survey: Survey, table: Table, text: str, kinds: list[Kind]) -> dict[str, object]:
    """`text` is the table as it was written, which saving changes only in its flags and name."""
    cruise, arrays = survey.cruise, _Arrays()
    mentioned = {name for kind in kinds for name in kind.column.split(", ")}
    shown = [
        name for name in (*_MAIN, *(n for n in MEASURED if n not in _MAIN)) if cruise.has(name)
    ]
    shown = [name for name in shown if name in _MAIN or name in mentioned] or shown
    notes = [f"{line.field}: {line.text}" for line in table.header_lines if not is_decision(line)]
    notes += [
        line.removeprefix("# Note on ")
        for line in text.split("\n")
        if line.startswith("# Note on ")
    ]
    header = cruise.header
    return {
        "name": cruise.name,
        "about": ", ".join(
            filter(None, (cruise.survey_id, header["Platform_Name"], header["Source_Institution"]))
        ),
        "size": cruise.size,
        "lines": text.split("\n"),
        "statusLine": table.status_line,
        "otherHeaderLines": [line.line for line in table.header_lines if not is_decision(line)],
        "kinds": [asdict(kind) for kind in kinds],
        "notes": notes,
        "bits": FLAG_BIT,
        "time": arrays.add(cruise["time"], "<f8"),
        "map": _map(survey, arrays),
        "fields": [_field(survey, table, name, arrays) for name in shown],
        "arrays": list(arrays.packed),
    }


def _field(survey: Survey, table: Table, name: str, arrays: _Arrays) -> dict[str, object]:
    """The column under every combination of its fixes, worked out by the code that lists it."""
    cruise, related = survey.cruise, (name, *_INPUTS.get(name, ()))
    fixes = [
        line
        for line in table.header_lines
        if is_decision(line) and line.field in related and line.code not in RANGE_CODES
    ]
    may_be_recomputed = any(line.code not in ("02", "03", "16") for line in fixes)
    repairs = {
        line: repair
        for line in table.header_lines
        if (repair := repair_of(line))
        and repair.last < cruise.size
        and line.field in (related if may_be_recomputed else (name,))
    }
    layer_of = _layers(cruise, repairs)
    layers = len(set(layer_of.values()))
    flags = _accepted_flags(cruise, table) if repairs else None
    versions = []
    for answers in product("NY", repeat=min(len(fixes), _MOST_PREVIEWED)):
        chosen = [line._replace(flag=flag) for line, flag in zip(fixes, answers, strict=False)]
        chosen += [line for line in fixes[_MOST_PREVIEWED:] if line.flag == "Y"]
        fixed = replace(table, header_lines=chosen, record_lines=[])
        for accepted in range(2**layers):
            made = tuple(
                repair
                for line, repair in repairs.items()
                if (accepted >> layer_of[line] & 1 if line in layer_of else line.flag == "Y")
            )
            versions.append(arrays.add(_corrected(cruise, fixed, name, made, flags)))
    grid = survey.reference(name)
    return {
        "name": name,
        "label": f"{FIELDS[name].long_name} ({FIELDS[name].units})",
        "down": name in ("depth", "twt", "msd"),
        "raw": arrays.add(cruise[name]),
        "grid": arrays.add(grid) if np.isfinite(grid).any() else None,
        "fixLines": [line.line for line in fixes[:_MOST_PREVIEWED]],
        "repairLines": [[line.line, layer] for line, layer in layer_of.items()],
        "layers": layers,
        "versions": versions,
    }


def _layers(cruise: Cruise, repairs: dict[HeaderLine, Repair]) -> dict[HeaderLine, int]:
    """Return a layer for each repair, from 0, such that no two in one layer overlap.

    A record then depends on one repair of each layer at most, so a version of the column for each
    combination of layers serves for any number of repairs.
    """
    layer_of, ends = {}, [-1] * _MOST_LAYERS
    for line, repair in sorted(repairs.items(), key=lambda item: item[1].first):
        free = [layer for layer, end in enumerate(ends) if end < repair.first]
        if free:
            layer_of[line], ends[free[0]] = free[0], repair.last
        else:
            _note(cruise, f"line {line.line} overlaps so many repairs that it is drawn as it stood")
    return layer_of


def _accepted_flags(cruise: Cruise, table: Table) -> np.ndarray | None:
    """Return the flags that the table starts with, which a drift or an Eotvos term must heed."""
    ranges = [
        line
        for line in table.header_lines
        if line.flag == "Y" and line.code in RANGE_CODES and not repair_of(line)
    ]
    try:
        return apply_table(cruise, replace(table, verified=True, header_lines=ranges)).cruise.flags
    except Mgd77Error:  # the reviewer can still reject the line at fault
        return None


def _corrected(
    cruise: Cruise, table: Table, name: str, repairs: tuple[Repair, ...], flags: np.ndarray | None
) -> np.ndarray:
    try:
        applied = apply_table(cruise, table, unreviewed=True).cruise
        return Corrected(replace(applied, repairs=repairs, flags=flags)).whole(name)
    except Mgd77Error as error:  # a rejected line need not make sense, and GMT may be missing
        _note(cruise, f"a fix of {name} is not previewed: {error}")
        return cruise[name]


def _note(cruise: Cruise, words: str) -> None:
    if (note := f"{cruise.name}: {words}") not in cruise.problems:
        cruise.problems.append(note)


def _map(survey: Survey, arrays: _Arrays) -> dict[str, object] | None:
    """Degrees east and north, or near a pole km on a stereographic plane."""
    if not survey.placed.any():
        return None
    fixes = survey.trusted if survey.trusted.any() else survey.placed
    box = bounds_of(survey["lon"][fixes], survey["lat"][fixes])
    middle = box.west + (box.east - box.west) % 360 / 2
    pole = np.sign(box.north) * (box.south * box.north > 0 and max(box.north, -box.south) > 80)

    def project(lon: np.ndarray, lat: np.ndarray) -> list[int]:
        east = track.wrap_longitude(lon - middle)
        plane = middle + east, lat
        if pole:
            km = 2 * track.AUTHALIC_RADIUS / 1000 * np.tan(np.radians(90 - pole * lat) / 2)
            plane = km * np.sin(np.radians(east)), -pole * km * np.cos(np.radians(east))
        return [arrays.add(each) for each in plane]

    try:
        shore = coast.shorelines(box)
    except GmtError:  # the page is still of use without them
        shore = np.empty((2, 0))
    return {
        "polar": bool(pole),
        "stretch": 1.0 if pole else float(np.cos(np.radians((box.south + box.north) / 2))),
        "track": project(np.where(survey.placed, survey["lon"], np.nan), survey["lat"]),
        "shore": project(*shore),
    }
