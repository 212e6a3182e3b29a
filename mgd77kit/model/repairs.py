"""A repair: arithmetic on one column in a range of records."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Repair:
    """value x `factor` + `offset` + drift + Eotvos terms, in the column's own unit.

    The drift rises from 0 at the first record to `drift` at the last: evenly in time, or in record
    number where the times do not allow that.
    """

    field: str
    first: int  # an index from 0
    last: int  # included
    factor: float = 1.0
    offset: float = 0.0
    drift: float = 0.0
    eot: float = 0.0  # times the stored Eotvos correction
    ceot: float = 0.0  # times the one that the track gives

    @property
    def rows(self) -> slice:
        return slice(self.first, self.last + 1)

    def directive(self) -> str:
        """Return the words by which an E77 line asks for it, such as {repair: add -750}."""
        steps = [
            words
            for is_used, words in (
                (self.factor != 1, f"times {self.factor:.10g}"),
                (self.offset, f"add {self.offset:.10g}"),
                (self.drift, f"drift {self.drift:.10g}"),
                (self.eot, f"add {self.eot:.10g} eot"),
                (self.ceot, f"add {self.ceot:.10g} ceot"),
            )
            if is_used
        ]
        return f"{{repair: {', '.join(steps)}}}"

    def applied(
        self, values: np.ndarray, time: np.ndarray, eotvos: np.ndarray | None = None
    ) -> np.ndarray:
        """Return the whole column with the repair made. `eotvos` is eot or ceot, as it needs."""
        mended = values[self.rows] * self.factor + self.offset
        if self.drift:
            mended += self.drift * _progress(time[self.rows])
        if self.eot or self.ceot:
            assert eotvos is not None
            mended += (self.eot or self.ceot) * eotvos[self.rows]
        result = values.copy()
        result[self.rows] = mended
        return result


def _progress(time: np.ndarray) -> np.ndarray:
    """Return how far each record is through the range, from 0 to 1."""
    number, timed = np.arange(len(time)), np.flatnonzero(np.isfinite(time))
    along = number.astype(float)
    if len(timed) > 1 and time[timed[-1]] > time[timed[0]]:
        along = np.interp(number, timed, time[timed])
    return np.clip((along - along[0]) / ((along[-1] - along[0]) or 1), 0, 1)
