"""What `cross` gives: the rows, and statistics of their misfits."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mgd77kit.columns.frames import for_frame
from mgd77kit.crossovers.table import SIDED, Table
from mgd77kit.model.errors import printable
from mgd77kit.model.fields import FIELDS
from mgd77kit.model.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas


class Misfit(NamedTuple):
    """The size of some differences, in the field's unit. NaN where there are none."""

    crossings: int
    rms: float
    median: float  # of their sizes

    @classmethod
    def of(cls, differences: np.ndarray) -> "Misfit":
        if not differences.size:
            return cls(0, np.nan, np.nan)
        rms, median = np.sqrt(np.mean(differences**2)), np.median(np.abs(differences))
        return cls(len(differences), float(rms), float(median))

    def __str__(self) -> str:
        return f"rms {self.rms:.2f}, median {self.median:.2f}" if self.crossings else "none"


class CruiseMisfit(NamedTuple):
    """One cruise's crossings of one field."""

    cruise: str
    field: str
    others: Misfit
    partners: int  # the cruises that it crosses
    bias: float  # the median of this cruise less the others
    own: Misfit


def titled(field: str) -> str:
    """Return the field's name with its unit."""
    return f"{field} ({FIELDS[field].units})" if field in FIELDS else field


@dataclass(frozen=True)
class Crossings(ShownAsTable):
    """A row for each crossing and field. Printing it gives the statistics of each cruise."""

    table: Table

    def __len__(self) -> int:
        return len(self.table)

    def columns(self) -> dict[str, np.ndarray]:
        """Return the rows by column. Times are s since 1970, and text is UTF-8 bytes."""
        table = self.table
        fields, cruises = (
            np.array([name.encode(errors="replace") for name in names], "S")
            for names in (table.fields, table.cruises)
        )
        first, second = cruises[table.sides["cruise"]]
        columns = {"field": fields[table.field], "cruise_1": first, "cruise_2": second}
        columns |= {"lon": table.lon, "lat": table.lat, "difference": table.difference}
        return columns | {f"{name}_{k + 1}": table.sides[name][k] for k in (0, 1) for name in SIDED}

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the rows. `difference` is side 1 less side 2, in the field's unit.

        Each side has its nearest record from 1, the time in UTC, the distance along its track in
        km, heading in degrees, speed in m/s, value, and gradient per km along the track.
        """
        import pandas

        arrays = {name: for_frame(name.split("_")[0], x) for name, x in self.columns().items()}
        return pandas.DataFrame(arrays).astype({"record_1": int, "record_2": int})

    def by_cruise(self, field: str) -> list[CruiseMisfit]:
        """Return the statistics of the cruises that have crossings of this field, worst first."""
        table = self.table.of_field(field)
        cruise, difference = table.sides["cruise"], table.difference
        mine, other = cruise.ravel(), cruise[::-1].ravel()
        signed, order = np.r_[difference, -difference], np.argsort(mine, kind="stable")
        found = []
        for rows in np.split(order, np.flatnonzero(np.diff(mine[order])) + 1) if len(table) else []:
            apart = rows[other[rows] != mine[rows]]
            own = rows[(other[rows] == mine[rows]) & (rows < len(table))]
            bias = float(np.median(signed[apart])) if apart.size else np.nan
            found.append(
                CruiseMisfit(
                    table.cruises[mine[rows[0]]], field, Misfit.of(signed[apart]),
                    len(np.unique(other[apart])), bias, Misfit.of(signed[own]),
                )
            )  # fmt: skip
        return sorted(found, key=lambda each: -np.fmax(each.others.rms, each.own.rms))

    def __str__(self) -> str:
        fields = [name for k, name in enumerate(self.table.fields) if (self.table.field == k).any()]
        return "\n".join(map(self._statistics, fields)) or "No crossovers.\n"

    def _statistics(self, field: str) -> str:
        table = self.table.of_field(field)
        is_own = table.sides["cruise"][0] == table.sides["cruise"][1]
        between, within = Misfit.of(table.difference[~is_own]), Misfit.of(table.difference[is_own])
        lines = [
            f"{titled(field)}: {between.crossings} crossovers between cruises ({between}), "
            f"{within.crossings} within them ({within})",
            f"  {'cruise':12}{'crossovers':>10}{'cruises':>9}{'rms':>10}{'median':>10}{'bias':>10}"
            f"{'own':>8}{'own rms':>10}",
        ]
        for name, _, others, partners, bias, own in self.by_cruise(field):
            numbers = (
                f"{others.crossings:10}{partners:9}{others.rms:10.2f}{others.median:10.2f}"
                f"{bias:10.2f}{own.crossings:8}{own.rms:10.2f}"
            )
            lines.append(f"  {printable(name):12}{numbers.replace('nan', '  -')}")
        return "\n".join(lines) + "\n"
