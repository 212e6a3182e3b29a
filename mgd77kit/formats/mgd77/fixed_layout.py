"""Where each field sits in a fixed-width MGD77 record (NGDC, KGRD no. 10)."""

from typing import NamedTuple

WIDTH = 120
RECORD, OLD_RECORD = 5, 3


class Slot(NamedTuple):
    """Columns `first` to `last`, counted from 1, hold the value times `divisor`."""

    first: int
    last: int
    divisor: int = 1
    signed: bool = False
    keeps_nines: bool = False  # in a code, nines mean "unspecified" and are kept as that number

    @property
    def columns(self) -> slice:
        return slice(self.first - 1, self.last)

    @property
    def width(self) -> int:
        return self.last - self.first + 1


NUMBERS = {
    "drt": Slot(1, 1, keeps_nines=True),
    "tz": Slot(10, 12, signed=True),
    "year": Slot(13, 16),
    "month": Slot(17, 18),
    "day": Slot(19, 20),
    "hour": Slot(21, 22),
    "minute": Slot(23, 27, 1000),
    "lat": Slot(28, 35, 100_000, signed=True),
    "lon": Slot(36, 44, 100_000, signed=True),
    "ptc": Slot(45, 45, keeps_nines=True),
    "twt": Slot(46, 51, 10_000),
    "depth": Slot(52, 57, 10),
    "bcc": Slot(58, 59, keeps_nines=True),
    "btc": Slot(60, 60, keeps_nines=True),
    "mtf1": Slot(61, 66, 10),
    "mtf2": Slot(67, 72, 10),
    "mag": Slot(73, 78, 10, signed=True),
    "msens": Slot(79, 79, keeps_nines=True),
    "diur": Slot(80, 84, 10, signed=True),
    "msd": Slot(85, 90, signed=True),
    "gobs": Slot(91, 97, 10),
    "eot": Slot(98, 103, 10, signed=True),
    "faa": Slot(104, 108, 10, signed=True),
    "nqc": Slot(120, 120, keeps_nines=True),
}
TEXTS = {"id": Slot(2, 9), "sln": Slot(109, 113), "sspn": Slot(114, 119)}

# What differs in the records of before 1998, which have no seismic line number.
OLD_NUMBERS = {
    "tz": Slot(10, 14, 100, signed=True),
    "year": Slot(15, 16, keeps_nines=True),
    "gqc": Slot(117, 117),
    "mqc": Slot(118, 118),
    "bqc": Slot(119, 119),
}
OLD_TEXTS = {"id": TEXTS["id"], "sspn": Slot(109, 116)}
