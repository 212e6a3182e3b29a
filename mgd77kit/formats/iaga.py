"""IAGA-2002, the text in which magnetic observatories exchange their records."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mgd77kit.formats.records import damage_report
from mgd77kit.geophysics import igrf
from mgd77kit.model import clock
from mgd77kit.model.errors import FormatError, printable
from mgd77kit.storage.files import decode, plain_lines, read_bytes

if TYPE_CHECKING:
    from mgd77kit.formats.logs.stamped import Lines

_HEADING = 2**15  # bytes, within which the row of names comes
_NAMES = re.compile(rb'^[ \t"]*DATE[^\w\n]+TIME[^\w\n]+DOY\b(.*)\n?', re.I | re.M)
_FILLS = (88888, 99999)  # for an element that is not recorded, and for a missing value
_WEAKEST, _STRONGEST = 19_000, 72_000  # nT; the field is between these all over the Earth
_OFF_IGRF = 0.1  # share of the field; no observatory's crust adds so much
_HOUR = 3600.0
_MEAN_OF_HOUR = re.compile(r"(?i)\(\s*0[01]\b.*(59|60)\s*\)|^(?!.*(\(|cent)).*(mean|average)")
# The elements that make up the field's strength. With E, H is the part along magnetic north.
_VECTORS = ("XYZ", "HEZ", "UVZ", "HZ")


class Recording(NamedTuple):
    """One file. Fields are in nT and NaN where missing, and `time` is UTC in s since 1970."""

    code: str
    lon: float  # degrees east, or NaN
    lat: float
    grade: str  # such as definitive or provisional
    interval: float  # s between samples
    time: np.ndarray  # the middle of each sample
    scalar: np.ndarray  # the total field, by the instrument that measures only that
    vector: np.ndarray  # the total field from its components
    problems: list[str]


def is_iaga(text: bytes) -> bool:
    """Whether a text has the row of names that comes before the records."""
    return bool(_NAMES.search(plain_lines(text[:_HEADING])))


def read_iaga(path: Path) -> Recording:
    """Return the total field in a file. Raises `FormatError` if it is not IAGA-2002."""
    text = plain_lines(read_bytes(path))
    names = _NAMES.search(text[:_HEADING])
    if not names:
        raise FormatError(f"{path}: is not IAGA-2002, as it has no line that begins DATE TIME DOY")
    heading, columns = decode(text[: names.start()]), re.findall(r"\w+", decode(names[1]).upper())
    letters = "".join(name[-1] for name in columns)
    if not (set("FG") & set(letters) or _components(letters)):
        raise FormatError(f"{path}: its elements, {letters or 'none'}, do not give the total field")
    from mgd77kit.formats.logs.stamped import Lines

    lines = Lines(text[names.end() :], path=path, lines_before=text.count(b"\n", 0, names.end()))
    time, elements, problems = _records(path, lines, letters)
    interval = float(np.median(np.diff(np.unique(time)))) if np.ptp(time) else 0.0
    if interval > _HOUR:
        raise FormatError(
            f"{path}: its values are {interval / _HOUR:g} hours apart, so they do not show the "
            "daily variation; give minute, second or hourly values"
        )
    # Some centres stamp an hour's mean with the hour at which it begins.
    is_mean = _MEAN_OF_HOUR.search(_item(heading, "Data Interval Type"))
    if interval == _HOUR and not (time % _HOUR).any() and is_mean:
        time = time + _HOUR / 2
    lon, lat = _position(path, heading)
    scalar, vector = _total_fields(elements)
    # A variometer may give some components without their baselines.
    model = igrf.total_field(np.array([lon]), np.array([lat]), clock.decimal_year(time[:1]))
    vector[np.abs(vector / model - 1) > _OFF_IGRF] = np.nan
    code = printable(_item(heading, "IAGA CODE").upper() or columns[0][:-1] or path.name)
    grade = _item(heading, "Data Type").lower()
    return Recording(code, lon, lat, grade, interval, time, scalar, vector, problems)


def _item(heading: str, name: str) -> str:
    found = re.search(rf"""(?im)^[ \t"]*{name.replace(" ", "[^a-z]+")}\b(.*)""", heading)
    return found[1].strip(' \t",;|\xa0') if found else ""


def _position(path: Path, heading: str) -> tuple[float, float]:
    """Return degrees east and north, or NaN for both if the heading lacks either."""
    words = [_item(heading, f"Geodetic {axis}") for axis in ("Longitude", "Latitude")]
    if not all(words):
        return np.nan, np.nan
    try:
        lon, lat = (float(x.replace(",", ".").replace("\N{MINUS SIGN}", "-")) for x in words)
    except ValueError:
        lon = lat = np.nan
    if not (-180 <= lon <= 360 and abs(lat) <= 90):
        shown = printable(" and ".join(words))
        raise FormatError(f"{path}: its longitude and latitude, {shown}, are not degrees")
    return lon, lat


def _records(
    path: Path, lines: "Lines", letters: str
) -> tuple[np.ndarray, dict[str, np.ndarray], list[str]]:
    """Return the times and the elements of the sound lines, and a report of any others."""
    if not np.isfinite(lines.time).any():
        raise FormatError(f"{path}: has no record that begins like 2024-09-29 00:00:00.000")
    from mgd77kit.formats.logs.cells import Cells

    cells = Cells(lines)
    day_of_year, *columns = (cells.numbers(k + 1) for k in range(len(letters) + 1))
    year, one = clock.to_calendar(lines.time).year, np.ones(len(lines))
    days = (
        lines.time - clock.to_seconds(clock.Calendar(year, one, one, 0 * one, 0 * one))
    ) / clock.DAY
    # A stamp of 24:00 belongs to the day before.
    is_dated = (day_of_year - 1 <= days) & (days <= day_of_year)
    is_sound = is_dated & np.isfinite(columns).all(0)
    if not is_sound.any():
        raise FormatError(
            f"{path}, line {lines.numbers[0]}: like every record, it lacks one of its "
            f"{len(letters)} elements, or a day of the year that agrees with its date"
        )
    what = "the record is damaged, so it is left out"
    problems = [] if is_sound.all() else [damage_report(path, lines.numbers[~is_sound], what)]
    values = np.array(columns)[:, is_sound]
    values[np.isin(np.floor(np.abs(values)), _FILLS)] = np.nan
    return lines.time[is_sound], dict(zip(letters, values, strict=True)), problems


def _components(letters: str) -> str:
    return next((each for each in _VECTORS if set(each) <= set(letters)), "")


def _total_fields(elements: dict[str, np.ndarray]) -> np.ndarray:
    """Return the scalar instrument's total field, and that of the components."""
    nothing = np.full(len(next(iter(elements.values()))), np.nan)
    squares = [elements[letter] ** 2 for letter in _components("".join(elements))]
    vector = np.sqrt(np.sum(squares, axis=0)) if squares else nothing
    # G is the vector's strength less the scalar's, and minus the scalar's where there is no vector.
    scalar = elements.get("F", np.nan_to_num(vector) - elements.get("G", nothing))
    both = np.array([scalar, vector])
    return np.where((both > _WEAKEST) & (both < _STRONGEST), both, np.nan)
