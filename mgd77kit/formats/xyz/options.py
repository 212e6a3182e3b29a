"""What the user says of tables: the names of their columns, and where to part them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mgd77kit.model import messages
from mgd77kit.model.clock import DAY
from mgd77kit.model.errors import UsageError, did_you_mean
from mgd77kit.model.fields import FIELDS
from mgd77kit.model.units import METRES

if TYPE_CHECKING:  # the names of columns take long to load, and most runs have no table
    from mgd77kit.formats.xyz.names import Heading

Names = str | Sequence[str] | Mapping[str, str] | None  # as for --xyz
WHOLE, BY_NAMES = "none", "names"  # words of --split
# How an MGD77+ file remembers the way in which its source was read.
COLUMNS_ATTRIBUTE, SPLIT_ATTRIBUTE = "source_columns", "source_split"
# There is no m, which could be metres, miles or minutes.
_LENGTHS = {unit: METRES[unit[0]] for unit in ("k", "km", "n", "nm", "M", "e")}
_DURATIONS = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": DAY}


@dataclass(frozen=True)
class Split:
    """Where to part a table, besides between the surveys that it names."""

    text: str = ""  # as it was given
    metres: float = 0.0  # at a longer step than this, if it is not 0
    seconds: float = 0.0
    column: str = ""  # which names the surveys, in place of the usual ones

    @classmethod
    def parse(cls, text: str) -> "Split":
        from mgd77kit.formats.xyz.names import plain_name

        metres, seconds, column = 0.0, 0.0, ""
        for word in filter(None, map(str.strip, text.split(","))):
            found = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?([a-zA-Z]+)", word)
            size, unit = (float(found[1]), found[2]) if found else (0.0, "")
            if size and unit in _LENGTHS:
                metres = size * _LENGTHS[unit]
            elif size and unit in _DURATIONS:
                seconds = size * _DURATIONS[unit]
            elif word[0].isalpha() and not column and (word != WHOLE or word == text):
                column = "" if word in (WHOLE, BY_NAMES) else plain_name(word)
            else:
                raise UsageError(
                    f"--split {text}: give a distance like 50k or 30n, a time like 6h, 30min or "
                    f"2d, the name of a column, or {WHOLE}"
                )
        return cls(text, metres, seconds, column)


@dataclass(frozen=True)
class TableOptions:
    """`names` has a word for each column in turn, and `renamed` is like z=elevation."""

    names: tuple[str, ...] = ()
    renamed: tuple[str, ...] = ()
    split: Split = Split()

    @classmethod
    def of(cls, xyz: Names = None, split: str | None = None) -> "TableOptions":
        """Return the options that --xyz and --split give. Raises `UsageError` for wrong ones."""
        if not (xyz or split):
            return cls()
        words = _words(xyz or ())
        renamed = tuple(word for word in words if "=" in word)
        if renamed and (len(renamed) < len(words) or any(x.endswith("=") for x in renamed)):
            raise UsageError("--xyz: name every column in turn, or only some as in z=elevation")
        headings = given_headings([word.rpartition("=")[2] for word in words])
        if words and not renamed and not {"lon", "lat"} <= {each.name for each in headings}:
            raise UsageError("--xyz: name each column, as in lon,lat,faa; - passes one over")
        for name in (each.name for each in headings):
            near = did_you_mean(name, FIELDS)
            if not _is_known(name) and near.startswith("did"):
                messages.warn(f"--xyz: {name} is kept as an extra column; {near}")
        return cls(() if renamed else words, renamed, Split.parse(str(split or "")))

    @classmethod
    def recorded_in(cls, attributes: Mapping[str, object]) -> "TableOptions":
        """Return the options with which a cruise's source was read."""
        with messages.heard_by(messages.Recorder()):  # what they say has been said before
            xyz, split = attributes.get(COLUMNS_ATTRIBUTE, ""), attributes.get(SPLIT_ATTRIBUTE)
            return cls.of(str(xyz), str(split or WHOLE))

    @property
    def xyz(self) -> str:
        return ",".join(self.names or self.renamed)

    def __bool__(self) -> bool:
        return bool(self.xyz or self.split.text)


def given_headings(words: Sequence[str]) -> list["Heading"]:
    """The user's own word for a column is sure, whatever it is."""
    from mgd77kit.formats.xyz.names import PLAIN, SKIPPED, headings_of

    return [
        each._replace(name=SKIPPED if each.text in ("", SKIPPED) else each.name, rank=PLAIN)
        for each in headings_of(list(words))
    ]


def _words(xyz: str | Sequence[str] | Mapping[str, str]) -> tuple[str, ...]:
    if isinstance(xyz, Mapping):
        xyz = [f"{old}={new}" for old, new in xyz.items()]
    words = re.split(r",(?![^(\[]*[)\]])", xyz) if isinstance(xyz, str) else xyz
    return tuple(word.strip() for word in words)


def _is_known(name: str) -> bool:
    from mgd77kit.formats.xyz import times, vocabulary
    from mgd77kit.formats.xyz.names import SKIPPED

    forms = (*vocabulary.SURVEYS, *vocabulary.TIME_PARTS.values(), vocabulary.LINES, "flag")
    return name in (*FIELDS, *times.NAMES, SKIPPED) or any(re.fullmatch(x, name) for x in forms)
