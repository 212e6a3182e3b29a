"""GMT's --FORMAT settings: how numbers, angles, dates and clocks are written."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from mgd77kit.model import clock
from mgd77kit.model.errors import UsageError

DEFAULT_FLOAT, DEFAULT_DATE, DEFAULT_CLOCK = "%.12g", "yyyy-mm-dd", "hh:mm:ss"
_FLOAT = re.compile(r"(%[-+ #0]*\d{0,2}(?:\.\d{0,2})?)l?([eEfFgG])")
_GEO = re.compile(r"([-+]?)(?:D|ddd(:mm(:ss)?)?(?:\.(x{1,9}))?)([FG]?)")
_DATE_ITEM = re.compile(r"yyyy|yy|mm|dd|jjj|Www|o|d")
_CLOCK = re.compile(r"(-?)hh(?:(\W?)mm(?:(\W?)ss)?)?(?:\.(x{1,6}))?(am|AM|a\.m\.|A\.M\.|pm|PM)?")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SEPARATORS = {"tab": "\t", "space": " ", "comma": ",", "none": ""}
SETTINGS = (
    "FORMAT_FLOAT_OUT",
    "FORMAT_GEO_OUT",
    "FORMAT_DATE_OUT",
    "FORMAT_CLOCK_OUT",
    "IO_COL_SEPARATOR",
)


@dataclass(frozen=True)
class Style:
    """The templates for numbers, angles, dates and clocks, and the text between columns."""

    number: str = DEFAULT_FLOAT
    number_of_column: tuple[tuple[int, int, str], ...] = ()  # first and last column, from 0
    geo: str = "D"
    date: str = DEFAULT_DATE
    clock: str = DEFAULT_CLOCK
    separator: str = "\t"

    @classmethod
    def from_settings(cls, settings: Mapping[str, str]) -> "Style":
        """The style from GMT's settings by name. Raises UsageError for a bad template."""
        number, of_column = DEFAULT_FLOAT, []
        for entry in settings.get("FORMAT_FLOAT_OUT", DEFAULT_FLOAT).split(","):
            columns = re.match(r"(\d+)(?:-(\d+))?:", entry)
            found = _FLOAT.fullmatch(entry, columns.end() if columns else 0)
            if not found:
                raise UsageError(f"--FORMAT_FLOAT_OUT={entry}: give a format like %.3f or 0-1:%.5f")
            if columns:
                of_column.append(
                    (int(columns[1]), int(columns[2] or columns[1]), found[1] + found[2])
                )
            else:
                number = found[1] + found[2]
        geo = settings.get("FORMAT_GEO_OUT", "D")
        date = settings.get("FORMAT_DATE_OUT", DEFAULT_DATE)
        time = settings.get("FORMAT_CLOCK_OUT", DEFAULT_CLOCK)
        for name, value, is_valid, example in (
            ("GEO", geo, _GEO.fullmatch(geo), "+D or ddd:mm:ss.xF"),
            ("DATE", date, date and not re.search(r"\w", _DATE_ITEM.sub("", date)), "yyyy-jjj"),
            ("CLOCK", time, time == "-" or _CLOCK.fullmatch(time), "hh:mm:ss.xx"),
        ):
            if not is_valid:
                raise UsageError(f"--FORMAT_{name}_OUT={value}: give a template like {example}")
        separator = settings.get("IO_COL_SEPARATOR", "tab")
        return cls(
            number, tuple(of_column), geo, date, time, _SEPARATORS.get(separator.lower(), separator)
        )

    def number_format(self, column: int) -> str:
        """The C format of a column, counted from 0."""
        return next((f for a, b, f in self.number_of_column if a <= column <= b), self.number)

    def longitudes(self, lon: np.ndarray) -> np.ndarray:
        """In the range that the template's sign asks for: + for 0 to 360, - for -360 to 0."""
        if self.geo[0] == "+":
            return np.where(lon < 0, np.round(lon + 360, 10), lon)
        if self.geo[0] == "-":
            return np.where(lon > 0, np.round(lon - 360, 10), lon)
        return lon

    def angles(self, degrees: np.ndarray, hemispheres: str, number: str) -> list[str]:
        """Degrees as text. `hemispheres` is EW or NS, and `number` formats decimal degrees."""
        found = _GEO.fullmatch(self.geo)
        assert found is not None
        _, minutes, seconds, fraction, letters = found.groups("")
        parts, decimals = bool(minutes) + bool(seconds), len(fraction)
        texts = []
        for angle in degrees.tolist():
            if np.isnan(angle):
                texts.append("NaN")
                continue
            whole, rest = divmod(round(abs(angle) * 60**parts * 10**decimals), 10**decimals)
            text = f"{whole // 60**parts}" + "".join(
                f":{whole // 60**k % 60:02}" for k in range(parts)[::-1]
            )
            if "D" in self.geo:
                text = number % abs(angle)
            elif decimals:
                text += f".{rest:0{decimals}}"
            side = hemispheres[1] if angle < 0 else hemispheres[0]
            if letters == "F":
                text += side
            elif letters == "G":
                text += f" {side}"
            elif angle < 0:
                text = "-" + text
            texts.append(text)
        return texts

    def times(self, seconds: np.ndarray) -> np.ndarray:
        """Seconds since 1970 as text. As in GMT, what the template has no place for is cut off."""
        if self.date == DEFAULT_DATE and re.fullmatch(rf"{DEFAULT_CLOCK}(\.x+)?", self.clock):
            return clock.iso_text(seconds, self.clock.count("x"))
        texts = []
        for value in seconds.tolist():
            if np.isnan(value):
                texts.append("NaN")
                continue
            when = datetime(1970, 1, 1) + timedelta(seconds=value)
            texts.append("T".join(filter(None, (self._date(when), self._clock(when)))))
        return np.array(texts, str)

    def _date(self, when: datetime) -> str:
        iso_year, week, weekday = when.isocalendar()
        # A template that begins with - asks for no leading zeros.
        width, day_of_year_width = (1, 1) if self.date.startswith("-") else (2, 3)
        year = iso_year if "Www" in self.date else when.year
        items = {
            "yyyy": f"{year:04}",
            "yy": f"{year % 100:02}",
            "mm": f"{when.month:0{width}}",
            "dd": f"{when.day:0{width}}",
            "jjj": f"{when.timetuple().tm_yday:0{day_of_year_width}}",
            "Www": f"W{week:0{width}}",
            "o": _MONTHS[when.month - 1],
            "d": str(weekday),
        }
        return _DATE_ITEM.sub(lambda item: items[item[0]], self.date.removeprefix("-"))

    def _clock(self, when: datetime) -> str:
        found = _CLOCK.fullmatch(self.clock)
        if found is None:
            return ""
        bare, before_minute, before_second, fraction, half = found.groups()
        hour = (when.hour + 11) % 12 + 1 if half else when.hour
        text = str(hour) if bare else f"{hour:02}"
        unit = 3600
        for mark, value in ((before_minute, when.minute), (before_second, when.second)):
            if mark is not None:
                text, unit = f"{text}{mark}{value:02}", unit // 60
        if fraction:
            micro = (when.minute * 60 + when.second) % unit * 10**6 + when.microsecond
            text += f".{micro * 10 ** len(fraction) // (unit * 10**6):0{len(fraction)}}"
        if half:
            letter = "p" if when.hour >= 12 else "a"
            text += (letter.upper() if half.isupper() else letter) + half[1:]
        return text
