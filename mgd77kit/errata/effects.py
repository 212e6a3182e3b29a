"""What the errata that a cruise holds come to."""

import numpy as np

from mgd77kit.model.cruise import Adjust, Correction, Cruise
from mgd77kit.model.fields import FIELDS, FLAG_BIT, MEASURED
from mgd77kit.model.repairs import Repair


def removed_records(cruise: Cruise) -> np.ndarray:
    """A mask of the records whose position is flagged, which no listing shows."""
    return cruise.flagged("lat") | cruise.flagged("lon")


def flag_instead(cruise: Cruise, repair: Repair, rows: np.ndarray | slice) -> None:
    """Flag the values that a lost repair leaves wrong, and those recomputed from them."""
    flags = np.zeros(cruise.size, np.int32) if cruise.flags is None else cruise.flags.copy()
    for name in MEASURED:
        if repair.field in (name, *cruise.recomputed_from(name)):
            flags[rows] |= FLAG_BIT[name]
    cruise.flags = flags


def describe_errata(cruise: Cruise) -> str:
    """Return what the cruise's errata do, such as "2 of 60 records removed, faa -14".

    A column's counts are of its values: a record that has none, or is removed, does not count.
    The review page gives the same words.
    """
    removed, names = removed_records(cruise), columns_in_order(cruise)
    parts = [f"{removed.sum()} of {cruise.size} records removed"]
    for name in names:
        flagged = cruise.flagged(name) & ~removed
        if flagged.any() and (count := (flagged & has_value(cruise, name)).sum()):
            parts.append(f"{name} flagged in {count}")
    for name in names:
        parts += describe_fixes(cruise, name)
    for name in names:
        if any(repair.field == name for repair in cruise.repairs):
            kept = has_value(cruise, name) & ~cruise.flagged(name) & ~removed
            parts.append(f"{name} repaired in {(cruise.repaired(name) & kept).sum()}")
    if cruise.header.revised:
        parts.append(f"header items revised: {len(cruise.header.revised)}")
    return ", ".join(parts)


def columns_in_order(cruise: Cruise) -> list[str]:
    """Return the cruise's columns in an order that does not depend on its file's format."""
    return [name for name in FIELDS if name in cruise.columns] + cruise.extra_names


def has_value(cruise: Cruise, name: str) -> np.ndarray:
    """Return a mask of the records that hold a value of the column."""
    values = cruise[name]
    return np.asarray(values != b"" if values.dtype.kind == "S" else np.isfinite(values))


def describe_fixes(cruise: Cruise, name: str) -> list[str]:
    """Return what is done to a whole column, such as "faa times 10"."""
    correction = cruise.corrections.get(name, Correction())
    if correction.adjust and correction.adjust != Adjust.UNWRAP_TWT:
        return [f"{name} recomputed"]
    return [
        f"{name} {words}"
        for is_used, words in (
            (correction.factor != 1, f"times {correction.factor:g}"),
            (correction.offset, f"{correction.offset:+g}"),
            (correction.adjust, "unwrapped"),
            (correction.from_igf1930, "referred to the 1980 formula"),
        )
        if is_used
    ]
