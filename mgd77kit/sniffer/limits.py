"""What counts as too much: GMT's limits, from the distributions in Chandler (2006), chapter 4."""

from typing import NamedTuple

import numpy as np


class Limit(NamedTuple):
    """In the field's own unit. A value that equals a limit is legal."""

    low: float
    high: float
    per_km: float
    per_second: float
    per_step: float
    bin: float  # cell size for decimating a regression
    area: float = np.nan  # unit x km, of one departure from a grid


DEFAULT_LIMITS = {
    "twt": Limit(0, 15, 1, 0.0013, 0.15, 0.1),
    "depth": Limit(0, 11000, 1000, 1, 104, 50, 100_000),
    "mtf1": Limit(19000, 72000, 200, 0.32, 40, 200),
    "mtf2": Limit(19000, 72000, 200, 0.32, 40, 200),
    "mag": Limit(-1500, 1500, 200, 0.29, 38, 10),
    "diur": Limit(-100, 100, 20, 0.05, 3, 2),
    "msd": Limit(-1000, 1100, 100, 0.33, 10, 10),
    "gobs": Limit(977600, 983800, 100, 0.043, 3.6, 5),
    "eot": Limit(-150, 150, 100, 0.033, 2.4, 2),
    "faa": Limit(-400, 550, 100, 0.045, 4.8, 5, 50_000),
}
