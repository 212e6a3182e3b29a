"""Everything that the review page knows, as data for JSON.

The page gets the stored values exactly, and corrects them itself as `columns/corrected.py` does.
"""

from dataclasses import asdict

import numpy as np

from mgd77kit.columns.corrected import approximate_times, approximate_years
from mgd77kit.errata.effects import columns_in_order, has_value
from mgd77kit.errata.questions import questions_in
from mgd77kit.errata.table import Table
from mgd77kit.geophysics import gravity, igrf, track
from mgd77kit.geophysics.coverage import bounds_of
from mgd77kit.gmt import coast
from mgd77kit.gmt.install import carter_table
from mgd77kit.model import clock
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import GmtError
from mgd77kit.model.fields import FIELDS, FLAG_BIT, MEASURED
from mgd77kit.reports.decisions import Kind, is_decision
from mgd77kit.reports.lines import columns_named, fixes_in, lines_of
from mgd77kit.reports.packing import Arrays
from mgd77kit.sniffer.evidence import twins
from mgd77kit.sniffer.evidence.crossings import crossings_of
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.survey import Survey

_MAIN = ("depth", "mag", "faa")
_POLAR = 80  # degrees of latitude, beyond which the map is stereographic


def content_of(survey: Survey, table: Table, kinds: list[Kind]) -> dict[str, object]:
    """`table` was read from text, which saving changes only where the reviewer has."""
    cruise, arrays, header = survey.cruise, Arrays(), survey.cruise.header
    measured = [name for name in dict.fromkeys([*_MAIN, *MEASURED]) if cruise.has(name)]
    others = columns_named(cruise, table) - {*measured, "time", "lat", "lon"}
    return {
        "name": cruise.name,
        "about": ", ".join(
            filter(None, (cruise.survey_id, header["Platform_Name"], header["Source_Institution"]))
        ),
        "size": cruise.size,
        **table_content(cruise, table, kinds),
        "bits": FLAG_BIT,
        "order": columns_in_order(cruise),
        "stored": {name: arrays.exact(cruise[name]) for name in ("time", "lon", "lat", *measured)},
        # Of any other column, only whether a record has a value matters.
        "present": {
            x: arrays.exact(np.where(has_value(cruise, x), 1, np.nan)) for x in sorted(others)
        },
        "models": _models(survey, fixes_in(table), arrays),
        "fields": [_field(survey, name, arrays) for name in measured],
        "track": _track(survey, arrays),
        "map": _map(survey, arrays),
        "arrays": arrays.packed,
    }


def table_content(cruise: Cruise, table: Table, kinds: list[Kind]) -> dict[str, object]:
    """Return the part of the content that changes when the table is decided."""
    notes = [f"{line.field}: {line.text}" for line in table.header_lines if not is_decision(line)]
    notes += [
        x.removeprefix("# Note on ") for x in table.text.split("\n") if x.startswith("# Note on ")
    ]
    return {
        "table": lines_of(cruise, table),
        "kinds": [asdict(kind) for kind in kinds],
        "asked": [asdict(question) for question in questions_in(table)],
        "notes": notes,
    }


def _models(survey: Survey, fixes: set[str], arrays: Arrays) -> dict[str, object]:
    """Return what the proposed recomputations take from the place and the date."""
    cruise, models = survey.cruise, dict[str, object]()
    place = cruise["lon"], cruise["lat"]
    if fixes & {"gobs", "gobs and eot", "formula"}:
        models["normal1980"] = arrays.exact(gravity.normal_gravity(*place, gravity.IGF1980))
    if "formula" in fixes:
        models["normal1930"] = arrays.exact(gravity.normal_gravity(*place, gravity.IGF1930))
    if "igrf" in fixes:
        models["msens"] = arrays.exact(cruise["msens"])
        # A record whose stamp is flagged takes its date from its neighbours.
        own, bridged = clock.decimal_year(cruise["time"]), approximate_years(survey.good_time)
        at_own = igrf.total_field(*place, np.where(np.isnan(own), bridged, own))
        models["igrf"] = arrays.exact(at_own)
        differs = np.isfinite(own) & (own != bridged)
        at_bridged = igrf.total_field(*place, np.where(differs, bridged, np.nan))
        models["igrfBridged"] = arrays.exact(at_bridged)
    if fixes & {"carter", "unwrap"}:
        models |= _carter(cruise, arrays)
    return models


def _carter(cruise: Cruise, arrays: Arrays) -> dict[str, object]:
    try:
        table = carter_table()
    except GmtError as error:  # the page is still of use, and then shows no recomputed depth
        cruise.problems.append(f"{cruise.name}: a recomputed depth cannot be shown: {error}")
        return {"zone": arrays.exact(np.zeros(cruise.size)), "carter": {}}
    zones = table.zone(cruise["lon"], cruise["lat"])
    depths = {
        zone: table.depths[table.starts[zone - 1] : table.starts[zone]].tolist()
        for zone in np.unique(zones[zones > 0]).tolist()
    }
    return {"zone": arrays.exact(zones), "carter": depths}


def _field(survey: Survey, name: str, arrays: Arrays) -> dict[str, object]:
    """Return how to draw a column, and its witnesses: the grid, its twin and its crossings."""
    grid, twin, family = survey.reference(name), twins.twin_of(survey, name), twins.FAMILY.get(name)
    stands_for_main = family is not None and not survey.cruise.has(family) and name != "mtf2"
    field: dict[str, object] = {
        "name": name,
        "label": FIELDS[name].long_name,
        "units": FIELDS[name].units,
        "down": name in ("depth", "twt", "msd"),
        "isMain": name in _MAIN or stands_for_main,
        "grid": arrays.rounded(grid, 2) if np.isfinite(grid).any() else None,
        "twin": twin,
        "crossings": _crossings(survey, name) if name in _MAIN else [],
    }
    if twin and name in _MAIN:  # the twin is drawn as twin x factor + base
        factor = twins.METRES_PER_SECOND if twin == "twt" else 1
        base = twins.comparable(survey, twin) - factor * survey[twin]
        field |= {"twinFactor": factor, "twinBase": arrays.rounded(base, 2)}
    return field


def _crossings(survey: Survey, name: str) -> list[list[object]]:
    """Return for each pass its row, the other pass's row or -1, the two values, and whose it is."""
    series = Series(survey, name)
    if len(series) < 2:
        return []
    found, neighbours = crossings_of(series), survey.settings.neighbours
    other_rows = np.where(found.other_at >= 0, series.rows[found.other_at], -1)
    columns = series.rows[found.at], other_rows, np.round(found.ship, 2), np.round(found.other, 2)
    names = [neighbours[k].name if k >= 0 else "" for k in found.neighbour]
    return sorted(map(list, zip(*(each.tolist() for each in columns), names, strict=True)))


def _track(survey: Survey, arrays: Arrays) -> dict[str, object]:
    """Return the axes of the profiles, which never fall, and the ship's motion by its own fixes."""
    rows, cruise = np.arange(survey.size), survey.cruise
    axes = {}
    if np.isfinite(survey.good_distance).any():
        placed = np.isfinite(survey.good_distance)
        axes["distance"] = arrays.rounded(
            np.interp(rows, rows[placed], survey.good_distance[placed]), 4
        )
    if np.isfinite(survey.good_time).any():
        axes["time"] = arrays.rounded(np.maximum.accumulate(approximate_times(survey.good_time)), 2)
    motion = track.motion(cruise["lon"], cruise["lat"], cruise["time"])
    return {
        "axes": axes,
        "speed": arrays.rounded(motion.speed, 2),
        "heading": arrays.rounded(motion.azimuth, 1),
        "metresPerDegree": track.METRES_PER_DEGREE,
    }


def _map(survey: Survey, arrays: Arrays) -> dict[str, object] | None:
    """Degrees east and north, or near a pole km on a stereographic plane."""
    if not survey.placed.any():
        return None
    fixes = survey.trusted if survey.trusted.any() else survey.placed
    box = bounds_of(survey["lon"][fixes], survey["lat"][fixes])
    middle = box.west + (box.east - box.west) % 360 / 2
    pole = np.sign(box.north) * (box.south * box.north > 0 and max(box.north, -box.south) > _POLAR)

    def project(lon: np.ndarray, lat: np.ndarray) -> list[int]:
        east = track.wrap_longitude(lon - middle)
        plane = middle + east, lat
        if pole:
            km = 2 * track.AUTHALIC_RADIUS / 1000 * np.tan(np.radians(90 - pole * lat) / 2)
            plane = km * np.sin(np.radians(east)), -pole * km * np.cos(np.radians(east))
        return [arrays.rounded(each, 3 if pole else 5) for each in plane]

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
