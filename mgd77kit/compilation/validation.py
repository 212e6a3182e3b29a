"""How well the grid predicts tracks that were withheld from it, by distance from the others."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mgd77kit.geophysics.interpolator import Interpolator
from mgd77kit.geophysics.kriging import Covariance
from mgd77kit.geophysics.withholding import FEWEST_VALUES

_EDGES = np.outer(10.0 ** np.arange(-3, 4), [1, 2, 5]).ravel()  # km, between the table's rows
_NARROWEST = 1.2  # times its lower edge that the row which ends at the reach must reach


class Row(NamedTuple):
    """Misses are predicted less measured, in the field's unit. NaN stands for no reference."""

    distance: str  # km from the nearest track that was used, such as "2 to 5"
    values: int
    rms: float
    median: float  # of the sizes of the misses
    reference_rms: float  # that of the reference alone
    reference_median: float
    within_one: float  # the share of the misses within one stated standard error
    within_two: float


@dataclass(frozen=True)
class Validation:
    """The last of the `rows` is of all within the grid's reach. A single block gives none."""

    model: Covariance  # which predicted best
    by_cruise: bool  # whether whole cruises were withheld, or stretches of track
    rows: list[Row]

    @classmethod
    def of(cls, fitted: Interpolator, values: np.ndarray) -> "Validation":
        """`values` are those that were fitted."""
        left = values[fitted.withheld] if fitted.model.fades else np.full(len(fitted.km), np.nan)

        def row(words: str, chosen: np.ndarray) -> Row:
            misses = np.abs(fitted.misses[chosen])
            sizes = [*_rms_and_median(misses), *_rms_and_median(np.abs(left[chosen]))]
            excess = (misses - k * fitted.errors[chosen] for k in (1, 2))
            within = [float(np.mean(np.heaviside(-each, 1))) for each in excess]  # or NaN
            return Row._make([words, len(misses), *sizes, *within])

        is_edge = (fitted.model.size / 2 <= _EDGES) & (fitted.limit >= _NARROWEST * _EDGES)
        edges = [0, *_EDGES[is_edge], fitted.limit]
        words = [f"{edge:.3g}" if edge < 100 else f"{edge:.0f}" for edge in edges]
        bands, rows = np.searchsorted(edges[1:], fitted.km), []
        for band in np.unique(bands):
            low, *high = words[band : band + 2]
            rows.append(row(f"{low} to {high[0]}" if high else f"over {low}", bands == band))
        if rows:
            rows.append(row(f"all up to {words[-1]}", fitted.km <= fitted.limit))
        return cls(fitted.model, fitted.by_cruise, rows)

    @classmethod
    def recalled(cls, noted: dict[str, Any]) -> "Validation":
        """Return the one whose `asdict` was noted."""
        rows = [Row(*each) for each in noted["rows"]]
        return cls(Covariance(**noted["model"]), noted["by_cruise"], rows)

    @property
    def values(self) -> int:
        """How many were withheld within reach."""
        return self.rows[-1].values if self.rows else 0

    @property
    def is_enough(self) -> bool:
        """Whether they were enough to choose the covariance and to size the error."""
        return self.values >= FEWEST_VALUES

    def __str__(self) -> str:
        titles = f"{'number':>8}{'rms':>10}{'median':>10}"
        lines = [
            f"  {'grid at withheld tracks':30}{titles}" + "  reference's rms" * self.model.fades
        ]
        for row in self.rows:
            words = f"{row.distance} km" + " from the others" * (row is self.rows[0])
            alone = f"{row.reference_rms:17.2f}" * self.model.fades
            lines.append(f"  {words:30}{row.values:8}{row.rms:10.2f}{row.median:10.2f}{alone}")
        return "\n".join(lines)

    @property
    def withheld(self) -> str:
        return "cruises" if self.by_cruise else "stretches of track"


def _rms_and_median(sizes: np.ndarray) -> tuple[float, float]:
    return float(np.sqrt(np.mean(sizes**2))), float(np.median(sizes))
