"""Header items that the records can confirm: dates, bounds, squares and the reference field."""

import re
from collections.abc import Iterator

import numpy as np

from mgd77kit.geophysics.coverage import Bounds, bounds_of, ten_degree_squares
from mgd77kit.model import clock
from mgd77kit.model.header import BOUNDS, DATE_PARTS, ITEMS, Header
from mgd77kit.sniffer.checks.header_items import OTHER, label_of, revision
from mgd77kit.sniffer.finding import Finding, remark
from mgd77kit.sniffer.survey import Survey

_FROM_RECORDS = "the records show it"
_MOST_SQUARES = 30  # that the fixed-width header has room for
_MOST_DAYS_UNLOGGED = 31  # between a port and the nearest record
_BOUND_PLAY = 0.02  # degrees, for a bound that is written with decimals
_YEAR_OF_IGRF_GENERATION = {11: 2010, 12: 2015, 13: 2020, 14: 2025}
_FIRST_SHORT_YEAR = 45  # the earliest DGRF is for 1945, so lower two-digit years are after 2000
# The magnetic reference fields by code, and the survey years that each serves.
_MODELS = {
    1: ("AWC 70", 1965, 1970), 2: ("AWC 75", 1967, 1974), 3: ("IGRF-65", 1955, 1970),
    4: ("IGRF-75", 1955, 1980), 5: ("GSFC-1266", 1900, 1966), 7: ("UK 75", 1970, 1975),
    8: ("POGO 0368", 1965, 1968), 9: ("POGO 1068", 1965, 1968), 10: ("POGO 0869", 1965, 1968),
    11: ("IGRF-80", 1965, 1985), 12: ("IGRF-85", 1945, 1990), 13: ("IGRF-90", 1945, 1995),
    14: ("IGRF-95", 1900, 2000), 15: ("IGRF-00", 1900, 2005), 16: ("IGRF-05", 1900, 2010),
    17: ("IGRF-10", 1900, 2015), 18: ("IGRF-15", 1900, 2020),
}  # fmt: skip


def check_header_against_track(survey: Survey) -> list[Finding]:
    """Findings for the header items that the records contradict.

    Rejected fixes and stamps are left out, so that they do not spoil a right header.
    """
    header = survey.cruise.header.original()
    if not header:
        return []
    findings: list[Finding] = []
    local = survey.good_time - 3600 * np.nan_to_num(survey["tz"])
    if np.isfinite(local).any():
        ends = clock.to_calendar(np.array([np.nanmin(local), np.nanmax(local)]))
        findings += _dates(header, ends)
        if survey.has("mag"):
            findings += _reference_field(header, ends)
    if survey.trusted.any():
        masks = [survey.trusted]
        if (survey.trusted != survey.placed).any():
            masks.append(survey.placed)
        tracks = [(survey["lon"][mask], survey["lat"][mask]) for mask in masks]
        findings += _bounds([bounds_of(*each) for each in tracks], header)
        squares = [ten_degree_squares(*each) for each in tracks]
        findings += _squares(squares[0], squares[-1], header)
    return findings


def _dates(header: Header, ends: clock.Calendar) -> Iterator[Finding]:
    for k, prefix in enumerate(("Survey_Departure", "Survey_Arrival")):
        stated, recorded = header.date(prefix), f"{ends.date[k]:08.0f}"
        # A ship leaves before its first record and arrives after its last, but not by months.
        days = _days_apart(stated, recorded)
        if prefix == "Survey_Departure":
            days = -days
        is_possible = 0 <= days <= _MOST_DAYS_UNLOGGED
        for part, value in zip(DATE_PARTS, (ends.year[k], ends.month[k], ends.day[k]), strict=True):
            item = ITEMS[f"{prefix}_{part}"]
            if header[item.name].strip() and header.number(item.name) != value:
                answer = f"{value:0{item.width}.0f}"
                finding = revision(
                    item.code, label_of(item.code), header[item.name], answer, _FROM_RECORDS
                )
                if is_possible:
                    finding.sound, finding.reason = False, "logging need not run from port to port"
                yield finding


def _days_apart(one: str, other: str) -> float:
    if not one.isdigit():
        return np.nan
    seconds = clock.to_seconds(clock.split_stamp(np.array([one, other], float), np.zeros(2)))
    return float(seconds[0] - seconds[1]) / clock.DAY


def _reference_field(header: Header, ends: clock.Calendar) -> Iterator[Finding]:
    code, name = header.number("Magnetics_Ref_Field_Code"), header["Magnetics_Ref_Field"].strip()
    model = _MODELS.get(int(code)) if code is not None else None
    if code == OTHER and name:
        named = re.search(r"[ID]GRF\D*(\d{4}|\d\d)(?!\d)", name.upper())
        if named is None:
            yield remark("header", "H13", "09", f"Unknown reference field ({name})")
            return
        year = _model_year(int(named[1]))
        first_year = year - 5 if year < 1995 else 1900  # from IGRF-95 on, they reach back to 1900
        model = name, first_year, year + 5
    for survey_year in dict.fromkeys(ends.year.astype(int).tolist()):
        if model and not model[1] <= survey_year <= model[2]:
            message = "Survey year ({}) outside magnetic reference field {} time range ({}-{})"
            yield remark("header", "H13", "10", message.format(survey_year, *model))
            return


def _model_year(number: int) -> int:
    """The year meant by the number in an IGRF's name: a generation, or a short or full year."""
    if number in _YEAR_OF_IGRF_GENERATION:
        return _YEAR_OF_IGRF_GENERATION[number]
    if number > 99:
        return number
    if number >= _FIRST_SHORT_YEAR:
        return 1900 + number
    return 2000 + number


def _bounds(boxes: list[Bounds], header: Header) -> Iterator[Finding]:
    for (name, outward), side in zip(
        BOUNDS.items(), ("north", "south", "west", "east"), strict=True
    ):
        stated, item = header.number(name), ITEMS[name]
        found = [getattr(box, side) for box in boxes]
        if stated is not None and any(
            (outward(stated) - outward(x)) % 360 == 0
            or ("." in header[name] and abs(stated - x) < _BOUND_PLAY)
            for x in found
        ):
            continue
        if header[name].strip():
            answer = f"{outward(found[0]):+0{item.width}d}"
            yield revision(item.code, label_of(item.code), header[name], answer, _FROM_RECORDS)
    top, bottom = header.number("Topmost_Latitude"), header.number("Bottommost_Latitude")
    if top is not None and bottom is not None and bottom > top:
        yield remark(
            "header", "H11", "04", f"Bottommost latitude {bottom:g} is above topmost {top:g}"
        )


def listed_squares(text: str) -> list[str]:
    """The entries before the closing 9999, however they are parted."""
    entries = [entry for entry in re.split(r"[,;\s]+", text) if entry]
    if len(entries) == 1 and entries[0].isdigit() and len(entries[0]) % 4 == 0:
        entries = re.findall("....", entries[0])
    if "9999" in entries:
        entries = entries[: entries.index("9999")]
    while entries and not entries[-1].strip("0"):
        entries.pop()
    return entries


def _squares(visited: list[int], touched: list[int], header: Header) -> Iterator[Finding]:
    entries = listed_squares(header["Ten_Degree_Identifier"])
    count = header["Number_of_Ten_Degree_Identifiers"]
    stated = header.number("Number_of_Ten_Degree_Identifiers")
    if count.strip() and stated not in (
        len(visited),
        len(touched),
        min(len(visited), _MOST_SQUARES),
    ):
        finding = revision("H16-01", label_of("H16-01"), count, f"{len(visited):2}", _FROM_RECORDS)
        if stated == len(entries):
            finding.sound, finding.reason = False, "the count would no longer fit the list"
        yield finding
    elif count.strip() and stated != len(entries):
        yield remark(
            "header",
            "H16",
            "02",
            f"{len(entries)} ten-degree squares are listed, not {count.strip()}",
        )
    listed = set()
    for position, entry in enumerate(entries[:99], 1):
        if fault := _square_fault(entry):
            message = f"Invalid Ten Degree Identifier {fault[1]}: ({entry})"
            yield remark("header", "H16", f"{fault[0]}-{position:02}", message)
        else:
            listed.add(int(entry))
    if entries:
        for square in sorted(set(visited) - listed):
            message = f"Ten Degree Identifier {square} not marked in header but block was crossed"
            yield remark("header", "H16", "06", message)
    for square in sorted(listed - set(touched)):
        message = f"Ten Degree Identifier {square} marked in header but block was not crossed"
        yield remark("header", "H16", "06", message)


def _square_fault(entry: str) -> tuple[str, str] | None:
    """The E77 item number and the name of the wrong part; None if the entry is valid."""
    if not re.fullmatch(r"\d{4}", entry):
        return "06", "entry"
    if entry[0] not in "1357":
        return "03", "quadrant"
    if entry[1] == "9":
        return "04", "latitude"
    if int(entry[2:]) > 18:  # tens of degrees
        return "05", "longitude"
    return None
