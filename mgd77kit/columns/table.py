"""The listing of one cruise: the chosen columns of the chosen records."""

import numpy as np

from mgd77kit.columns.correction_table import Row, rows_for
from mgd77kit.columns.derived import Values
from mgd77kit.columns.options import EVERYTHING, Filters, Options
from mgd77kit.columns.recompute import recomputed
from mgd77kit.columns.variation import less_variation
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import FormatError
from mgd77kit.model.fields import FIELDS

_POSITIVE_DOWN = ("depth", "carter", "msd")
_COMPUTED_FROM = {"twt": "depth", "mtf1": "mag", "mtf2": "mag", "gobs": "faa", "eot": "faa"}


def tabulate(cruise: Cruise, options: Options) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return the numbers of the chosen records, from 1, and an array for each chosen column.

    Derived columns come from the whole track, before any filter. What the user should know about
    how they were made is added to `cruise.problems`.
    """
    values, selection = Values(cruise, options), options.selection
    rows = rows_for(options.corrections, cruise) if options.corrections else {}
    _check_rows(values, rows)
    output = {name: _output(values, name, rows) for name in selection.columns}
    keep = _within(values, options.filters)
    for name in selection.required:
        keep &= output[name] != b"" if output[name].dtype.kind == "S" else ~np.isnan(output[name])
    if selection.tests:
        passed = np.array([test.passes(values[test.column]) for test in selection.tests])
        keep &= passed.any(0) & passed[[test.binding for test in selection.tests]].all(0)
    for name, is_set in selection.bit_tests.items():
        keep &= cruise.flagged(name)[values.stored.rows] == is_set
    cruise.problems += [f"{cruise.name}: {note}" for note in values.notes]
    chosen = slice(None) if keep.all() else keep
    return _record_numbers(values)[chosen], [output[name][chosen] for name in selection.columns]


def _output(values: Values, name: str, rows: dict[str, Row]) -> np.ndarray:
    """In GMT's order: recomputed, then signed, then less any observatory and -L terms."""
    column = recomputed(values, name)
    if name in _POSITIVE_DOWN:
        column = column * values.options.depth_sign
    mine = [row for row in rows.values() if row.column == ("time" if name == "atime" else name)]
    column = less_variation(values, name, column, mine)
    if not mine:
        return column
    corrected, numbers = column.astype(float), _record_numbers(values)
    for row in mine:
        first, last = row.records or (1, values.cruise.size)
        part = slice(*np.searchsorted(numbers, [first, last + 1]))
        was_known = np.isfinite(corrected[part])
        corrected[part] -= _sum_of_terms(values, row, part)
        if lost := int((np.isnan(corrected[part]) & was_known).sum()):
            values.notes.append(f"{row.where}: a term is NaN in {lost} records, so {name} is too")
    return corrected


def _record_numbers(values: Values) -> np.ndarray:
    return np.asarray(np.arange(1, values.cruise.size + 1)[values.stored.rows])


def _sum_of_terms(values: Values, row: Row, part: slice) -> np.ndarray | float:
    def variable(name: str) -> np.ndarray:
        if name == "diurnal" and values.options.observatories:  # the row was fitted to CM4's
            return values.cm4[part]
        return values.metres[part] / 1000 if name == "dist" and row.is_in_km else values[name][part]

    is_signed = row.is_positive_down and row.column in _POSITIVE_DOWN
    total = sum(term.value(variable) for term in row.terms)
    return total * values.options.depth_sign if is_signed else total


def _check_rows(values: Values, rows: dict[str, Row]) -> None:
    """Refuse the rows that cannot be worked out, and note those that will have no effect."""
    cruise, options = values.cruise, values.options
    for row in rows.values():
        named = [row.column, *(term.column for term in row.terms if term.column)]
        values.check_names(named, f"{row.where}: ")
        if any(values[each].dtype.kind == "S" for each in named):
            raise FormatError(f"{row.where}: a text column cannot take part in a correction")
        if row.records and row.records[1] > cruise.size:
            raise FormatError(
                f"{row.where}: {cruise.name} has only {cruise.size} records, so this row was made "
                "for another file"
            )
        if row.column in FIELDS and not cruise.has(row.column):
            values.notes.append(f"{row.where}: there are no {row.column} values to correct")
        result = _COMPUTED_FROM.get(row.column, "")
        if result in options.recomputation.recipes and result in options.selection.columns:
            values.notes.append(
                f"{row.where}: -A works from {row.column} as stored, so this row does not reach "
                f"{result}; give {result} a row of its own"
            )


def _within(values: Values, filters: Filters) -> np.ndarray:
    """As in GMT, a record whose time, heading or speed is unknown passes the limits on it."""
    keep = np.ones(values.size, bool)
    if filters.time != EVERYTHING:
        keep &= ~((values["time"] < filters.time[0]) | (values["time"] >= filters.time[1]))
    if filters.needs_time:
        keep &= np.isfinite(values["time"])
    if filters.metres != EVERYTHING:
        sailed = np.fmax.accumulate(np.nan_to_num(values.metres))
        keep &= (sailed >= filters.metres[0]) & (sailed < filters.metres[1])
    if filters.records != EVERYTHING:
        keep &= (values["recno"] >= filters.records[0]) & (values["recno"] <= filters.records[1])
    for name, (low, high) in filters.motion.items():
        motion = values.motion
        x = {
            "azim": motion.azimuth,
            "cc": motion.course_change,
            "|cc|": np.abs(motion.course_change),
        }.get(name)
        x = values["vel"] if x is None else x
        # A range of headings may run through north.
        keep &= ~((x < low) & (x > high)) if low > high else ~((x < low) | (x > high))
    if filters.region:
        keep &= filters.region.contains(*values.place)
    return keep
