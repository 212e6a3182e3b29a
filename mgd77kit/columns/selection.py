"""The argument of -F: columns, then tests on values, then tests on flags."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mgd77kit.model import clock
from mgd77kit.model.errors import UsageError
from mgd77kit.model.fields import MEASURED

_OBSERVED = "lat lon ptc twt depth bcc btc mtf1 mtf2 mag msens diur msd gobs eot faa nqc"
_OBSERVED_T = (
    "lat lon ptc nqc twt depth bcc btc bqc mtf1 mtf2 mag msens diur msd mqc gobs eot faa gqc"
)
SETS = {
    "all": f"drt id time {_OBSERVED} sln sspn",
    "mgd77": f"drt id tz year month day hour dmin {_OBSERVED} sln sspn",
    "dat": f"drt tz year month day hour dmin {_OBSERVED} id sln sspn",
    "geo": "time lat lon twt depth mtf1 mtf2 mag gobs faa",
    "mgd77t": f"id tz date hhmm {_OBSERVED_T} sln sspn",
    "allt": f"id time {_OBSERVED_T} sln sspn",
}
_APPENDED_BY_PLUS = ["dist", "azim", "cc", "vel", "weight"]
_COMPARISONS: dict[str, Callable[[Any, Any], np.ndarray]] = {
    "<=": operator.le, ">=": operator.ge, "!=": operator.ne, "==": operator.eq,
    "=": operator.eq, "<": operator.lt, ">": operator.gt,
}  # fmt: skip
_TEST = re.compile(r"(\w+)\s*(<=|>=|!=|==|=|<|>|\|)\s*(.*)")
_BIT_TESTS = re.compile(r"(.*):((?:[-+]\w+,?)*)", re.DOTALL)


@dataclass(frozen=True)
class ValueTest:
    """Such as depth>9000. One that is `binding` must pass; of the rest, one pass is enough."""

    column: str
    comparison: str
    value: str
    binding: bool

    def passes(self, values: np.ndarray) -> np.ndarray:
        """A mask of the values that pass the test."""
        if values.dtype.kind == "S":
            if self.comparison == "|":
                raise UsageError(f"-F: {self.column} is text, so it has no bits to test")
            return _COMPARISONS[self.comparison](np.strings.strip(values), self.value.encode())
        number = self._number()
        if self.comparison == "|":
            return np.nan_to_num(values).astype(np.int64) & int(number) != 0
        if np.isnan(number):
            return np.isnan(values) != (self.comparison == "!=")
        return _COMPARISONS[self.comparison](values, number)

    def _number(self) -> float:
        shown = f"{self.column}{self.comparison}{self.value}"
        try:
            is_date = self.column in ("time", "atime") and "-" in self.value[1:]
            number = clock.parse_time(self.value) if is_date else float(self.value)
        except ValueError:
            raise UsageError(f"-F: in {shown}, {self.value!r} is not a number") from None
        if not np.isfinite(number) and self.comparison not in ("=", "==", "!="):
            raise UsageError(f"-F: in {shown}, only = and != can test for {self.value}")
        return number


@dataclass
class Selection:
    """What -F asks for: the columns to list, and the tests that a record must pass."""

    columns: list[str] = field(default_factory=list)
    required: list[str] = field(default_factory=list)  # a record is dropped where one is NaN
    tests: list[ValueTest] = field(default_factory=list)
    bit_tests: dict[str, bool] = field(default_factory=dict)  # whether the flag must be set
    use_flags: bool = True

    @property
    def names(self) -> list[str]:
        """Every column that is mentioned."""
        return [*self.columns, *(test.column for test in self.tests), *self.bit_tests]


def parse_selection(text: str, exact: bool = False) -> Selection:
    """The columns and tests in the text of -F.

    `exact` requires every column that is named, and the measurements among those of a set.
    """
    selection = Selection()
    if found := _BIT_TESTS.fullmatch(text.strip()):
        text, terms = found[1], [term for term in found[2].split(",") if term]
        selection.bit_tests = {term[1:].lower(): term[0] == "+" for term in terms}
        selection.use_flags = bool(terms)
    words = [word.strip() for word in text.split(",") if word.strip()]
    if all(_TEST.fullmatch(word) for word in words):
        words.insert(0, "all")
    for word in words:
        name = word.lower()
        if test := _TEST.fullmatch(word):
            selection.tests.append(ValueTest(test[1].lower(), test[2], test[3], test[1].isupper()))
        elif name.removesuffix("+") in SETS:
            members = SETS[name.removesuffix("+")].split()
            selection.columns += members
            if name.endswith("+"):
                selection.columns += _APPENDED_BY_PLUS
            if exact or word.isupper():
                selection.required += [member for member in members if member in MEASURED]
        elif re.fullmatch(r"\w+", word):
            selection.columns.append(name)
            if exact or word.isupper():
                selection.required.append(name)
        else:
            raise UsageError(
                f"-F: cannot read {word!r}; give a column, a test such as depth>100, "
                "or flag tests such as :+faa,-mag"
            )
    return selection
