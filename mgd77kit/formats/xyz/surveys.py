"""Which rows of a table belong to which cruise: by the names that it gives, and at its jumps."""

import re
from collections.abc import Callable, Iterator
from unicodedata import normalize

import numpy as np

from mgd77kit.formats.delimited import NO_VALUE
from mgd77kit.formats.xyz import places, times
from mgd77kit.formats.xyz.columnar import ColumnTable, Words
from mgd77kit.formats.xyz.layout import Layout
from mgd77kit.geophysics.track import has_position, leg_lengths
from mgd77kit.model.errors import FormatError, did_you_mean
from mgd77kit.storage.files import decode

_STRAY_ROWS = 5  # up to so many may lie far off a track that then goes on, and are bad fixes
_NCEI_DIGITS = 7  # of an id without its leading zero; a shorter number only counts segments
_SEGMENT_NAME = re.compile(
    r"""(?:.*\s)?-L(?:"(?P<quoted>[^"]+)"|(?P<label>\S+)).*"""
    r"|(?i:cruise|survey)(?: *[:=] *| +)(?P<called>\S+)|(?P<word>\w\S*)"
)
_OF_A_LINE = re.compile(rf"(?i)(line|tie|seg|segment|profile)[-_ ]?\d*|\d{{1,{_NCEI_DIGITS - 1}}}")


def segment_name(header: str) -> str:
    """Return the survey that one of GMT's > lines names, or nothing."""
    found = _SEGMENT_NAME.fullmatch(header.lstrip(">").strip(" \t,;"))
    name = found[found.lastgroup] if found and found.lastgroup else ""
    return "" if _OF_A_LINE.fullmatch(name) else name


def segment_names(text: bytes) -> list[tuple[int, str]]:
    """Return the number of each line that names the survey of the rows below, and that name."""
    named, line, counted = [], 1, 0
    starts = [0] * text.startswith(b">") + [x.end() - 1 for x in re.finditer(b"\n>", text)]
    for start in starts:
        line, counted = line + text.count(b"\n", counted, start), start
        if name := segment_name(decode(text[start : start + 256].partition(b"\n")[0])):
            named.append((line, name))
    return named


def parts_of(
    table: ColumnTable, layout: Layout, segments: list[tuple[int, str]], stem: str
) -> list[tuple[str, np.ndarray]]:
    """Return the name and the rows of each cruise, in the order in which they first appear.

    `stem` is the name of rows that have none. Rows that lack a name are reported on `table`.
    """
    names, split = _names(table, layout, segments), layout.options.split
    groups = list(_groups(table, layout, names)) if names else []
    if len(groups) < 2:
        groups = [(stem, np.arange(len(table)))]
    if not (split.metres or split.seconds):
        return groups
    parts = []
    for name, rows in groups:
        own = table.part(rows) if len(groups) > 1 else table.afresh()
        pieces = np.split(rows, _jumps(own, layout))
        numbered = [(f"{name}_{k:03}", piece) for k, piece in enumerate(pieces, 1)]
        parts += numbered if len(pieces) > 1 else [(name, rows)]
    return parts


def _names(table: ColumnTable, layout: Layout, segments: list[tuple[int, str]]) -> Words | None:
    asked = layout.options.split.column
    if asked and not layout.survey_columns:
        hint = did_you_mean(asked, layout.names)
        raise FormatError(f"{table.path}: has no column {asked} to part it by; {hint}")
    for column in layout.survey_columns:
        names, heading = table.words(column), layout.headings[column]
        # A column `id` may as well number the rows or the pings, and an event may be one station.
        is_loose = not asked and heading.text.lower() in ("id", layout.dialect.survey)
        is_count = is_loose and heading.name == "id" and table.is_numeric(column)
        is_one_each = is_loose and 2 * len(names.distinct) > len(table)
        if len(names.distinct) > 1 and not (is_count or is_one_each):
            return names
    if not segments or segments[0][0] > table.lines[0]:
        return None
    lines, labels = zip(*segments, strict=True)
    return Words(np.array([x.encode() for x in labels]), np.searchsorted(lines, table.lines) - 1)


def _groups(table: ColumnTable, layout: Layout, names: Words) -> Iterator[tuple[str, np.ndarray]]:
    """A name with no position is junk, such as a repeated row of headings, and makes no survey."""
    written = [normalize("NFKC", decode(name)).strip(' "') for name in names.distinct.tolist()]
    folded = [name.lower().rstrip(".") for name in written]
    _, first, which = np.unique(folded, return_index=True, return_inverse=True)
    survey = first.astype(np.int32)[which][names.which]
    is_placed = has_position(*_positions(table.afresh(), layout))
    is_named = np.array([name.encode() not in NO_VALUE for name in folded])
    is_sure = (is_named & (np.bincount(survey[is_placed], minlength=len(written)) > 0))[survey]
    sure = np.flatnonzero(is_sure)
    if not sure.size or (survey[sure] == survey[sure[0]]).all():
        return
    if len(sure) < len(table):
        table.add_damage(is_placed & ~is_sure, "the row names no survey, and joins the one above")
        table.add_damage(~is_placed & ~is_sure, "the row has no survey with a position")
        survey = survey[sure[np.maximum(np.cumsum(is_sure) - 1, 0)]]
    order = np.argsort(survey, kind="stable").astype(np.int32)
    for rows in sorted(
        np.split(order, np.flatnonzero(np.diff(survey[order])) + 1), key=lambda rows: rows[0]
    ):
        yield written[survey[rows[0]]], rows


def _positions(table: ColumnTable, layout: Layout) -> list[np.ndarray]:
    return [places.read(table, layout.headings, name, layout.title) for name in ("lon", "lat")]


def _jumps(table: ColumnTable, layout: Layout) -> np.ndarray:
    """Return the rows at which a new cruise begins."""
    split, cuts = layout.options.split, [np.zeros(0, int)]
    if split.metres:
        lon, lat = _positions(table, layout)
        known = np.flatnonzero(has_position(lon, lat))
        cuts.append(_cuts(known, lambda rows: leg_lengths(lon[rows], lat[rows]) > split.metres))
    if split.seconds:
        decoder = times.decoders(table, layout.headings, layout.title).get("time")
        if not callable(decoder):
            raise FormatError(f"{table.path}: has no times to part it by; try --split 50k")
        time = decoder()
        known = np.flatnonzero(np.isfinite(time))
        cuts.append(_cuts(known, lambda rows: np.abs(np.diff(time[rows])) > split.seconds))
    return np.unique(np.concatenate(cuts))


def _cuts(known: np.ndarray, are_jumps: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Return those of the rows `known` that follow a jump from which the track does not return."""
    cuts: list[int] = []
    for after in (np.flatnonzero(are_jumps(known)) + 1).tolist():
        recent = (k for k in cuts[-_STRAY_ROWS:] if after - k <= _STRAY_ROWS)
        left = next((k for k in recent if not are_jumps(known[[k - 1, after]])[0]), None)
        if left is None:
            cuts.append(after)
        while left is not None and cuts and cuts[-1] >= left:
            cuts.pop()
    return known[cuts]
