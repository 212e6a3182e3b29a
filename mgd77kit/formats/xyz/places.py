"""The longitudes and latitudes of a table."""

import re

import numpy as np

from mgd77kit.formats.cells import hemispheres, positions
from mgd77kit.formats.xyz.columnar import ColumnTable
from mgd77kit.formats.xyz.names import Heading
from mgd77kit.model.errors import FormatError

_OF_HEMISPHERES = r"(?:hem(?:i|is|isphere)?|dir(?:ection)?|ref|sign|card(?:inal)?)"
_LETTERS = {"lon": "(?:e_?w|w_?e|e|w|east_west)", "lat": "(?:n_?s|s_?n|n|s|north_south)"}
_IN_TITLE = re.compile(
    r"\b(?:west|south)\w*(?: \w+){0,2} positive|positive(?: \w+){0,2} (?:west|south)"
    r"|(?<![\d ]) ?(?:°|deg(?:rees?)?[ _]?)(?:W|S|west|south)\b",
    re.IGNORECASE,
)


def direction(table: ColumnTable, heading: Heading) -> hemispheres.Direction:
    try:
        return hemispheres.direction_of(heading.name, heading.remarks)
    except ValueError as error:
        said = "; ".join(heading.remarks)
        raise FormatError(f"{table.path}: {heading.name} ({said}) {error}") from None


def read(table: ColumnTable, headings: list[Heading], name: str, title: list[str]) -> np.ndarray:
    """Return the column lon in degrees east, or lat in degrees north."""
    column = [each.name for each in headings].index(name)
    stated = direction(table, headings[column])
    beside = _hemispheres_beside(table, headings, column)
    values = positions.degrees(table, column, name, stated, beside)
    usual = "east" if name == "lon" else "north"
    if stated.unknown:
        table.note(
            f"{' '.join(stated.unknown)!r} in the heading of {name} is not understood; "
            f"check that the cruise has it right, in degrees {usual}"
        )
    said = next(filter(None, map(_IN_TITLE.search, title)), None)
    is_of_lon = bool(said and re.search("w", said[0], re.IGNORECASE))
    if said and is_of_lon == (name == "lon") and not stated.sign and not (values < 0).any():
        table.note(
            f"a title says {said[0].strip()!r}, and {name} is taken as degrees {usual} all the "
            "same; give the hemisphere in its heading"
        )
    for other in headings:
        is_minutes = re.fullmatch(rf"{name}[a-z]*_?min(ute)?s?", other.name)
        if is_minutes and not (values % 1 > 0).any():
            raise FormatError(
                f"{table.path}: {name} has its minutes in the column {other.text}; "
                "join them, as decimal degrees or as in 80°30.5'W"
            )
    return values


def names_hemispheres(heading: Heading, name: str) -> bool:
    """Whether the heading is like EW or lon_hemisphere, for lon; or their like for lat."""
    own = rf"{name}(?:g|gitude|itude)?_?"
    form = rf"{own}(?:{_OF_HEMISPHERES}|{_LETTERS[name]})|(?=..){_LETTERS[name]}"
    return bool(re.fullmatch(form, heading.name))


def _hemispheres_beside(
    table: ColumnTable, headings: list[Heading], column: int
) -> np.ndarray | None:
    """Return the signs from a column of hemispheres that belongs to this one, if there is one."""
    name = headings[column].name
    for k, other in enumerate(headings):
        is_named = names_hemispheres(other, name)
        if not is_named and (abs(k - column) != 1 or other.name in ("lon", "lat")):
            continue
        if table.holds_only_numbers(k):
            continue
        signs = positions.hemisphere_signs(table.sample().text(k), name)
        if (np.abs(signs) == 1).sum() <= np.isnan(signs).sum():
            continue
        if is_named or re.fullmatch(rf"hem[a-z]*[_\d]*|{_LETTERS[name]}|", other.text.lower()):
            return positions.hemisphere_signs(table.text(k), name)
        if (signs < 0).any():  # which could as well be a line's direction, or a code
            table.note(
                f"column {k + 1} looks like the hemisphere of {name}, and is not taken for it; "
                f"name it {name}_hemisphere if it is"
            )
    return None
