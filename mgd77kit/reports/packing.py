"""Columns for the page: exact, compressed, and each stored once."""

import base64
import zlib

import numpy as np

_MOST_DECIMALS = 7  # that any format gives
_LARGEST_STEP = 2**31 - 2
_MISSING = -(2**31)


class Arrays:
    """`packed` lists what `unpack` in arrays.js takes: a type, base64 text and a divisor."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[str, str, int, int], int] = {}

    @property
    def packed(self) -> list[tuple[str, str, int, int]]:
        return list(self._numbers)

    def exact(self, values: np.ndarray) -> int:
        """Add a column that the page is to get bit for bit, and return its number.

        Measurements have few decimals, and their steps as whole numbers compress far better.
        """
        values = np.asarray(values, float)
        known = np.isfinite(values)
        for divisor in (10**decimals for decimals in range(_MOST_DECIMALS + 1)):
            whole = np.rint(values[known] * divisor)
            if np.array_equal(whole / divisor, values[known]):
                steps = np.diff(whole, prepend=whole[:1])
                if np.abs(steps).max(initial=0) <= _LARGEST_STEP:
                    stored = np.full(len(values), _MISSING, "<i4")
                    stored[known] = steps
                    return self._add("steps", stored, divisor, int(whole[0]) if whole.size else 0)
                break
        return self._add("doubles", values.astype("<f8"))

    def rounded(self, values: np.ndarray, decimals: int) -> int:
        """Add a column that is only drawn, and return its number."""
        return self.exact(np.rint(values * 10**decimals) / 10**decimals)

    def _add(self, kind: str, stored: np.ndarray, divisor: int = 1, first: int = 0) -> int:
        text = base64.b64encode(zlib.compress(stored.tobytes(), 3)).decode()
        return self._numbers.setdefault((kind, text, divisor, first), len(self._numbers))
