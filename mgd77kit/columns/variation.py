"""Taking an observatory's daily variation from the magnetics of one cruise."""

import numpy as np

from mgd77kit.columns.correction_table import Row
from mgd77kit.columns.derived import Values
from mgd77kit.columns.observatory import CORRECTED, FAR, has_own_correction, is_removed_already
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error


def less_variation(values: Values, name: str, column: np.ndarray, rows: list[Row]) -> np.ndarray:
    """Return a column less the variation, if it is magnetic. `rows` are its own in any -L table.

    A record stays as it is if the file has corrected it, or the observatories have no value for it.
    """
    observatories = values.options.observatories
    if observatories is None or name not in CORRECTED or not (known := np.isfinite(column)).any():
        return column
    variation, km = values.at_observatories
    time, cruise = values.stored["time"], values.cruise
    own = _own_column(cruise)
    is_done = known & has_own_correction(time, cruise[own][values.stored.rows])
    is_due = known & ~is_done & np.isfinite(variation)
    if name == "mag" and is_due.any() and _lacks_it_already(values, column, is_due):
        values.notes.append(
            "mag differs from its total field by the daily variation, so it has been corrected "
            "already, and is left as it is"
        )
        return column
    if is_due.any():
        _refuse_cm4(rows, cruise.name)
    of_all = f"of {known.sum()} values of {name}"
    if count := is_done.sum():
        values.notes.append(f"{count} {of_all} have the file's own {own}, and are left as they are")
    if count := (known & ~is_done & ~is_due).sum():
        values.notes.append(
            f"{count} {of_all} are not corrected for the daily variation, as "
            f"{observatories.has_no_value}"
        )
    if count := (is_due & (km > FAR)).sum():
        values.notes.append(
            f"{count} {of_all} are corrected from over {FAR:g} km away (up to "
            f"{km[is_due].max():.0f} km), where the daily variation may differ"
        )
    return np.where(is_due, column - variation, column)


def _own_column(cruise: Cruise) -> str:
    """Return the column with the file's own correction. A table may call it diurnal or the like."""
    named = (x for x in cruise.extra_names if "diur" in x and cruise[x].dtype.kind == "f")
    return "diur" if cruise.has("diur") else next(named, "diur")


def _lacks_it_already(values: Values, mag: np.ndarray, is_due: np.ndarray) -> bool:
    if not values.cruise.has("mtf1"):
        return False
    removed = np.where(is_due, values["mtf1"] - values["igrf"] - mag, np.nan)
    return is_removed_already(values.stored["time"], values.at_observatories.variation, removed)


def _refuse_cm4(rows: list[Row], cruise: str) -> None:
    for row in rows:
        if any(term.column == "diurnal" for term in row.terms):
            raise Mgd77Error(
                f"{row.where}: this row takes CM4's daily variation from {cruise}, and the "
                "observatory's would count it twice; level again with --observatory"
            )
