"""A header worked out from a cruise's records."""

import time

import numpy as np

from mgd77kit.columns.corrected import Corrected
from mgd77kit.geophysics import track
from mgd77kit.geophysics.coverage import bounds_of, ten_degree_squares
from mgd77kit.model import clock
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.header import BOUNDS, DATE_PARTS, FORTRAN_FORMAT, ITEMS, Header

_SURVEYED = {
    "Bathymetry": ("depth", "twt"),
    "Magnetics": ("mag", "mtf1", "mtf2"),
    "Gravity": ("faa", "gobs"),
}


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
