"""Adding, replacing and deleting the columns of an MGD77+ file."""

import re
from dataclasses import dataclass

import numpy as np

from mgd77kit.columns.derived import DERIVED
from mgd77kit.columns.selection import SETS
from mgd77kit.errata.effects import flag_instead
from mgd77kit.formats.mgd77plus import packing
from mgd77kit.formats.mgd77plus.netcdf_writer import add_history
from mgd77kit.model.cruise import Cruise, Storage
from mgd77kit.model.errors import ColumnError, Mgd77Error, UsageError, did_you_mean
from mgd77kit.model.fields import FIELDS, FLAG_BIT
from mgd77kit.model.header import as_number

_TYPES = {"t": "S1", "b": "i1", "s": "i2", "f": "f4", "i": "i4", "d": "f8"}
_DESCRIPTION = re.compile(
    r"([^/]*)/(.*?)/([tbsfid])/([-+\d.eE]*)/([-+\d.eE]*)(?:/(.*))?", re.DOTALL
)
_TRACK = ("time", "lat", "lon")


@dataclass(frozen=True)
class NewColumn:
    """The name of a column to add, and how it is to be stored, as -I gives them."""

    name: str
    storage: Storage

    @property
    def is_text(self) -> bool:
        return self.storage.dtype.startswith("S")

    @classmethod
    def parse(cls, text: str) -> "NewColumn":
        """From abbrev/name/units/type/scale/offset/comment, or from the abbreviation alone."""
        found = _DESCRIPTION.fullmatch(text if "/" in text else f"{text}/{text}//d/1/0")
        scale = offset = None
        if found:
            scale, offset = as_number(found[4] or "1"), as_number(found[5] or "0")
        if not found or "/" not in found[2] or not scale or offset is None:
            raise UsageError(
                f"-I{text}: give abbrev/name/units/type/scale/offset/comment, with type t, b, s, "
                "f, i or d, and a scale other than 0"
            )
        name = found[1]
        if (
            not re.fullmatch(r"[a-z][a-z0-9_]{0,63}", name)
            or name.endswith("_dim")
            or name in (*SETS, "record_no")
        ):
            raise UsageError(
                f"-I: {name!r} cannot name a column; use lower-case letters, digits and _"
            )
        # The shell takes the quotes away, so a slash may belong to the name or to units like m/s.
        words = re.fullmatch(r'(.*?)/("[^"]*"|(?:\w{1,4}/)?\w{1,3}|[^/]*)', found[2], re.DOTALL)
        assert words is not None
        described = {"long_name": words[1], "units": words[2], "comment": found[6] or ""}
        attributes: dict[str, object] = {key: value.strip('"') for key, value in described.items()}
        for key, most in (("long_name", 64), ("units", 64), ("comment", 128)):
            if len(str(attributes[key]).encode()) > most:
                raise UsageError(
                    f"-I: the {key.replace('long_', '')} is over GMT's {most} characters"
                )
        return cls(name, Storage(_TYPES[found[3]], scale, offset, attributes))


def add_column(
    cruise: Cruise, column: NewColumn, values: np.ndarray, how: str, replace: bool, force: bool
) -> list[str]:
    """Put the values in as their storage will give them back. Returns any warnings."""
    name, warnings = column.name, []
    if name in FIELDS:
        _check_standard(name, force)
        if column.is_text != (FIELDS[name].kind == "text"):
            raise UsageError(f"-I: {name} must stay {'numbers' if column.is_text else 'text'}")
    if name in cruise.columns and not replace and (name not in FIELDS or cruise.has(name)):
        raise Mgd77Error(f"{cruise.name} already has a column {name}; add +f to -A to replace it")
    if not column.is_text:
        stored, too_big = packing.pack(values, column.storage)
        if too_big.any():
            raise Mgd77Error(
                f"{cruise.name}: {too_big.sum()} values of {name}, such as {values[too_big][0]:g}, "
                "do not fit the type, scale and offset of -I; choose type d, or a larger scale"
            )
        kept = np.where(np.isnan(values), np.nan, packing.unpack(stored, column.storage))
        if (
            stored.dtype.kind == "i"
            and (np.abs(kept - values) > 1e-6 * abs(column.storage.scale)).any()
        ):
            warnings.append(
                f"{cruise.name}: {name} is rounded to steps of {column.storage.scale:g}"
            )
        values = kept
    if name in DERIVED:
        warnings.append(
            f"{cruise.name}: list will show this {name}, and not the one that it computes"
        )
    warnings += _forget(cruise, name)
    cruise.columns[name], cruise.storage[name] = values, column.storage
    add_history(cruise, f"Column {name} added ({how})")
    return warnings


def delete_columns(cruise: Cruise, names: list[str], force: bool) -> list[str]:
    """Remove the columns from the cruise, and return any warnings. A standard one needs `force`.

    A standard column is only emptied, since GMT expects every one to be there.
    """
    warnings = []
    for name in names:
        if name in FIELDS:
            _check_standard(name, force)
        elif name not in cruise.columns:
            hint = (
                did_you_mean(name, cruise.extra_names)
                if cruise.extra_names
                else "it has none added"
            )
            raise ColumnError(f"{cruise.name} has no column {name!r} to delete; {hint}")
        warnings += _forget(cruise, name)
        cruise.columns.pop(name, None)
    add_history(cruise, f"Removed columns {', '.join(names)}")
    return warnings


def _check_standard(name: str, force: bool) -> None:
    if name in _TRACK:
        raise UsageError(f"{name} holds the cruise together, and cannot be replaced or deleted")
    if not force:
        raise UsageError(f"{name} is a standard column; -F allows changing it")


def _forget(cruise: Cruise, name: str) -> list[str]:
    """Drop a column's errata and storage, which were made for its old values. Returns warnings."""
    others = [repair for repair in cruise.repairs if repair.field != name]
    lost = [repair for repair in others if repair.eot and name == "eot"]
    cruise.repairs = tuple(repair for repair in others if repair not in lost)
    for repair in lost:
        flag_instead(cruise, repair, repair.rows)
    for by_name in (cruise.corrections, cruise.extra_flags, cruise.storage):
        by_name.pop(name, None)
    if name in FLAG_BIT and cruise.flags is not None:
        cruise.flags &= ~FLAG_BIT[name]
    return [
        f"{cruise.name}: the repair of {repair.field} in records {repair.records} needed the old "
        "eot, so those values are now flagged"
        for repair in lost
    ]
