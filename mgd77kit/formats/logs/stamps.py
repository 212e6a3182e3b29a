"""The time stamps that begin the lines of a ship's log: date, time of day, AM or PM, and zone."""

import re
from typing import NamedTuple

import numpy as np

from mgd77kit.formats.logs.notation import Notation
from mgd77kit.model import clock

_CLOCK = rb"(?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d)"
# An instrument's name may come first.
_START = rb'[ \t"]*(?:[A-Za-z][\w-]{0,30}[ \t,;"]{1,9})?'
_FORMS = [
    re.compile(_START + date + _CLOCK)
    for date in (
        rb'(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)[T ,;\t"]{1,3}',
        rb"(?P<year>\d{4}|\d\d(?=\+))[+:](?P<julian>\d{3}):",
        rb'(?P<one>\d\d?)/(?P<two>\d\d?)/(?P<year>\d{4})[ ,;\t"]{1,3}',
        rb'(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})[ ,;\t"]{1,3}',
        rb"\*(?P<year>\d\d)\.(?P<julian>\d{3})/",  # a SeaSpy's own
    )
]
# Seconds since 1970, or milliseconds, from 1989 to 2065.
_POSIX = re.compile(_START + rb'(?P<posix>[12]\d{9}|[6-9]\d{8})(?P<milli>\d{3})?(?=[. \t,;"])')
_MOST_TRIED = 100  # lines with no stamp, after which only those with a colon are looked at
_LONGEST_STAMP = 100  # characters, with the instrument's name
_FIRST_YEAR = 1939  # of those written with two digits, as in MGD77
_WESTMOST, _EASTMOST = -12, 14  # hours; the zones in use
# A form that this share of the lines have is the log's own, and the other lines are damaged.
_NEARLY_ALL = 0.9
_FEW_DAMAGED = 10  # lines; more than noise on a serial line spoils in one and the same way
# A ship's clock is seldom put on more than twice within one block, and a value changes often.
_MOST_ZONES = 3
# Several of these mean different hours in different countries, so none is read.
_ZONE_NAME = re.compile(
    rb" (?:[CEW]ES?T|MES?Z|(?:[ABCEHIJKMNP]|AK|NZ|A[CEW]|SA|CL)[SD]T|MSK|SGT|HKT|BRT|ART)\b"
)
_UTC_WORDS = (b"UTC", b"GMT", b"UT", b"Z")
_NARROW_SPACE = "\u202f".encode()  # newer systems put it before AM and PM


def _among(characters: bytes) -> np.ndarray:
    """A table that says for each byte whether it is one of these."""
    return np.isin(np.arange(256), list(characters))


def _nearly_all(mask: np.ndarray) -> bool:
    return bool(mask.mean() > _NEARLY_ALL)


_DIGIT, _SIGN, _BLANK = _among(b"0123456789"), _among(b"+-"), _among(b" \t")
_ENDS_WORD, _ENDS_LINE = _among(b' \t,;"$\n'), _among(b"\n")
_BEGINS_TAIL = _among(b"+-AaPpUuGgZz" + _NARROW_SPACE[:1])


class Doubt(NamedTuple):
    """Text that can be read in two ways, by its place in the block, with the remedy."""

    start: int
    end: int
    why: str
    section: bool = True  # whether the remedy is a key of the log's own section
    is_read_as_value: bool = False  # whether the text has been left as the first cell


class Stamps:
    """The stamps of the lines that begin at `starts` in a block.

    `time` is UTC in s since 1970, and NaN where a line has no possible stamp. `ends` are the
    places just after the stamps. `ahead` is the zone, in s east of Greenwich. `has_word` marks
    the stamps that end in something like PM, UTC or +0100, which could be counted as a cell.
    `clock_ends` are the places before such words, and `moved` is the s that they add to `time`.
    `could_swap` marks those like 03/04/2022, which are dates with either number as the month.
    """

    def __init__(self, block: bytes, starts: np.ndarray, notation: Notation) -> None:
        self._block, self._text = block, np.frombuffer(block, np.uint8)
        self._starts, self._notation = starts, notation
        self.ends = starts.copy()
        self.time, self._hour = np.full((2, len(starts)), np.nan)
        self.ahead, self.has_word = np.zeros(len(starts)), np.zeros(len(starts), bool)
        self.could_swap, self._must_swap = np.zeros((2, len(starts)), bool)
        self.doubt: Doubt | None = None
        self.clock_ends, self.moved = starts, np.zeros(len(starts))
        self._read_dates()
        self._doubt_day_order()
        rows = np.flatnonzero(np.isfinite(self._hour))
        if not rows.size:
            return
        self._read_fractions(rows)
        self._doubt_zone_names(rows)
        following = self._at(self._skip(self.ends[rows], _among(b" \t,;")))
        tailed = rows[_BEGINS_TAIL[following]]
        end, as_written = self.ends[tailed], self.time.copy()
        is_iso_offset = _SIGN[self._at(end)] & (self._at(end + 3) == ord(":"))
        self.clock_ends = self.ends.copy()
        self.clock_ends[tailed] += len("+01:00") * is_iso_offset + (self._at(end) == ord("Z"))
        self._read_half_days(tailed)
        self._read_zones(tailed, len(rows))
        self.moved[tailed] = np.where(is_iso_offset, 0, (self.time - as_written)[tailed])

    def _at(self, places: np.ndarray) -> np.ndarray:
        return self._text.take(places, mode="clip")

    def _skip(self, places: np.ndarray, characters: np.ndarray) -> np.ndarray:
        """The first place, at or after each, that holds none of the characters."""
        places = places.copy()
        rows = np.flatnonzero(characters[self._at(places)])
        while rows.size:
            places[rows] += 1
            rows = rows[characters[self._at(places[rows])]]
        return places

    def _number(self, places: np.ndarray, digits: int) -> np.ndarray:
        value = np.zeros(len(places))
        for k in range(digits):
            value = value * 10 + (self._at(places + k) - 48.0)
        return value

    def _spells(self, places: np.ndarray, word: bytes) -> np.ndarray:
        """Whether the word stands at each place, in capitals or not."""
        same = np.ones(len(places), bool)
        for k, (capital, small) in enumerate(zip(word.upper(), word.lower(), strict=True)):
            here = self._at(places + k)
            same &= (here == capital) | (here == small)
            if not same.any():
                break
        return same

    def _read_dates(self) -> None:
        """One line shows where the digits are, and all lines of that shape are read together."""
        left, misses = np.flatnonzero(self._at(self._starts) != ord("$")), 0
        while left.size:
            start = int(self._starts[left[0]])
            line = self._block[start : start + _LONGEST_STAMP]
            found = next(filter(None, (form.match(line) for form in (*_FORMS, _POSIX))), None)
            if found is None:
                left, misses = left[1:], misses + 1
                if misses == _MOST_TRIED:  # or a log with no stamps would be tried line by line
                    colons = np.r_[np.flatnonzero(self._text == ord(":")), np.iinfo(int).max]
                    starts = self._starts[left]
                    left = left[colons[np.searchsorted(colons, starts)] < starts + _LONGEST_STAMP]
                continue
            same, starts = np.ones(len(left), bool), self._starts[left]
            for k, character in enumerate(found[0]):
                here = self._at(starts + k)
                same &= here - np.uint8(48) < 10 if _DIGIT[character] else here == character
            if found.re is _POSIX:
                same &= ~_DIGIT[self._at(starts + found.end())]
                self._read_posix(left[same], found)
            else:
                self._read_alike(left[same], found)
            left = left[~same]

    def _read_posix(self, rows: np.ndarray, found: re.Match[bytes]) -> None:
        """These have no hour, so nothing after them is taken for a zone."""
        starts = self._starts[rows] + found.start("posix")
        digits = found.end() - found.start("posix")
        self.time[rows] = self._number(starts, digits) / (1000 if found["milli"] else 1)
        self.ends[rows] = starts + digits
        self._read_fractions(rows, commas_count=False)

    def _read_alike(self, rows: np.ndarray, found: re.Match[bytes]) -> None:
        starts = self._starts[rows]
        part = {
            name: self._number(starts + found.start(name), len(digits))
            for name, digits in found.groupdict().items()
        }
        year, one = part["year"], np.ones(len(rows))
        year = np.where(year < 100, _FIRST_YEAR + (year - _FIRST_YEAR) % 100, year)
        if "one" in part and self._notation.day_first:
            part["day"], part["month"] = part["one"], part["two"]
        elif "one" in part:
            part["month"], part["day"] = part["one"], part["two"]
        if "one" in part:
            self.could_swap[rows] = (part["day"] <= 12) & (part["month"] <= 12)
            self._must_swap[rows] = (part["day"] <= 12) & (part["month"] > 12)
        when = clock.Calendar(
            year, part.get("month", one), part.get("day", one), part["hour"], part["minute"]
        )
        time = np.where(part["second"] <= 60, clock.to_seconds(when) + part["second"], np.nan)
        if "julian" in part:
            exists = (part["julian"] >= 1) & (part["julian"] <= 365 + (year % 4 == 0))
            time = np.where(exists, time + (part["julian"] - 1) * clock.DAY, np.nan)
        self.time[rows], self._hour[rows] = time, part["hour"]
        self.ends[rows] = starts + found.end()

    def _doubt_day_order(self) -> None:
        """Dropping the dates that have no such month would leave the rest on wrong days."""
        if self._must_swap.sum() > _FEW_DAMAGED:
            row = self._must_swap.argmax()
            setting = "false" if self._notation.day_first else "true"
            why = f"has no such month. Set day_first = {setting} in [cruise]"
            self.doubt = Doubt(int(self._starts[row]), int(self.ends[row]), why, section=False)

    def _read_fractions(self, rows: np.ndarray, commas_count: bool = True) -> None:
        end, time = self.ends[rows], self.time[rows]
        mark = self._at(end)
        going, commas = mark == ord("."), (mark == ord(",")) & _DIGIT[self._at(end + 1)]
        # Some loggers leave out a fraction of zero, so a few lines may lack one.
        if commas_count and commas.mean() > 0.5:
            going[commas] = self._comma_is_decimal(rows[commas])
        end, weight = end + going, 0.1
        while (going := going & _DIGIT[self._at(end)]).any():
            time += going * (self._at(end) - 48.0) * weight
            end, weight = end + going, weight / 10
        self.ends[rows], self.time[rows] = end, time

    def _comma_is_decimal(self, rows: np.ndarray) -> bool:
        """Whether the digits in 05:06:07,250 are part of the second, and not the first cell."""
        comma, said = self.ends[rows], self._notation.after_stamp
        stop = self._skip(comma + 1, _DIGIT)
        after, following = self._at(stop), self._at(self._skip(stop, _BLANK))
        begins_zone = _SIGN[after] & (self._at(stop + 3) != ord("-"))  # unlike 2014-08-01
        if said == "fraction" or _nearly_all(_among(b'Zz;"')[after] | begins_zone):
            return True
        if said == "value":
            return False
        in_milliseconds = bool((stop - comma - 1 == 3).all())
        if _nearly_all(_BLANK[after] & ~_among(b",\n")[following]):
            if _nearly_all(following == ord("m")):  # a depth and its unit
                return False
            if in_milliseconds or _nearly_all((after == ord("\t")) | (following == ord("$"))):
                return True
            if said == "zone" and _nearly_all(_SIGN[following]):
                return True
        else:
            # Between commas, only a padded number like 050 is as likely a fraction as a value.
            is_padded = (self._at(comma + 1) == ord("0")) & (after == ord(","))
            if not (in_milliseconds and is_padded.any()):
                return False
            if _nearly_all(self._at(stop + 1) == ord("$")):
                return True
        self.doubt = Doubt(
            int(self._starts[rows[0]]),
            int(stop[0]),
            "may end in a fraction of a second or in the first cell. "
            'Set after_stamp = "fraction" or "value"',
        )
        return False

    def _read_half_days(self, rows: np.ndarray) -> None:
        """AM and PM. 12:30 AM is half an hour after midnight."""
        at = self._skip(self.ends[rows], _among(b" \t" + _NARROW_SPACE))
        for word in (b"AM", b"PM", b"A.M.", b"P.M."):
            found = self._spells(at, word)
            found[found] = _ENDS_WORD[self._at(at[found] + len(word))]
            chosen = rows[found]
            hour = self._hour[chosen]
            if word.startswith(b"P"):
                self.time[chosen] += np.where(hour < 12, 12 * 3600, 0)
            else:
                self.time[chosen] += np.select([hour == 12, hour > 12], [-12 * 3600, np.nan], 0)
            self.ends[chosen], self.has_word[chosen] = at[found] + len(word), True
        self._doubt_zone_names(rows)

    def _doubt_zone_names(self, rows: np.ndarray) -> None:
        if not rows.size or self._notation.offset_given or self._notation.after_stamp == "value":
            return
        middle = rows[len(rows) // 2]
        if name := _ZONE_NAME.match(self._block, int(self.ends[middle])):
            self.doubt = Doubt(
                name.start() + 1,
                name.end(),
                "looks like a zone's name, and those are not read. Replace it with its offset, "
                "such as +01:00, or give clock_offset if every log is in that zone. "
                'If it is no zone, set after_stamp = "value"',
            )

    def _skip_utc(self, rows: np.ndarray, may_be_apart: bool) -> np.ndarray:
        """Takes a word for UTC into the stamps. Returns a mask of those that had one."""
        end = self.ends[rows]
        at = self._skip(end, _among(b" ")) if may_be_apart else end
        had = np.zeros(len(rows), bool)
        for word in _UTC_WORDS:
            found = self._spells(at, word) & ~had
            after = self._at(at[found] + len(word))
            is_plain_z = (at[found] == end[found]) & (word == b"Z")
            self.has_word[rows[found]] |= ~is_plain_z & (_ENDS_WORD[after] | _SIGN[after])
            found[found] = _ENDS_WORD[after] | _SIGN[after] | is_plain_z
            self.ends[rows[found]] = at[found] + len(word)
            had |= found
        return had

    def _read_zones(self, rows: np.ndarray, lines: int) -> None:
        """`lines` is the number of stamps in the block, of which `rows` may have a zone."""
        may_be_apart = self._notation.after_stamp != "value"
        said_utc = self._skip_utc(rows, may_be_apart)
        end = self.ends[rows]
        at = self._skip(end, _among(b" \t,;"))
        signed = _SIGN[self._at(at)] & _DIGIT[self._at(at + 1)] & (self._at(end - 1) != ord("Z"))
        rows, end, at, said_utc = rows[signed], end[signed], at[signed], said_utc[signed]

        stop = self._skip(at + 1, _DIGIT)
        digits = stop - at - 1
        has_colon = (digits <= 2) & (self._at(stop) == ord(":"))
        hours = np.where(digits == 1, self._number(at + 1, 1), self._number(at + 1, 2))
        minutes = np.select(
            [has_colon, digits == 4], [self._number(stop + 1, 2), self._number(at + 3, 2)], 0
        )
        stop = np.where(has_colon, stop + 3, stop)
        hours_east = np.where(self._at(at) == ord("-"), -1, 1) * (hours + minutes / 60)
        exists = np.isin(digits, (1, 2, 4)) & np.isin(minutes, (0, 15, 30, 45))
        exists &= (hours_east >= _WESTMOST) & (hours_east <= _EASTMOST)
        is_whole, touches = _ENDS_WORD[self._at(stop)], at == end
        is_zone = is_whole & (touches | (has_colon & may_be_apart))

        apart = is_whole & exists & ~is_zone & ((digits > 1) | said_utc) & _BLANK[self._at(end)]
        is_usual = apart.any() and _nearly_all(apart | is_zone)  # among the signed words
        if may_be_apart and is_usual:
            is_zone[apart] = self._are_zones(at[apart], stop[apart], hours_east[apart], lines)
        self.has_word[rows] |= is_zone & ~(touches & has_colon)
        rows, ahead = rows[is_zone], 3600 * hours_east[is_zone]
        self.time[rows] -= np.where(exists[is_zone], ahead, np.nan)
        self.ahead[rows], self.ends[rows] = ahead, stop[is_zone]
        self._skip_utc(rows, may_be_apart)  # as in +0000 UTC

    def _are_zones(self, at: np.ndarray, stop: np.ndarray, hours: np.ndarray, lines: int) -> bool:
        """Whether words like +0100 or -03, a blank after their stamps, are zones and not values."""
        if self._notation.after_stamp == "zone":
            return True
        is_last = _ENDS_LINE[self._at(self._skip(stop, _among(b' \t,;"')))]
        if is_last.mean() > 0.5 or len(np.unique(hours)) > _MOST_ZONES:
            return False
        # A value is seldom written like +1000 or -0300, but often like -1000 or -12.
        unlike_value = (stop - at == 5) & ((self._at(at) == ord("+")) | (np.abs(hours) < 10))
        if len(at) <= _NEARLY_ALL * lines and not unlike_value.all():
            return False
        ends_field = (self._at(stop) == ord('"')) | (self._at(self._skip(stop, _BLANK)) == ord("$"))
        if len(at) > _NEARLY_ALL * lines and (unlike_value | ends_field).all():
            return True
        self.doubt = Doubt(
            int(at[0]),
            int(stop[0]),
            'may be the zone of the stamp or a value. Set after_stamp = "zone" or "value"',
            is_read_as_value=self.doubt is None,
        )
        return False
