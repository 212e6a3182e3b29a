"""The lines above a table's records: its title, its row of names and its rows of units."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from mgd77kit.formats.cells import hemispheres, zones
from mgd77kit.formats.xyz import rows
from mgd77kit.formats.xyz.names import PLAIN, Heading, headings_of, plain_name

_ENCLOSED = re.compile(r'"[^"]*"|\([^)]*\)|\[[^\]]*\]')
# Between blanks, these go on with the heading before them, as in `lon °W` and `deg S`.
_CONTINUATION = re.compile(r"[(\[°]|(?:UTC|GMT)[-+]")
_HEMISPHERE = re.compile(r"[NSEW]|(?i:north|south|east|west)")


class Preamble(NamedTuple):
    headings: list[Heading]  # empty if no row names the columns
    first: int  # the index of the line on which the records begin
    title: list[str]  # the other lines above them


def named(text: bytes, renamed: Sequence[str] = ()) -> Preamble | None:
    """Return the preamble, if a line before the records names a longitude and a latitude.

    `renamed` are the user's words, such as east=lon.
    """
    lines, found = rows.first_lines(text), None
    meant = {
        plain_name(old): plain_name(new) for old, _, new in (x.rpartition("=") for x in renamed)
    }
    for number, line in enumerate(lines):
        if rows.is_record(line):
            break
        headings = headings_of(_cells(line.lstrip("#% \t")))
        if not {"lon", "lat"} <= {meant.get(each.own_name, each.name) for each in headings}:
            continue
        # A comment may speak of x and y under the true row of names.
        if found is None or _rank(headings) <= _rank(found[1]):
            found = number, headings
    return _with_units(lines, *found) if found else None


def unnamed(text: bytes, names: list[str]) -> Preamble:
    """Return the preamble of a table whose columns the user names.

    Headings in words that are not known may still give a unit, a hemisphere or a zone.
    """
    lines = rows.first_lines(text)
    first = next((k for k, line in enumerate(lines) if rows.is_record(line)), 0)
    remarks: list[list[str]] = [[] for _ in names]
    title = []
    for line in lines[:first]:
        cells = _cells(line.lstrip("#% \t"))
        if len(cells) != len(names):
            title.append(line)
            continue
        is_units = _has_degrees(cells, names)
        for own, cell, each in zip(remarks, cells, headings_of(cells), strict=True):
            own += each.remarks or ([cell] if is_units and _is_filled(cell) else [])
    headings = [Heading(name, name, tuple(own)) for name, own in zip(names, remarks, strict=True)]
    return Preamble(headings, first, title)


def _rank(headings: list[Heading]) -> int:
    return max((each.rank for each in headings if each.name in ("lon", "lat")), default=PLAIN)


def _with_units(lines: list[str], row: int, headings: list[Heading]) -> Preamble:
    first, title, names = row + 1, lines[:row], [each.name for each in headings]
    for number, line in enumerate(lines[first:], first):
        is_comment = line.lstrip().startswith(("#", "%", ">"))
        cells = _cells(re.sub(r"^ *[#%]\s*", "", line))
        if not any(cells):
            continue
        if not _is_units(cells, names) or (is_comment and not _has_degrees(cells, names)):
            if not is_comment:
                break
            title.append(line)
            continue
        first = number + 1
        for k, cell in enumerate(cells[: len(names)]):
            if _is_filled(cell):
                remarks = (*headings[k].remarks, cell.strip("()[]"))
                headings[k] = headings[k]._replace(remarks=remarks)
    return Preamble(headings, first, title)


def _is_filled(cell: str) -> bool:
    return bool(cell.strip("()[]- "))


def _is_units(cells: list[str], names: list[str]) -> bool:
    """Whether the row has a cell for each name, and no value in any."""
    is_whole = len(cells) >= len(names) or _has_degrees(cells, names)
    if not is_whole or any(cells[len(names) :]):
        return False
    for cell, name in zip(cells, names, strict=False):
        is_zone = name in ("time", "date", "hhmm") and zones.parse_zone(cell)
        is_range = name in ("lon", "lat") and re.match(r"-?\d+ ?(-|to|\.\.) ?(90|180|360)\b", cell)
        is_value = rows.begins_with_number(cell.lstrip("([NSEW")) or cell.lower() == "nan"
        if is_value and not (is_zone or is_range):
            return False
    return True


def _has_degrees(cells: list[str], names: list[str]) -> bool:
    """Whether the cell of the longitude or the latitude is a unit or a hemisphere."""
    for cell, name in zip(cells, names, strict=False):
        words = set(hemispheres.words_of(cell))
        is_side = words & hemispheres.HEMISPHERES.keys() and all(map(hemispheres.is_known, words))
        if name in ("lon", "lat") and (is_side or re.match(r"[(\[]?(deg|°|decimal)", cell.lower())):
            return True
    return False


def _cells(line: str) -> list[str]:
    """Return the cells of a row of names or units. Nothing within quotes or brackets parts them."""
    masked = _ENCLOSED.sub(lambda found: "x" * len(found[0]), line)
    if delimiter := next((mark for mark in "\t;|," if mark in masked.rstrip()), ""):
        cuts = [-1, *(k for k, mark in enumerate(masked) if mark == delimiter), len(line)]
        cells = [line[start + 1 : end].strip(' \t"') for start, end in pairwise(cuts)]
        while delimiter == "\t" and not cells[-1] and len(cells) > 1:
            cells.pop()
        return cells
    words = [line[found.start() : found.end()].strip('"') for found in re.finditer(r"\S+", masked)]
    if words and words[0][:1] in ("(", "[", "°"):  # a row of units, each of which stands alone
        return words
    cells = []
    for word in words:
        follows_degrees = cells and re.fullmatch(r"(?i)deg(rees?)?|longitude|latitude", cells[-1])
        if cells and (
            _CONTINUATION.match(word) or (follows_degrees and _HEMISPHERE.fullmatch(word))
        ):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
