"""What one cruise holds, and the ways in which `info` prints that."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mgd77kit.columns.extent import LISTED_STANDARD, Extent, added_columns, extent_of
from mgd77kit.model import clock
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import printable
from mgd77kit.model.fields import FIELDS
from mgd77kit.model.header import ITEMS, Header

NOT_APPLIED = "E77 not applied"
_CODES = [name for name, each in FIELDS.items() if each.kind == "code"]
_EXTENT_TITLES = (
    "#Cruise \tID      \tWest    \tEast    \tSouth   \tNorth   \t"
    "StartTime\t\tEndTime\t\t\tDist\tnRec"
)


@dataclass(frozen=True)
class Description:
    """One cruise as a listing would show it. Printing it gives the summary of `info`."""

    name: str
    survey: str
    center_id: str
    path: Path | None
    format: str
    stored_records: int
    extent: Extent
    added_columns: list[str]
    errata: str  # what was applied and when, or empty
    header: Header = field(repr=False)
    history: list[str] = field(repr=False)

    @classmethod
    def of(cls, cruise: Cruise) -> "Description":
        history = str(cruise.attributes.get("history", "")).split("\n")
        return cls(
            cruise.name, cruise.survey_id, cruise.center_id, cruise.path, cruise.format,
            cruise.size, extent_of(cruise), added_columns(cruise),
            str(cruise.attributes.get("E77") or ""), cruise.header, list(filter(None, history)),
        )  # fmt: skip

    def to_dict(self) -> dict[str, object]:
        """Return what `info --json` prints. Bounds are in degrees, and times are UTC."""
        extent, header = self.extent, self.header
        start, end = (None if text == "NaN" else f"{text}Z" for text in self._times())
        bounds = {
            side: None if math.isnan(edge) else edge
            for side, edge in extent.bounds._asdict().items()
        }
        return {
            "cruise": self.name,
            "survey": self.survey,
            "path": str(self.path),
            "format": self.format,
            "stored_records": self.stored_records,
            "records": extent.records,
            **bounds,
            "start": start,
            "end": end,
            "km": extent.km,
            "counts": extent.counts,
            "header": {name: header[name] for name in ITEMS} | header.other,
            "revised_from": {name: header.items.get(name, "") for name in header.revised},
            "e77": self.errata or None,
            "history": self.history,
        }

    def column_names(self, which: str) -> list[str]:
        """Return the standard columns if `which` holds m, and the added ones if it holds e."""
        standard = LISTED_STANDARD if "m" in which else []
        return standard + (self.added_columns if "e" in which else [])

    def extent_lines(self, which: str) -> tuple[str, str]:
        """Return the titles and the row of `info -E`."""
        extent, names = self.extent, self.column_names(which)
        cells = [
            f"{self.name:>8}",
            f"{printable(self.survey):>8}",
            *(f"{edge:.12g}".replace("nan", "NaN") for edge in extent.bounds),
            *self._times(),
            f"{extent.km:.0f}",
            *map(str, (extent.records, *(extent.counts[name] for name in names))),
        ]
        return "\t".join([_EXTENT_TITLES, *names]) + "\n", "\t".join(cells) + "\n"

    def __str__(self) -> str:
        extent, header, (start, end) = self.extent, self.header, self._times()
        records = str(extent.records)
        if extent.records < self.stored_records:
            records += f" ({self.stored_records - extent.records} more are removed by errata)"
        names = self.survey, header["Platform_Name"], header["Source_Institution"]
        counts = {name: n for name, n in extent.counts.items() if n and name not in _CODES}
        rows = {
            "file": f"{self.path} ({self.format}{'' if header else ', no header'})",
            "survey": ", ".join(filter(None, names)),
            "records": f"{records}, over {extent.km:.0f} km",
            "time": "none" if math.isnan(extent.start) else f"{start} to {end} UTC",
            "bounds": ", ".join(f"{side} {x:.8g}" for side, x in extent.bounds._asdict().items()),
            "values": ", ".join(f"{name} {count}" for name, count in counts.items()),
            "errata": self.errata or NOT_APPLIED,
        }
        lines = (f"  {key:9}{printable(text)}\n" for key, text in rows.items())
        return f"{self.name}\n{''.join(lines)}"

    def _times(self) -> list[str]:
        return list(clock.iso_text(np.array([self.extent.start, self.extent.end])).tolist())
