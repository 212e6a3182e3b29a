"""Making an MGD77+ cruise again from a changed source, keeping what people added where it fits."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from mgd77kit.errata import notes
from mgd77kit.errata.effects import flag_instead
from mgd77kit.formats.mgd77plus.netcdf_writer import add_history
from mgd77kit.model.cruise import Columns, Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.model.fields import FIELDS, FLAG_BIT, MEASURED

NO_MATCH = -1
_SAME = 1e-6  # GMT's packing of a value changes it by less
_MOSTLY_SAME = 0.5  # of a column's values; if more have changed, the source has corrected it
# The stored columns from which `manage -Ac...` works out a new one, besides time and place.
_INPUTS_OF_MODEL = {"-Acc": "twt", "-Acr": "mtf1", "-Acr1": "mtf1", "-Acr2": "mtf2"}


@dataclass
class Refreshed:
    """The new cruise, and what of the old one did not fit it."""

    cruise: Cruise
    dropped: list[str] = field(default_factory=list)


def users_columns(stored: Cruise) -> dict[str, str]:
    """Return the columns that `manage` added, replaced or deleted, with the -A that made each."""
    changed: dict[str, str] = {}
    history = str(stored.attributes.get("history", ""))
    for added, how, removed in re.findall(
        r"Column (\w+) added \((.*)\)|Removed columns (.*)", history
    ):
        changed |= dict.fromkeys(removed.split(", ") if removed else [added], how)
    return changed


def has_same_data(stored: Cruise, source: Cruise) -> bool:
    """Whether the two have one creation date, and the same times, places and measurements."""
    dates = {cruise.header.original().date("File_Creation") for cruise in (stored, source)}
    names = {"time", "lat", "lon", *MEASURED} - users_columns(stored).keys()
    if stored.size != source.size or len(dates) > 1:
        return False
    return all(_same(name, stored[name], source[name]).all() for name in names)


def refreshed(stored: Cruise, source: Cruise) -> Refreshed:
    """Return the source's records, with the errata and added columns of `stored` that fit them."""
    if notes.mark_of(stored.header) and not notes.mark_of(source.header):
        raise Mgd77Error(
            f"{stored.path} has its errata made part of the values, so it cannot be brought up to "
            f"date. Run manage on {source.path} in another folder, and convert the result again"
        )
    cruise = replace(source, attributes=dict(stored.attributes), storage=dict(source.storage))
    cruise.columns = Columns({name: source[name] for name in source.columns})
    result, old_rows = Refreshed(cruise), _matching_records(stored, source)
    _carry_columns(stored, old_rows, result)
    _carry_flags(stored, old_rows, source.editors_flags(), result)
    _carry_corrections(stored, old_rows, result)
    _carry_repairs(stored, old_rows, result)
    _carry_header(stored, result)
    if not has_same_data(stored, source):
        name = source.path.name if source.path else source.name
        add_history(cruise, "; ".join([f"Made again from the changed {name}", *result.dropped]))
    return result


def _matching_records(stored: Cruise, source: Cruise) -> np.ndarray:
    """Return for each new record the index of the old one with its time and place, or NO_MATCH."""
    keys = [_keys(stored), _keys(source)]
    if np.array_equal(keys[0], keys[1]):
        return np.arange(source.size)
    unused: dict[bytes, list[int]] = {}
    for row, key in reversed(list(enumerate(keys[0].tolist()))):
        unused.setdefault(key, []).append(row)
    return np.array(
        [unused[key].pop() if unused.get(key) else NO_MATCH for key in keys[1].tolist()]
    )


def _keys(cruise: Cruise) -> np.ndarray:
    """Return each record's time to 0.01 s and place to 1e-5 degrees, as one comparable item."""
    parts = [cruise["time"] * 100, cruise["lon"] % 360 * 1e5, cruise["lat"] * 1e5]
    whole = np.rint(np.nan_to_num(np.column_stack(parts), nan=-1e17)).astype(np.int64)
    return np.ascontiguousarray(whole).view("V24").ravel()


def _same(name: str, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    if old.dtype.kind == "S" or new.dtype.kind == "S":
        return np.asarray(old.astype("S") == new.astype("S"))
    if name == "lon":
        old, new = old % 360, new % 360
    return np.isclose(old, new, rtol=0, atol=_SAME, equal_nan=True)


def _unchanged(stored: Cruise, old_rows: np.ndarray, cruise: Cruise, name: str) -> np.ndarray:
    """Return a mask of the new records that were there before, with this column as it was."""
    return (old_rows != NO_MATCH) & _same(name, stored[name][old_rows], cruise[name])


def _carry_columns(stored: Cruise, old_rows: np.ndarray, result: Refreshed) -> None:
    cruise, changed = result.cruise, users_columns(stored)
    added = [name for name in stored.extra_names if name not in cruise.columns]
    for name in dict.fromkeys([*added, *changed]):
        if name not in stored.columns:
            cruise.columns.pop(name, None)
            continue
        fits = old_rows != NO_MATCH
        if changed.get(name) in _INPUTS_OF_MODEL:
            fits &= _unchanged(stored, old_rows, cruise, _INPUTS_OF_MODEL[changed[name]])
        missing = b"" if stored[name].dtype.kind == "S" else np.nan
        cruise.columns[name] = np.where(fits, stored[name][old_rows], missing)
        cruise.storage[name] = stored.storage[name]
        if stored.has(name) and (not fits.all() or fits.sum() < stored.size):
            result.dropped.append(
                f"{name} keeps {fits.sum()} of its {stored.size} records, and is missing in "
                f"{(~fits).sum()}"
            )


def _carry_flags(
    stored: Cruise, old_rows: np.ndarray, source_flags: np.ndarray, result: Refreshed
) -> None:
    """A flag condemned the old value, and says nothing of a new one."""
    cruise, lifted = result.cruise, {}
    cruise.flags, cruise.extra_flags = source_flags, {}
    for name in stored.columns:
        was_bad = stored.flagged(name)
        if not was_bad.any() or (name not in FIELDS and name not in cruise.columns):
            continue
        bad = was_bad[old_rows] & _unchanged(stored, old_rows, cruise, name)
        if name in FLAG_BIT:
            cruise.flags[bad] |= FLAG_BIT[name]
        else:
            cruise.extra_flags[name] = bad
        if bad.sum() < was_bad.sum():
            lifted[name] = was_bad.sum() - bad.sum()
    if lifted:
        counts = ", ".join(f"{count} of {name}" for name, count in lifted.items())
        result.dropped.append(f"flags on values that have changed or gone are lifted ({counts})")


def _carry_corrections(stored: Cruise, old_rows: np.ndarray, result: Refreshed) -> None:
    cruise = result.cruise
    cruise.corrections, cruise.wrap_period = {}, stored.wrap_period
    for name, correction in stored.corrections.items():
        compared = (old_rows != NO_MATCH) & np.isfinite(cruise[name])
        same = _unchanged(stored, old_rows, cruise, name)[compared]
        if same.size and same.mean() > _MOSTLY_SAME:
            cruise.corrections[name] = correction
        else:
            result.dropped.append(f"{name} has changed throughout, so its correction is dropped")


def _carry_repairs(stored: Cruise, old_rows: np.ndarray, result: Refreshed) -> None:
    """A repair fits where its records are all there, in one run and with the values they had."""
    cruise, kept = result.cruise, []
    for repair in stored.repairs:
        name = repair.field
        inside = (old_rows >= repair.first) & (old_rows <= repair.last)
        still_wrong = inside & _unchanged(stored, old_rows, cruise, name)
        same_eot = _unchanged(stored, old_rows, cruise, "eot") if repair.eot else True
        rows = np.flatnonzero(still_wrong & same_eot)
        is_whole = np.array_equal(old_rows[rows], np.arange(repair.first, repair.last + 1))
        same_correction = cruise.corrections.get(name) == stored.corrections.get(name)
        if is_whole and same_correction and (np.diff(rows) == 1).all():
            kept.append(replace(repair, first=int(rows[0]), last=int(rows[-1])))
            continue
        still_wrong &= np.isfinite(cruise[name])
        flag_instead(cruise, repair, still_wrong)
        result.dropped.append(
            f"the repair of {name} in records {repair.records} no longer fits, so it is dropped"
            + f", and its {still_wrong.sum()} unchanged values are flagged"
            * bool(still_wrong.any())
        )
    cruise.repairs = tuple(kept)


def _carry_header(stored: Cruise, result: Refreshed) -> None:
    header = result.cruise.header = result.cruise.header.original()
    for name, text in stored.header.revised.items():
        if header[name].strip() == stored.header.items.get(name, "").strip():
            header.revised[name] = text
        elif header[name].strip() != text.strip():
            result.dropped.append(f"{name} has changed, so its revision is dropped")
