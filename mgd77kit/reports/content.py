"""Everything that the review page knows, as data for JSON."""

import base64
import zlib
from dataclasses import asdict, replace
from itertools import product

import numpy as np

from mgd77kit.columns.corrected import Corrected
from mgd77kit.errata.apply import apply_table
from mgd77kit.errata.table import Table
from mgd77kit.geophysics import track
from mgd77kit.geophysics.coverage import bounds_of
from mgd77kit.gmt import coast
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import GmtError, Mgd77Error
from mgd77kit.model.fields import FIELDS, FLAG_BIT, MEASURED
from mgd77kit.reports.decisions import Kind, is_decision
from mgd77kit.sniffer.survey import Survey

_MAIN = ("depth", "mag", "faa")
_INPUTS = {"depth": ("twt",), "mag": ("mtf1", "mtf2", "diur"), "faa": ("gobs", "eot")}
_MOST_PREVIEWED = 5  # fixes of one column; each doubles the versions of it to be stored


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
        if is_decision(line) and line.field in related and line.code not in ("08", "10")
    ]
    versions = []
    for flags in product("NY", repeat=min(len(fixes), _MOST_PREVIEWED)):
        chosen = [line._replace(flag=flag) for line, flag in zip(fixes, flags, strict=False)]
        chosen += [line for line in fixes[_MOST_PREVIEWED:] if line.flag == "Y"]
        versions.append(arrays.add(_corrected(cruise, replace(table, header_lines=chosen), name)))
    grid = survey.reference(name)
    return {
        "name": name,
        "label": f"{FIELDS[name].long_name} ({FIELDS[name].units})",
        "down": name in ("depth", "twt", "msd"),
        "raw": arrays.add(cruise[name]),
        "grid": arrays.add(grid) if np.isfinite(grid).any() else None,
        "fixLines": [line.line for line in fixes[:_MOST_PREVIEWED]],
        "versions": versions,
    }


def _corrected(cruise: Cruise, table: Table, name: str) -> np.ndarray:
    try:
        applied = apply_table(cruise, replace(table, record_lines=[]), unreviewed=True).cruise
        return Corrected(applied).whole(name)
    except Mgd77Error as error:  # a rejected line need not make sense, and GMT may be missing
        if (
            note := f"{cruise.name}: a fix of {name} is not previewed: {error}"
        ) not in cruise.problems:
            cruise.problems.append(note)
        return cruise[name]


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
