"""What a person is asked to settle about a cruise, and whether that bears on a compiled field."""

from typing import NamedTuple

import numpy as np

from mgd77kit.errata import reach
from mgd77kit.errata.questions import questions_in
from mgd77kit.errata.table import Table
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.region import Region
from mgd77kit.sniffer.evidence.twins import FAMILY
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.output import to_errata

_PLACES = 100  # that stand for the records of a question
_OFFSET = "03"  # the code of a constant for a whole column


class Question(NamedTuple):
    """What a person is asked to settle."""

    field: str
    words: str
    places: list[list[float]]  # some longitudes and latitudes; none if it is of a whole column
    is_of_level: bool  # whether it asks only about a constant offset
    rank: int | None = None  # how much its answer could move the data, if that was worked out

    @classmethod
    def of(cls, finding: Finding, cruise: Cruise) -> "Question":
        places = _places(finding.records, cruise)
        rank = int(finding.rank) if finding.accounts else None
        return cls(
            finding.field, to_errata.question(finding), places, finding.code == _OFFSET, rank
        )

    def bears_on(self, name: str, region: Region) -> bool:
        """Whether the answer could change the values of a field in the region."""
        if self.field in ("nav", "lat", "lon"):  # the fixes in doubt may belong anywhere
            return True
        is_related = self.field == "time" or FAMILY.get(self.field, self.field) == FAMILY.get(
            name, name
        )
        is_inside = not self.places or region.contains(*np.array(self.places).T).any()
        return is_related and bool(is_inside)


def left_open(table: Table, cruise: Cruise) -> list[Question]:
    """Return the questions in a person's table. Signing it does not answer them."""
    return [
        Question(
            asked.field,
            asked.text,
            [] if asked.has_more else _places(asked.rows, cruise),
            not asked.spans and any(x.code == _OFFSET for x in reach.remedies(table, asked)),
            asked.rank,
        )
        for asked in questions_in(table)
    ]


def _places(rows: np.ndarray, cruise: Cruise) -> list[list[float]]:
    rows = rows[:: len(rows) // _PLACES + 1]
    places = np.column_stack([cruise["lon"][rows], cruise["lat"][rows]])
    return list(places[np.isfinite(places).all(1)].tolist())
