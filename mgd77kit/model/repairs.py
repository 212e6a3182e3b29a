"""A repair: arithmetic on one column in a range of records."""

import math
import re
from dataclasses import dataclass

import numpy as np

DIRECTIVE = re.compile(r"\{\s*repair\s*:([^{}]*)\}", re.IGNORECASE)
_STEP = re.compile(r"(times|add|drift) ?([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?: ?(c?eot))?")
_ATTRIBUTE_OF_STEP = {
    ("times", None): "factor",
    ("add", None): "offset",
    ("drift", None): "drift",
    ("add", "eot"): "eot",
    ("add", "ceot"): "ceot",
}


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

    @property
    def records(self) -> str:
        """The range as a table gives it, counted from 1, such as 100-200."""
        return f"{self.first + 1}-{self.last + 1}"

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


def parse_steps(steps: str, field: str, first: int, last: int) -> Repair:
    """Return the repair that a directive's steps, such as "times -1, add 14", ask for.

    Raises ValueError, with the reason, for steps that `Repair` would not carry out as they read.
    """
    numbers: dict[str, float] = {}
    for step in steps.lower().replace("\N{MINUS SIGN}", "-").split(","):
        found = _STEP.fullmatch(" ".join(step.split()))
        name = _ATTRIBUTE_OF_STEP.get((found[1], found[3])) if found else None
        if not found or not name or not math.isfinite(float(found[2])):
            raise ValueError(
                f"{step.strip()!r} is no step of a repair; write times X, add X, drift X, "
                "add K eot or add K ceot, with a point for decimals and commas between steps"
            )
        if name in numbers:
            raise ValueError("a repair takes each step once; put the two into one")
        if name == "factor" and numbers:
            raise ValueError("a repair multiplies before it adds, so times must come first")
        numbers[name] = float(found[2])
    repair = Repair(field, first, last, **numbers)
    if repair.eot and repair.ceot:
        raise ValueError("a repair adds eot or ceot; give each a line of its own")
    if not repair.factor:
        raise ValueError("times needs a number other than 0")
    if repair == Repair(field, first, last):
        raise ValueError("this repair changes nothing; give it a step that does")
    return repair


def _progress(time: np.ndarray) -> np.ndarray:
    """Return how far each record is through the range, from 0 to 1."""
    number, timed = np.arange(len(time)), np.flatnonzero(np.isfinite(time))
    along = number.astype(float)
    if len(timed) > 1 and time[timed[-1]] > time[timed[0]]:
        along = np.interp(number, timed, time[timed])
    return np.clip((along - along[0]) / ((along[-1] - along[0]) or 1), 0, 1)
