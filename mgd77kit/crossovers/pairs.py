"""A list of the pairs of cruises that are to be compared, as x2sys_cross -A takes one."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mgd77kit.crossovers.wording import first_few
from mgd77kit.model import messages
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import FormatError, UsageError, did_you_mean
from mgd77kit.storage.naming import cruise_name
from mgd77kit.storage.rows import read_rows


@dataclass(frozen=True)
class Pairs:
    names: list[tuple[str, str]]
    path: Path | None = None  # of the file that they were read from

    @classmethod
    def of(cls, given: FilePath | Iterable[tuple[str, str]]) -> "Pairs":
        """Return the pairs in a file, whose cells after the second are passed over, or as given."""
        if not isinstance(given, str | os.PathLike):
            return cls([(str(one), str(other)) for one, other in given])
        path = Path(given)
        rows = read_rows(path)
        for number, cells in rows:
            if len(cells) < 2 or not all(cells[:2]):
                raise FormatError(f"{path}, line {number}: give the names of two cruises")
        if not rows:
            raise FormatError(f"{path}: holds no pairs of cruises")
        return cls([(cells[0], cells[1]) for _, cells in rows], path)

    def among(self, cruises: list[str]) -> np.ndarray:
        """Return the places in `cruises` of both sides of each pair, with shape (2, pairs).

        A name may be that of the cruise's file, or have lost its leading zero to a spreadsheet.
        """
        places = {name.lower().lstrip("0"): k for k, name in enumerate(cruises) if name.isdigit()}
        places |= {name.lower(): k for k, name in enumerate(cruises)}

        def place(name: str) -> int:
            return places.get(name.lower(), places.get(cruise_name(Path(name)).lower(), -1))

        names = [name for pair in self.names for name in pair]
        found = np.array([place(name) for name in names], int).reshape(-1, 2)
        unknown = list(dict.fromkeys(name for name in names if place(name) < 0))
        known, where = found[(found >= 0).all(1)], self.path or "pairs"
        if unknown and not len(known):
            hint = did_you_mean(unknown[0], cruises)
            raise UsageError(f"{where}: no pair is among the cruises, nor is {unknown[0]}; {hint}")
        if unknown:
            messages.warn(
                f"{where}: pairs are passed over, as the cruises lack {first_few(unknown)}"
            )
        return np.asarray(known.T)
