"""Which column a heading names, and what else it says of that column."""

import re
from typing import NamedTuple

from mgd77kit.formats.cells import hemispheres, zones
from mgd77kit.formats.mgd77t.tabbed import COLUMNS as MGD77T_NAMES
from mgd77kit.formats.xyz import measures, vocabulary

SKIPPED = "-"
BRACKETS = re.compile(r" *[(\[]([^)\]]*)[)\]]")
# How surely a heading names a column. Of several that could, the surest is taken.
PLAIN, WITH_WORDS, ROUNDABOUT = range(3)  # the last is X for lon, or elevation for depth
_OTHER_NAMES = {
    "longitude": "lon", "long": "lon", "latitude": "lat", "atime": "time", "datetime": "time",
    "free_air": "faa",
}  # fmt: skip
_AXES = {"x": "lon", "y": "lat"}
# These are the column too when the words beside them give its unit, hemisphere or zone.
_STEMS = {
    "lon": re.compile(r"lon(?:gitude|g)?", re.IGNORECASE),
    "lat": re.compile(r"lat(?:itude)?", re.IGNORECASE),
    "time": re.compile(r"date[ _/]?time|time(?:stamp)?(?![ _]?zone)|(?=hhmmss|^utc$|^gmt$)", re.I),
    "date": re.compile(r"date", re.IGNORECASE),
}
# Like unix_time, epoch_ms or seconds_since_1970.
_COUNTED_TIME = re.compile(
    r"(?=.*(unix|posix|epoch|since_1970|stamp_ms))"
    r"((unix|posix|epoch|time|stamp|utc|s|secs?|seconds|ms|milliseconds|since_1970)_?)+"
)


class Heading(NamedTuple):
    text: str  # as it is written
    name: str  # mgd77kit's name for the column
    remarks: tuple[str, ...] = ()  # its unit, hemisphere or zone, from each place that gives one
    rank: int = PLAIN
    factor: float = 1.0  # makes its numbers the field's; only the sign until the remarks are read
    origin: float | None = None  # for a time that is counted: where from, in s since 1970

    @property
    def own_name(self) -> str:
        """The name by which a column that is taken for a standard one can be asked for too."""
        return plain_name(self.text)


def plain_name(cell: str) -> str:
    """Return mgd77kit's name for a column, which may be named as in MGD77T, or with its unit."""
    name = re.sub(r"[^a-z0-9]+", "_", BRACKETS.sub("", cell).lower()).strip("_")
    if name == "time":
        return name
    return MGD77T_NAMES.get(name.upper()) or _OTHER_NAMES.get(name, name)


def headings_of(cells: list[str]) -> list[Heading]:
    """Return what each cell of a row of names stands for."""
    headings = [_heading(cell) for cell in cells]
    for name in (*_STEMS, *vocabulary.UNITS):
        rivals = [k for k, each in enumerate(headings) if each.name == name]
        if name == "time" and any(each.name == "hhmm" for each in headings):
            surest = [k for k in rivals if headings[k].rank == PLAIN]
        else:
            best = min((_doubt(headings[k]) for k in rivals), default=None)
            surest = [k for k in rivals if _doubt(headings[k]) == best]
        for k in rivals:
            if headings[k].rank != PLAIN and surest != [k]:
                headings[k] = as_extra(headings[k])
    return headings


def as_extra(heading: Heading) -> Heading:
    """Return the heading as that of a column of its own, and not of a standard one."""
    return heading._replace(name=heading.own_name, rank=PLAIN, factor=1.0)


def _doubt(heading: Heading) -> tuple[int, bool]:
    """Of time_utc and time_local, the first needs nothing more."""
    has_zone = any(zones.zone_of(remark).zone for remark in heading.remarks)
    return heading.rank, heading.rank != PLAIN and not has_zone


def _heading(cell: str) -> Heading:
    name, remarks = plain_name(cell), tuple(x.strip() for x in BRACKETS.findall(cell) if x.strip())
    if name in _AXES:
        return Heading(cell, _AXES[name], remarks, ROUNDABOUT)
    if name in _STEMS or name == "hhmm" or name in vocabulary.UNITS:
        return Heading(cell, name, remarks)
    if _COUNTED_TIME.fullmatch(name):
        return Heading(cell, "time", (name.replace("_", " "), *remarks), WITH_WORDS)
    stem, unit = measures.without_unit(name)
    field, sign = measures.measurement(plain_name(stem), remarks)
    if field:
        return Heading(cell, field, (*unit, *remarks), WITH_WORDS if sign > 0 else ROUNDABOUT, sign)
    outside = BRACKETS.sub("", cell)
    for name, form in _STEMS.items():
        rest, count = form.subn(" ", outside, count=1)
        if count and _only_qualifies(name, rest):
            return Heading(cell, name, (rest.strip(" _"), *remarks), WITH_WORDS)
    return Heading(cell, plain_name(cell), remarks)


def _only_qualifies(name: str, rest: str) -> bool:
    """Whether the rest of a heading leaves it that column, as _west does and _error does not."""
    if name in ("lon", "lat"):
        return not re.fullmatch(r"[\W_]*\d+", rest) and all(
            map(hemispheres.is_known, hemispheres.words_of(rest))
        )
    return zones.is_all_understood(rest)
