"""What each column of a table is, by its headings, its archive's habits and the user's words."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from mgd77kit.formats.xyz import clocks, measures, times, vocabulary
from mgd77kit.formats.xyz.columnar import ColumnTable
from mgd77kit.formats.xyz.names import (
    PLAIN,
    ROUNDABOUT,
    SKIPPED,
    WITH_WORDS,
    Heading,
    as_extra,
    headings_of,
    plain_name,
)
from mgd77kit.formats.xyz.options import TableOptions, given_headings
from mgd77kit.formats.xyz.vocabulary import Dialect
from mgd77kit.model.errors import FormatError
from mgd77kit.model.fields import FIELDS

_FIRST_ROWS = 1000  # in which one word makes an extra column a column of text
_WORDS_IN_TEXT = 0.01  # of its filled cells, which do so too; fewer are damaged numbers


@dataclass(frozen=True)
class Layout:
    """The meaning of a table's columns, which holds for all its surveys."""

    headings: list[Heading]
    title: list[str] = field(default_factory=list)  # the other lines above the records
    dialect: Dialect = field(default_factory=Dialect)
    options: TableOptions = field(default_factory=TableOptions)
    texts: frozenset[int] = frozenset()  # the extra columns that are not numbers
    notes: tuple[str, ...] = ()  # what was taken for what, and what was not

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.headings]

    @property
    def survey_columns(self) -> list[int]:
        """The columns that may name each row's survey, the surest first."""
        if asked := self.options.split.column:
            return self._columns_like(re.escape(asked))
        sure = [k for form in vocabulary.SURVEYS for k in self._columns_like(form)]
        return sure or self._columns_like(self.dialect.survey) or self._columns_like("id")

    def _columns_like(self, form: str) -> list[int]:
        written = [re.sub(r"\W+", "_", each.text.lower()) for each in self.headings]
        return [
            k
            for k, name in enumerate(self.names)
            if name != SKIPPED and any(re.fullmatch(form, x) for x in (name, written[k]))
        ]

    @property
    def line_column(self) -> int | None:
        """The extra column that gives `sln` too, where the table has none of that name."""
        named = (k for k, name in enumerate(self.names) if re.fullmatch(vocabulary.LINES, name))
        return None if "sln" in self.names else next(named, None)

    @property
    def written_columns(self) -> set[int]:
        """The columns in which 0819 is not the same as 819."""
        texts = [name for name, each in FIELDS.items() if each.kind == "text"]
        named = {*times.NAMES, *times.ZONE_NAMES, *texts}
        labels = (*self.survey_columns, self.line_column)
        return {k for k, name in enumerate(self.names) if name in named or k in labels}


def layout_of(
    path: Path, own: list[Heading], title: list[str], dialect: Dialect, options: TableOptions
) -> Layout:
    """Return the layout by the headings alone. Raises `FormatError` if they would be misread."""
    headings = [_usable(number, each, own) for number, each in enumerate(own, 1)]
    if options.names:
        headings = _merged(path, given_headings(options.names), headings)
    notes = []
    for old, _, new in (word.rpartition("=") for word in options.renamed):
        if any(each.own_name == plain_name(old) for each in headings):
            headings = _renamed(headings, plain_name(old), given_headings([new])[0])
        else:  # which need be no mistake, where several tables are read
            notes.append(f"has no column {old}, so --xyz {old}={new} has no effect")
    for k, each in enumerate(headings):
        if each.name not in vocabulary.UNITS:
            continue
        try:
            factor = measures.factor(each.name, each.remarks, int(each.factor))
            headings[k] = each._replace(factor=factor)
        except ValueError as error:
            if each.rank == PLAIN:
                raise FormatError(f"{path}: {error}") from None
            headings[k] = as_extra(each)
            notes.append(f"{each.text} is kept as an extra column, since {error}")
    layout = Layout(headings, title, dialect, options, notes=tuple(notes))
    names = layout.names
    if twice := [name for name in names if name != SKIPPED and names.count(name) > 1]:
        raise FormatError(f"{path}: the column {twice[0]} is named twice")
    return layout


def settled(layout: Layout, table: ColumnTable) -> Layout:
    """Return the layout with what the table's cells show, and with notes for the user."""
    headings, notes = clocks.settled(table, layout.headings), list(layout.notes)
    if "depth" in layout.names:
        k = layout.names.index("depth")
        headings = list(headings)
        headings[k], doubts = _checked_depth(headings[k], table.filled(k).readings(k))
        notes += doubts
    texts = frozenset(k for k in range(len(headings)) if _is_text(table, k))
    notes += _questions([x for x in headings if not any(y.startswith(x.text) for y in notes)])
    if any(_taken(each) for each in headings if not _speaks_for_itself(each)):
        taken = list(filter(None, map(_taken, headings)))
        if layout.line_column is not None:
            taken.append(f"{headings[layout.line_column].text} for sln")
        notes.insert(0, f"taking {_listed(taken)}")
    return replace(layout, headings=headings, texts=texts, notes=tuple(notes))


def _is_text(table: ColumnTable, column: int) -> bool:
    if table.holds_only_numbers(column):
        return False
    start = table.part(np.arange(min(len(table), _FIRST_ROWS))).readings(column)
    is_word = np.isinf(table.filled(column).readings(column))
    return bool(np.isinf(start).any() or is_word.mean() > _WORDS_IN_TEXT)


def _usable(number: int, heading: Heading, row: list[Heading]) -> Heading:
    """Return the heading with a name that a column can have."""
    is_repeated_hemisphere = heading.name.startswith("hem") and row.count(heading) > 1
    is_minute = clocks.named_parts(row).get("minute") == number - 1
    if is_minute and [each.name for each in row].count(heading.name) > 1:  # as in MM DD hh mm
        return heading._replace(name="minute")
    if not heading.text or heading.text == SKIPPED == heading.name:
        return heading._replace(name=SKIPPED)
    is_usable = heading.name[:1].isalpha() and not is_repeated_hemisphere
    return heading if is_usable else heading._replace(name=f"column{number}")


def _merged(path: Path, given: list[Heading], own: list[Heading]) -> list[Heading]:
    """Return the columns as --xyz names them, with what the table itself says of each."""
    merged = list(given)
    for k, (named, written) in enumerate(zip(given, own, strict=False)):
        is_sure = written.name in FIELDS and written.rank == PLAIN
        if is_sure and named.name not in (written.name, SKIPPED):
            raise FormatError(
                f"{path}: its column {written.name} is not {named.name}; leave --xyz out"
            )
        merged[k] = _named_as(named, written)
    return merged


def _renamed(headings: list[Heading], old: str, new: Heading) -> list[Heading]:
    """The column that the user names takes the place of any that was only taken for the same."""

    def renamed(each: Heading) -> Heading:
        if each.own_name != old:
            return as_extra(each) if each.name == new.name and each.rank != PLAIN else each
        is_standard = new.name in (*vocabulary.UNITS, *times.NAMES)
        return _named_as(new, each)._replace(text=each.text if is_standard else new.text)

    return list(map(renamed, headings))


def _named_as(named: Heading, written: Heading) -> Heading:
    if named.name in vocabulary.UNITS and named.remarks:  # the user's unit has the last word
        return named
    unit = measures.without_unit(written.name)[1] if named.name in vocabulary.UNITS else ()
    return named._replace(remarks=(*named.remarks, *unit, *written.remarks))


def _checked_depth(heading: Heading, values: np.ndarray) -> tuple[Heading, list[str]]:
    """Heights of an aircraft are called elevation too, and elevations are often called depth."""
    depths, own = values[np.isfinite(values)] * heading.factor, heading.own_name
    if (depths < 0).sum() <= (depths > 0).sum():
        return heading, []
    if heading.rank == ROUNDABOUT:
        return as_extra(heading), [
            f"{heading.text} is mostly above sea level, so it is not taken for the sea floor; "
            f"give --xyz {own}=depth if it is positive down, or --xyz {own}=elevation"
        ]
    if heading.factor < 0:
        return heading, [f"{heading.text} is mostly above sea level; are these depths?"]
    return heading, [
        f"{heading.text} is mostly negative, and is taken as it stands; "
        f"if it is negative down, give --xyz {own}=elevation"
    ]


def _speaks_for_itself(heading: Heading) -> bool:
    """Whether it is like lon_west or time_utc, which cannot be mistaken."""
    is_qualified = heading.name in ("lon", "lat", *times.NAMES) and heading.rank == WITH_WORDS
    return is_qualified and heading.origin is None


def _taken(heading: Heading) -> str:
    """Return what a column was taken for, unless its heading is the field's name and unit."""
    text, name, factor = heading.text, heading.name, heading.factor
    if heading.origin is not None:
        unit = {1.0: "s", 0.001: "ms"}.get(factor, f"steps of {factor:g} s")
        return f"{text} as {unit} since {np.datetime64(int(heading.origin), 's')}"
    if heading.rank == PLAIN and abs(factor) == 1:
        return ""
    how = [f"in {vocabulary.OTHER_UNITS[abs(factor)]}"] if abs(factor) != 1 else []
    how += ["negative down"] * (factor < 0)
    return f"{text} for {name}" + f" ({', '.join(how)})" * bool(how)


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _questions(headings: list[Heading]) -> list[str]:
    """Return a note on each extra column that may be a measurement which the table lacks."""
    have = {each.name for each in headings}
    notes = []
    for each in headings:
        alone = headings_of([each.text])[0].name  # as it would be with no rival
        could_be = measures.meanings(each.name) or (alone,) * (alone in (*FIELDS, "time"))
        if not could_be and measures.may_be_depth(each.name):
            could_be = ("depth",)
        if could_be and each.name not in (*FIELDS, SKIPPED) and not have & set(could_be):
            choices = " or ".join(f"--xyz {each.name}={name}" for name in could_be)
            notes.append(f"{each.text} is kept as an extra column; say what it is with {choices}")
    parts = clocks.named_parts(headings)
    is_meant = "year" in parts or {"hour", "minute"} <= parts.keys()
    if is_meant and not have & set(times.NAMES) and not clocks.are_whole(parts):
        named = _listed([headings[k].text for k in parts.values()])
        notes.append(f"there are no times, since {named} do not give a date, an hour and a minute")
    return notes
