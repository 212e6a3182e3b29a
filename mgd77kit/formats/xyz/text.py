"""Tables that are text: telling them from cruise files, and reading them."""

import re
from datetime import UTC
from pathlib import Path

from mgd77kit.formats.cells import hemispheres, zones
from mgd77kit.formats.mgd77t.tabbed import COLUMNS as MGD77T_NAMES
from mgd77kit.formats.xyz import places, preamble, rows, surveys, times, vocabulary
from mgd77kit.formats.xyz.layout import Layout, layout_of, settled
from mgd77kit.formats.xyz.names import Heading
from mgd77kit.formats.xyz.options import TableOptions, given_headings
from mgd77kit.formats.xyz.sheet import Sheet
from mgd77kit.formats.xyz.vocabulary import Dialect
from mgd77kit.model.errors import FormatError
from mgd77kit.storage.naming import cruise_name, suffix_of

_ID_LENGTH = 8  # characters, as in MGD77


def is_table(path: Path, text: bytes, options: TableOptions, looks_like_cruise: bool) -> bool:
    """Whether the text is a table whose columns are known, and is not better read as MGD77T.

    MGD77T has no place for a hemisphere or a zone in a heading, nor for a time like 08:19.
    """
    is_told = options.names and (not looks_like_cruise or suffix_of(path) == ".xyz")
    found = preamble.named(text, options.renamed)
    if is_told or found is None:
        return bool(is_told or (text.strip() and _dialect(path, text, []).names))
    if any(map(_changes_reading, found.headings)):
        return True
    others = [each for each in found.headings if each.text.upper() not in MGD77T_NAMES]
    first_record = "".join(rows.first_lines(text)[found.first :][:1])
    if b"SURVEY_ID" not in text[:8192].upper():
        return not looks_like_cruise or bool(others or re.search(":|UTC|GMT", first_record))
    # It is MGD77T if it has the clock of that, and no other heading gives what those do not.
    own = {MGD77T_NAMES.get(each.text.upper()) for each in found.headings}
    gained = {each.name for each in others} & {*MGD77T_NAMES.values(), "time"} - own
    if {"date", "hhmm"} <= own and not re.search(r"\d:\d\d", first_record):
        return bool(gained - {"time"}) and suffix_of(path) != ".m77t"
    return suffix_of(path) != ".m77t" or bool(gained)


def layout_in(path: Path, text: bytes, options: TableOptions) -> tuple[Layout, int]:
    """Return what the start of a table says of its columns, and the index of its first row."""
    found = preamble.named(text, options.renamed)
    dialect = _dialect(path, text, found.headings if found else [])
    if found is None and dialect.names and not options.names:
        width = rows.bare_width(text)
        if dialect.mark and width <= dialect.mark[0]:
            raise FormatError(f"{path}: has not the columns of a {dialect.suffix} file; give --xyz")
        names = [*dialect.names, *(f"column{k + 1}" for k in range(len(dialect.names), width))]
        found = preamble.unnamed(text, names[:width])
        found = found._replace(headings=given_headings(names[:width]))
    found = found or preamble.unnamed(text, [x.name for x in given_headings(options.names)])
    if dialect.mark and len(found.headings) <= dialect.mark[0]:
        dialect = Dialect()
    return layout_of(path, found.headings, found.title, dialect, options), found.first


def read(path: Path, text: bytes, options: TableOptions) -> Sheet | None:
    """Return the whole table, or None if it has no rows."""
    layout, first = layout_in(path, text, options)
    table = rows.table_of(path, text, first, layout.names, layout.written_columns)
    if table is None:
        return None
    name, segments = cruise_name(path), surveys.segment_names(text)
    # Errata tables go by this id, so it keeps the extensions that were once part of the name.
    survey = f"{name}{suffix_of(path) * (suffix_of(path) in ('.tab', '.cm'))}".upper()
    return Sheet(table, settled(layout, table), name, survey[:_ID_LENGTH], path, segments)


def _dialect(path: Path, text: bytes, headings: list[Heading]) -> Dialect:
    names = {each.name for each in headings}
    for dialect in vocabulary.DIALECTS:
        is_signed = dialect.signature and dialect.signature <= names
        is_described = dialect.has_description and rows.has_description(text)
        if is_signed or is_described or (dialect.suffix and dialect.suffix == suffix_of(path)):
            return dialect
    return Dialect()


def _changes_reading(heading: Heading) -> bool:
    """Whether the heading says more than that positions are east and north, and times UTC."""
    if heading.name in times.NAMES:
        stated = map(zones.zone_of, heading.remarks)
        is_zoned = any(x.is_local or x.zone not in (None, UTC) for x in stated)
        return is_zoned or "hhmmss" in "".join(heading.remarks).lower()
    if heading.name in ("lon", "lat"):
        try:
            return hemispheres.direction_of(heading.name, heading.remarks).sign < 0
        except ValueError:
            return True
    return any(places.names_hemispheres(heading, name) for name in ("lon", "lat"))
