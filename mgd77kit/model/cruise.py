"""A cruise in memory: its header, its columns as stored, and the corrections beside them."""

import os
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path

import numpy as np

from mgd77kit.model import messages
from mgd77kit.model.errors import UnknownColumnError, did_you_mean
from mgd77kit.model.fields import FIELDS, FLAG_BIT
from mgd77kit.model.header import Header
from mgd77kit.model.repairs import Repair

FilePath = str | os.PathLike[str]
Decoder = Callable[[], np.ndarray]
# Attributes of a table's own column, such as elevation: the field that it gives, and the factor.
TAKEN_FOR, FACTOR = "taken_for", "taken_for_factor"
MARKED = "source_marks"  # the attribute of a cruise whose source marks soundings as bad
BAD = 4.0  # the quality code that those have


class Adjust(IntEnum):
    """How a column is recomputed on reading. The numbers are those of MGD77+."""

    NONE = 0
    UNWRAP_TWT = 1
    DEPTH_FROM_TWT = 2
    MAG_FROM_TOTAL_FIELD = 3
    FAA_FROM_GOBS = 4
    FAA_FROM_GOBS_AND_EOT = 5


_INPUTS: dict[Adjust, tuple[str, ...]] = {
    Adjust.DEPTH_FROM_TWT: ("twt",),
    Adjust.MAG_FROM_TOTAL_FIELD: ("mtf1",),
    Adjust.FAA_FROM_GOBS: ("gobs",),
    Adjust.FAA_FROM_GOBS_AND_EOT: ("gobs", "eot"),
}


@dataclass
class Correction:
    """What reading does to a whole column: value x `factor` + `offset`, or a recomputation."""

    factor: float = 1.0
    offset: float = 0.0
    adjust: Adjust = Adjust.NONE
    sensor: int = 0  # for mag: the sensor to use where msens is silent; 0 is GMT's plain mtf1
    from_igf1930: bool = False  # for faa: refer it to the 1980 formula


@dataclass
class Storage:
    """How an MGD77+ file describes and packs a column: value = stored x `scale` + `offset`."""

    dtype: str
    scale: float = 1.0
    offset: float = 0.0
    attributes: dict[str, object] = field(default_factory=dict)


class Columns(MutableMapping[str, np.ndarray]):
    """Arrays by name. One given as a function is decoded when it is first asked for."""

    def __init__(self, columns: Mapping[str, np.ndarray | Decoder] | None = None) -> None:
        self._columns = dict(columns or {})

    def __getitem__(self, name: str) -> np.ndarray:
        column = self._columns[name]
        if callable(column):
            column = self._columns[name] = column()
        return column

    def shrink(self) -> None:
        """Decode all, to free the file's text, and keep a constant column once, read-only."""
        for name in list(self._columns):
            values = self[name]
            if (values == values[0]).all() or (values.dtype.kind == "f" and np.isnan(values).all()):
                self._columns[name] = np.broadcast_to(values[:1].copy(), len(values))

    def __setitem__(self, name: str, values: np.ndarray) -> None:
        self._columns[name] = values

    def __delitem__(self, name: str) -> None:
        del self._columns[name]

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


@dataclass(eq=False)
class Cruise:
    """One survey. `cruise["faa"]` is a column as stored, with no correction or flag applied.

    Numbers are float64 and NaN where missing; text is UTF-8 bytes. `time` is UTC in seconds
    since 1970, positions are in degrees, depth in m and positive down, magnetics in nT and
    gravity in mGal. `len(cruise)` is the number of records.
    """

    name: str
    size: int
    columns: Columns = field(default_factory=Columns)
    header: Header = field(default_factory=Header)
    path: Path | None = None
    format: str = ""
    problems: list[str] = field(default_factory=list)  # grows as damaged columns are decoded
    flags: np.ndarray | None = None  # per record; a set bit marks a standard column as bad
    extra_flags: dict[str, np.ndarray] = field(default_factory=dict)  # masks of other columns
    corrections: dict[str, Correction] = field(default_factory=dict)
    wrap_period: float = 0.0  # s, of the depth recorder
    storage: dict[str, Storage] = field(default_factory=dict)
    attributes: dict[str, object] = field(default_factory=dict)  # MGD77+ globals, history too
    has_siblings: bool = False  # whether it was read with other surveys from one file
    files: tuple[Path, ...] = ()  # the absolute paths of its records and of any header file
    repairs: tuple[Repair, ...] = ()  # made in this order, after `corrections` and before flags
    notes: list[str] = field(default_factory=list)  # doubts that are no damage; grows likewise
    told: set[str] = field(default_factory=set, repr=False)  # what `tell_problems` has said
    # For an XYZ table: s since 1970 as they are written, before the zone.
    written_time: Decoder | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, name: str) -> np.ndarray:
        if name in self.columns:
            return self.columns[name]
        if name not in FIELDS:
            hint = did_you_mean(str(name), [*FIELDS, *self.extra_names])
            raise UnknownColumnError(f"{self.name} has no stored column {name!r}; {hint}")
        is_text = FIELDS[name].kind == "text"
        return np.zeros(self.size, "S1") if is_text else np.full(self.size, np.nan)

    def __repr__(self) -> str:
        return f"<Cruise {self.name}: {self.size} records>"

    def tell_problems(self) -> None:
        """Warn of each problem and note that has not been told yet."""
        for text in (*self.notes, *self.problems):
            if text not in self.told:
                self.told.add(text)
                messages.warn(text)

    def has(self, name: str) -> bool:
        """Whether any record holds a value in this column."""
        if name not in self.columns:
            return False
        values = self[name]
        if values.dtype.kind == "S":
            return bool((np.strings.strip(values, b"9 ") != b"").any())
        return not np.isnan(values).all()

    def flagged(self, name: str) -> np.ndarray:
        """A mask of the records in which this column is marked bad."""
        if name in FLAG_BIT and self.flags is not None:
            return self.flags & FLAG_BIT[name] != 0
        own = self.extra_flags.get(name, np.zeros(self.size, bool))
        standard = self.taken_for(name)[0]
        return own | self.flagged(standard) if standard else own

    def taken_for(self, name: str) -> tuple[str, float]:
        """The field that a table's own column was read as, or nothing; and by what factor.

        The column shares that field's flags and corrections.
        """
        attributes = self.storage[name].attributes if name in self.storage else {}
        standard = str(attributes.get(TAKEN_FOR, ""))
        if name in FIELDS or standard not in FIELDS:
            return "", 1.0
        return standard, float(np.asarray(attributes.get(FACTOR, 1.0)).item())

    def editors_flags(self) -> np.ndarray:
        """The flags that the source itself sets, which no errata table lifts."""
        is_bad = self["bqc"] == BAD if MARKED in self.attributes else np.zeros(self.size, bool)
        return (is_bad * FLAG_BIT["depth"]).astype(np.int32)

    def recomputed_from(self, name: str) -> tuple[str, ...]:
        """The measurements from which this column is recomputed on reading; none if it is not."""
        correction = self.corrections.get(name, Correction())
        if correction.adjust == Adjust.MAG_FROM_TOTAL_FIELD and correction.sensor:
            uses_second = correction.sensor == 2 or (self["msens"] == 2).any()
            second = ("mtf2",) if uses_second or not self.has("mtf1") else ()
            return ("mtf1", *second, "diur")
        return _INPUTS.get(correction.adjust, ())

    def repaired(self, name: str) -> np.ndarray:
        """A mask of the records in which a repair reaches this column, itself or by an input."""
        mask, names = np.zeros(self.size, bool), self.recomputed_from(name) or (name,)
        for repair in self.repairs:
            if repair.field in names:
                mask[repair.rows] = True
        return mask

    @property
    def extra_names(self) -> list[str]:
        """The columns that someone added, in the order of the file."""
        return [name for name in self.columns if name not in FIELDS]

    @property
    def survey_id(self) -> str:
        """The collecting institution's name for the survey, from the header or the records."""
        named = self.header.items.get("Survey_Identifier", "").strip()
        if named or not self.size:
            return named
        return bytes(self["id"][0]).decode(errors="replace").strip()

    @property
    def center_id(self) -> str:
        """The data centre's eight-character id, or empty where the header does not give it."""
        return self.header.items.get("Data_Center_File_Number", "").strip()
