"""NMEA 0183 sentences from any talker. Speeds are in knots, and directions in degrees true."""

import numpy as np

from mgd77kit.formats.logs.cells import Cells
from mgd77kit.formats.logs.notation import Notation
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.model import clock
from mgd77kit.underway.account import Account, Rows

_HEX = np.array(
    [int(chr(n), 16) if chr(n) in "0123456789abcdefABCDEF" else 999 for n in range(256)]
)
MEASURED = (1, 2, 3, 4, 5, 9)  # GGA's qualities, less none, estimated, manual and simulated
DIFFERENTIAL = (2, 3, 4, 5, 9)
_DIFFERENTIAL_MODES = b"DFPR"
_GPS_BEGAN = 1980  # the first of the years that are written with two digits


def is_nmea(lines: Lines) -> bool:
    return bool((lines.find(b"$") < lines.ends).mean() > 0.5)


class Sentences:
    """A sentence with no checksum is taken only where most have none: it may be cut short."""

    def __init__(self, lines: Lines) -> None:
        dollar, star = lines.find(b"$"), lines.find(b"*")
        whole = (dollar < star) & (star + 2 < lines.ends)
        running = np.bitwise_xor.accumulate(lines.text)
        computed = running.take(star - 1, mode="clip") ^ running.take(dollar, mode="clip")
        self._sound = whole & (computed == 16 * _HEX[lines.at(star + 1)] + _HEX[lines.at(star + 2)])
        # The three letters of each sentence's kind, as one number.
        kinds = sum(lines.at(dollar + 3 + k).astype(int) << 8 * k for k in range(3))
        is_named = (lines.at(dollar + 6) == ord(",")) & (dollar + 6 < lines.ends)
        self._kinds = np.where(is_named, kinds, 0)
        self._unchecked = star >= lines.ends
        self._lines = lines.only(np.arange(len(lines)))
        self._lines.starts, self._lines.ends = dollar + 7, np.minimum(star, lines.ends)
        self._lines.notation = Notation(decimal_mark=".")  # the standard's, whatever the logger's

    def of(self, kind: bytes, account: Account | None = None) -> Cells | None:
        """The fields of the sound sentences of one kind, counted from 1 after its name."""
        chosen = np.equal(self._kinds, int.from_bytes(kind, "little"))
        if not chosen.any():
            return None
        sound = chosen & (self._sound | (self._unchecked & (self._unchecked[chosen].mean() > 0.5)))
        if account:
            account.dropped["bad checksum"] += int((chosen & ~sound).sum())
        return Cells(self._lines.only(sound), b",")

    def fixes(self, account: Account) -> Rows:
        """Stamp, longitude, latitude, GPS time, whether valid, whether differential, and DOP."""
        if cells := self.of(b"GGA", account):
            quality, first = cells.numbers(6), 2
            state = np.isin(quality, MEASURED), np.isin(quality, DIFFERENTIAL), cells.numbers(8)
        elif cells := self.of(b"RMC", account):
            first, state = 3, _by_mode(cells.letters(2) == ord("A"), cells.letters(12))
        elif cells := self.of(b"GNS", account):
            modes = cells.words(6)  # a letter for each constellation
            valid, differential = (
                np.any([np.strings.find(modes, bytes([x])) >= 0 for x in letters], axis=0)
                for letters in (b"A" + _DIFFERENTIAL_MODES, _DIFFERENTIAL_MODES)
            )
            first, state = 2, (valid, differential, cells.numbers(8))
        elif cells := self.of(b"GLL", account):
            is_valid = (cells.letters(6) == ord("A")) | (cells.counts < 6)  # old ones end sooner
            first, state = 1, _by_mode(is_valid, cells.letters(7))
        else:
            return np.empty((7, 0))
        place = _angle(cells, first + 2, b"EW", 180), _angle(cells, first, b"NS", 90)
        logged, of_day = cells.lines.time, _seconds(cells.numbers(5 if first == 1 else 1))
        nearest = of_day + clock.DAY * np.round((logged - of_day) / clock.DAY)
        nearest = np.where((first == 1) & (cells.counts < 5), logged, nearest)
        return np.array([logged, *place, nearest, *state])

    def times_of_day(self) -> Rows:
        """The stamps of the sentences that give the time of day, in order, and its seconds."""
        parts = [np.empty((2, 0))]
        for kind, field in ((b"ZDA", 1), (b"GGA", 1), (b"RMC", 1), (b"GNS", 1), (b"GLL", 5)):
            if cells := self.of(kind):
                parts.append(np.array([cells.lines.time, _seconds(cells.numbers(field))]))
        pairs = np.hstack(parts)
        pairs = pairs[:, np.isfinite(pairs[1])]
        return np.asarray(pairs[:, np.argsort(pairs[0], kind="stable")])

    def dates(self) -> Rows:
        """The stamps of the dated sentences and the times that they give, in s since 1970."""
        for kind in (b"ZDA", b"RMC"):
            if not (cells := self.of(kind)):
                continue
            if kind == b"ZDA":
                year, month, day = (cells.numbers(k) for k in (4, 3, 2))
            else:
                day, month, year = (cells.numbers(9) // 100**k % 100 for k in (2, 1, 0))
                # Without a fix, a receiver counts from the date on which it was made.
                year[cells.letters(2) == ord("V")] = np.nan
            year = np.where(year < 100, _GPS_BEGAN + (year - _GPS_BEGAN) % 100, year)
            midnight = clock.to_seconds(clock.Calendar(year, month, day, *np.zeros((2, len(day)))))
            pairs = np.array([cells.lines.time, midnight + _seconds(cells.numbers(1))])
            if (known := np.isfinite(pairs).all(0)).any():
                return pairs[:, known]
        return np.empty((2, 0))

    def ground_speeds(self) -> Rows:
        return self._series((b"VTG", 5), (b"RMC", 7))

    def water_speeds(self) -> Rows:
        return self._series((b"VHW", 5))

    def headings(self) -> Rows:
        return self._series((b"HDT", 1), (b"VHW", 1))

    def depths(self, account: Account, draft: float) -> Rows:
        """Metres below the surface. A zero stays zero, as it means no echo."""
        if cells := self.of(b"DPT", account):
            depth, offset = cells.numbers(1), cells.numbers(2)
            added = np.where(offset > 0, offset, draft)  # a negative one is to the keel
        elif cells := self.of(b"DBT", account):
            depth, added = _metres(cells), np.array(draft)
        elif cells := self.of(b"DBS", account):  # which is below the surface already
            depth, added = _metres(cells), np.array(0.0)
        else:
            return np.empty((2, 0))
        return np.array([cells.lines.time, np.where(depth > 0, depth + added, depth)])

    def _series(self, *sources: tuple[bytes, int]) -> Rows:
        for kind, field in sources:
            if (cells := self.of(kind)) and (known := np.isfinite(x := cells.numbers(field))).any():
                return np.array([cells.lines.time, x])[:, known]
        return np.empty((2, 0))


def _by_mode(is_valid: np.ndarray, mode: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Whether each fix is measured, whether differential, and its DOP, which is not given."""
    measured = is_valid & ~np.isin(mode, list(b"EMNS"))
    return measured, np.isin(mode, list(_DIFFERENTIAL_MODES)), np.full(len(mode), np.nan)


def _metres(cells: Cells) -> np.ndarray:
    """DBT and DBS give feet, metres and fathoms, and some sounders only one of them."""
    feet, metres, fathoms = (cells.numbers(k) for k in (1, 3, 5))
    return np.where(np.isnan(metres), 0.3048 * np.where(np.isnan(feet), 6 * fathoms, feet), metres)


def _angle(cells: Cells, field: int, sides: bytes, most: int) -> np.ndarray:
    whole, minutes = np.divmod(cells.numbers(field), 100)
    size, side = whole + minutes / 60, cells.letters(field + 1)
    valid = (whole >= 0) & (minutes <= 60) & (size <= most) & np.isin(side, list(sides))
    return np.where(valid, np.where(side == sides[0], size, -size), np.nan)


def _seconds(hhmmss: np.ndarray) -> np.ndarray:
    hour, minute, second = hhmmss // 10000, hhmmss // 100 % 100, hhmmss % 100
    valid = (hour >= 0) & (hour < 24) & (minute < 60) & (second < 61)
    return np.where(valid, hour * 3600 + minute * 60 + second, np.nan)
