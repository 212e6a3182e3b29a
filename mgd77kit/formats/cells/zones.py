"""Time zones, as they are written in a heading or after a time of day."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

import numpy as np

_WESTMOST, _EASTMOST = -12, 14  # hours; the zones in use
_STEP = 900  # s; clocks are put on or back only at a quarter of an hour
_UTC = r"(?:utc|gmt|ut|zulu|z)"
_OFFSET = re.compile(
    rf"(?P<utc>{_UTC} *)?(?P<sign>[-+]) *(?P<hours>\d\d?)"
    r"(?:[:h]?(?P<minutes>00|15|30|45)|[.,](?P<share>0|5|25|75)0?)?(?: *(?:h|hrs?|hours?))?"
    rf"(?: {_UTC})?",
    re.IGNORECASE,
)
_PLACE = re.compile(
    r"(?:Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)"
    r"(?:/[-+\w]+)+"
)
# How the time is written, which says nothing of its zone.
_FORM = re.compile(
    r"iso[ _-]?(?:8601)?|(?:12|24) ?-?h(?:ours?|r)?\b|\b(?:yy|mm|dd|hh)[ymdhstf:/.-]*(?![a-z])",
    re.IGNORECASE,
)
_OF_NO_EFFECT = {
    "date", "time", "datetime", "timestamp", "stamp", "gps", "in", "s", "sec", "seconds", "h",
    "hours", "am", "pm",
}  # fmt: skip
_LOCAL = {"local", "ship", "lt", "zone", "zd", "standard", "summer", "daylight", "solar"}
_ABBREVIATION = re.compile(
    r"(?:[abcehijkmnp]|ak|nz|a[cew]|sa|cl|ch)[sd]t|[cew]es?t|mes?z|msk|sgt|hkt|brt|art|clt|pet"
)


class Zone(NamedTuple):
    """What a heading says of its times."""

    zone: tzinfo | None = None
    is_local: bool = False  # whether it speaks of a zone without giving one that can be used
    unknown: tuple[str, ...] = ()  # the words that were not understood


def parse_zone(text: str) -> tzinfo | None:
    """Return the zone of Z, UTC, +10:00, UTC-3 or Pacific/Guam; None for any other text.

    An abbreviation is not read, because several mean different hours in different countries.
    """
    text = text.replace("\N{MINUS SIGN}", "-").strip(" ()[]")
    if re.fullmatch(_UTC, text, re.IGNORECASE):
        return UTC
    if found := _OFFSET.fullmatch(text):
        hours = float(f"{found['hours']}.{found['share'] or 0}") + int(found["minutes"] or 0) / 60
        hours *= -1 if found["sign"] == "-" else 1
        return timezone(timedelta(hours=hours)) if _WESTMOST <= hours <= _EASTMOST else None
    if _PLACE.fullmatch(text):
        from zoneinfo import ZoneInfo

        try:
            return ZoneInfo(text)
        except (KeyError, ValueError, OSError):
            return None
    return None


def zone_of(remark: str) -> Zone:
    """Return what a remark in a heading, such as `local, UTC+10`, says."""
    if place := _PLACE.search(remark):
        zone = parse_zone(place[0])
        return Zone(zone, is_local=zone is None)
    text = re.sub("[\N{MINUS SIGN}\N{EN DASH}]", "-", remark).replace("_", " ").lower()
    text = _FORM.sub(" ", text.replace("plus", "+").replace("minus", "-"))
    # At sea "zone +10" is ten hours behind UTC, so a bare number of hours is not enough.
    offset = _OFFSET.search(text)
    if offset and (offset["utc"] or offset["minutes"]):
        rest = text.replace(offset[0], " ", 1)
        zone = None if re.search(r"\d|\bzd\b", rest) else parse_zone(offset[0])
        return Zone(zone, is_local=zone is None)
    words = [word for word in re.findall(r"[^\W\d]+|\d+", text) if word not in _OF_NO_EFFECT]
    if any(word in _LOCAL or word.isdigit() or _ABBREVIATION.fullmatch(word) for word in words):
        return Zone(is_local=True)
    unknown = tuple(word for word in words if not re.fullmatch(_UTC, word))
    return Zone(UTC if len(unknown) < len(words) else None, unknown=unknown)


def seconds_ahead(zone: tzinfo, local: np.ndarray) -> np.ndarray:
    """Return the s by which the zone is ahead of UTC at each local time, given as s since 1970.

    It is infinite in the hour that is skipped or repeated when the clocks change.
    """
    if fixed := zone.utcoffset(None):
        return np.full(len(local), fixed.total_seconds())

    def ahead(step: float) -> float:
        wall = datetime(1970, 1, 1, tzinfo=zone) + timedelta(seconds=step * _STEP)
        first, second = wall.utcoffset(), wall.replace(fold=1).utcoffset()
        return first.total_seconds() if first is not None and first == second else np.inf

    steps, which = np.unique(np.nan_to_num(local) // _STEP, return_inverse=True)
    return np.array([ahead(step) for step in steps.tolist()])[which]


def is_all_understood(remark: str) -> bool:
    """Whether each word beside `time` in a heading gives a zone or a form, unlike in time_s."""
    words = re.findall(r"[^\W\d]+", _FORM.sub(" ", _PLACE.sub("utc", remark).replace("_", " ")))
    known = {"local", "ship", "gps", "plus", "minus", "stamp"}
    others = [word for word in map(str.lower, words) if word not in known]
    has_unit = len(others) > 1 and others[-1] == "h"  # as in UTC+10 h
    is_numbered = bool(re.fullmatch(r"[ _]*\d+", remark))  # as in time2
    return not is_numbered and all(
        re.fullmatch(_UTC, word) or _ABBREVIATION.fullmatch(word)
        for word in others[: -1 if has_unit else None]
    )
