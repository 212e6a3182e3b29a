"""What a cruise holds: its extent, its columns, and a header worked out from its records."""

import re
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mgd77kit import clock
from mgd77kit.cruise import Cruise
from mgd77kit.errata.corrected import Corrected
from mgd77kit.errors import FormatError, did_you_mean
from mgd77kit.fields import STANDARD, SUPPLEMENTARY
from mgd77kit.files import read_text
from mgd77kit.geophysics import track
from mgd77kit.geophysics.coverage import Bounds, bounds_of, ten_degree_squares
from mgd77kit.header import BOUNDS, DATE_PARTS, FORTRAN_FORMAT, ITEMS, Header, as_number

LISTED_STANDARD = [name for name in STANDARD if name not in ("time", "lat", "lon", "id")]
_SURVEYED = {
    "Bathymetry": ("depth", "twt"),
    "Magnetics": ("mag", "mtf1", "mtf2"),
    "Gravity": ("faa", "gobs"),
}


@dataclass(frozen=True)
class Extent:
    """Of the records that a listing shows. Times are in s since 1970, and NaN if unknown."""

    records: int
    bounds: Bounds
    start: float
    end: float
    km: float
    counts: dict[str, int]  # of values, by column


def added_columns(cruise: Cruise) -> list[str]:
    return [name for name in SUPPLEMENTARY if cruise.has(name)] + cruise.extra_names


def extent_of(cruise: Cruise) -> Extent:
    view = Corrected(cruise)
    placed, times = track.has_position(view["lon"], view["lat"]), view["time"]
    lon, lat, times = view["lon"][placed], view["lat"][placed], times[np.isfinite(times)]
    counts = {}
    for name in LISTED_STANDARD + added_columns(cruise):
        values = view[name]
        known = (
            np.strings.strip(values, b"9 ") != b""
            if values.dtype.kind == "S"
            else np.isfinite(values)
        )
        counts[name] = int(known.sum())
    return Extent(
        view.size,
        bounds_of(lon, lat) if lon.size else Bounds(*[np.nan] * 4),
        float(times.min()) if times.size else np.nan,
        float(times.max()) if times.size else np.nan,
        float(track.leg_lengths(lon, lat).sum()) / 1000,
        counts,
    )


def header_from_records(cruise: Cruise) -> Header:
    """The cruise's own header, if it has one, with every item that the records decide made anew."""
    view, header = Corrected(cruise), Header(cruise.header.items | cruise.header.revised)
    placed = track.has_position(view["lon"], view["lat"])
    lon, lat = view["lon"][placed], view["lat"][placed]
    local = view["time"] - 3600 * np.nan_to_num(view["tz"])
    dates = {"File_Creation": time.time()}
    if np.isfinite(local).any():
        dates |= {"Survey_Departure": np.nanmin(local), "Survey_Arrival": np.nanmax(local)}
    items = header.items
    for prefix, seconds in dates.items():
        parts = clock.iso_text(np.array([seconds]))[0][:10].split("-")
        items |= {f"{prefix}_{part}": text for part, text in zip(DATE_PARTS, parts, strict=True)}
    items |= {"Survey_Identifier": cruise.survey_id, "Format_Acronym": "MGD77"}
    if not header["Format_Description"]:
        items |= {"Format_Type": "A", "Format_Description": FORTRAN_FORMAT}
    if not cruise.center_id and len(cruise.name) == 8 and cruise.name[2:].isdigit():
        items["Data_Center_File_Number"] = cruise.name
    codes = list(header["Parameters_Surveyed_Code"].ljust(5, "0"))
    for k, (subject, names) in enumerate(_SURVEYED.items()):
        measured = np.isfinite([view[name] for name in names]).any(0)
        codes[k] = "5" if measured.any() else codes[k].replace("5", "0")
        steps = np.diff(view["time"][measured])
        if (steps > 0).any() and (tenths := round(np.median(steps[steps > 0]) / 6)) < 1000:
            items[f"{subject}_Digitizing_Rate"] = f"{max(tenths, 1):3}"
    items["Parameters_Surveyed_Code"] = "".join(codes)
    if lon.size:
        box, squares = bounds_of(lon, lat), ten_degree_squares(lon, lat)
        for (name, outward), edge in zip(
            BOUNDS.items(), (box.north, box.south, box.west, box.east), strict=True
        ):
            items[name] = f"{outward(edge):+0{ITEMS[name].width}d}"
        items["Number_of_Ten_Degree_Identifiers"] = f"{len(squares):2}"
        items["Ten_Degree_Identifier"] = ",".join(map(str, [*squares, 9999]))
    return header


def read_header_items(path: Path) -> dict[str, str]:
    """Rows of an item's name and its value, which is in the units of the fixed-width header."""
    items, names = {}, {name.lower(): name for name in ITEMS}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip(" \t,;") or line.lstrip().startswith("#"):
            continue
        found = re.fullmatch(r'\s*"?(\w*)"?\s*[,;:=]?\s*(.*?)\s*', line)
        assert found is not None
        name, value = names.get(found[1].lower()), found[2]
        if len(value) > 1 and value[0] == value[-1] == '"':
            value = value[1:-1].replace('""', '"')
        if name is None:
            raise FormatError(
                f"{path}, line {number}: no item {found[1]!r}; {did_you_mean(found[1], ITEMS)}"
            )
        if value and ITEMS[name].numeric and as_number(value) is None:
            raise FormatError(f"{path}, line {number}: {name} must be a number, not {value!r}")
        if name in items:
            raise FormatError(f"{path}, line {number}: {name} is given twice; keep one of the two")
        items[name] = value.replace("\t", " ")
    if not items:
        raise FormatError(f"{path}: holds no header items")
    return items
