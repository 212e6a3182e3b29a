"""Header items that are wrong in themselves: codes, rates and base stations."""

import re
import time
from collections.abc import Callable, Iterator

from mgd77kit.model.header import FORTRAN_FORMAT, ITEM_OF_CODE, RECORD_TYPE, Header, as_number
from mgd77kit.sniffer.finding import Finding, proposal, remark
from mgd77kit.sniffer.survey import Survey

_PARAMETERS = ("Bathymetry", "Magnetics", "Gravity", "3.5 kHz", "Seismics")
_DATA_CENTRE_ID = re.compile(r"[0-9A-Z]{2}\d{6}")
OTHER = 88  # the format's code for a method or model that it does not list


def _between(low: float, high: float, *also: float) -> Callable[[float], bool]:
    return lambda value: low <= value <= high or value in also


# In the units of the fixed-width header.
_RULES = {
    "H01-10": lambda year: 1939 <= year <= time.gmtime().tm_year,
    "H01-11": _between(1, 12),  # month
    "H01-12": _between(1, 31),  # day
    "H02-03": _between(0, 9),  # platform type
    "H12-01": lambda rate: 0 < rate < 300,  # bathymetry digitizing rate, 0.1 min
    "H12-03": _between(14000, 15500),  # sound speed, 0.1 m/s
    "H12-04": _between(0, 11, OTHER),  # depth datum
    "H13-01": lambda rate: 0 <= rate < 300,  # magnetics digitizing rate, 0.1 min
    "H13-02": _between(0, 60),  # magnetics sampling rate, s
    "H13-03": _between(0, 9999),  # tow distance, m
    "H13-04": _between(0, 99999),  # sensor depth, 0.1 m
    "H13-05": _between(0, 999),  # sensor separation, m
    "H13-06": _between(0, 20, OTHER),  # magnetic reference field
    "H14-01": _between(0, 300),  # gravity digitizing rate, 0.1 min
    "H14-02": _between(0, 98),  # gravity sampling rate, s
    "H14-03": _between(1, 4, 8),  # gravity formula
    "H14-05": _between(1, 3, 9),  # gravity reference system
    "H15-01": _between(9_700_000, 9_900_000),  # departure base station, 0.1 mGal
    "H15-03": _between(9_700_000, 9_900_000),  # arrival base station, 0.1 mGal
}
_FOR_FILLER = {"H02-03": "0", "H13-06": "00"}


def revision(
    code: str, label: str, found: str, answer: str, reason: str, sure: bool = False
) -> Finding:
    """A proposal for a header item. One that is `sure` is written as accepted."""
    line, _, item = code.partition("-")
    shown = found.replace("[", "(").replace("]", ")")
    finding = proposal("header", line, item, f"Invalid {label}: ({shown})", answer, reason)
    if sure:
        finding.verdict = "Y"
    if answer == found or "[" in answer or "]" in answer:
        finding.answer, finding.sound = shown, False
        finding.reason = "the right value is not known"
    return finding


def label_of(code: str) -> str:
    """The name in words of the header item with this E77 code, such as `H12-03`."""
    return ITEM_OF_CODE[code].replace("_", " ")


def check_header_items(survey: Survey) -> list[Finding]:
    """Findings for the items of the original header that the format does not allow."""
    header = survey.cruise.header.original()
    if not header:
        return [remark("header", "header", "", "No header was found, so it is not checked", "I")]
    return [*_identity(survey, header), *_numbers(header)]


def _identity(survey: Survey, header: Header) -> Iterator[Finding]:
    fixed = "the format has only one right value"
    is_tabbed = header["Format_Acronym"].upper().endswith("77T")
    if header[RECORD_TYPE] not in ("", "1", "4"):
        yield revision("H01-01", "Record Type", header[RECORD_TYPE], "4", fixed, sure=True)
    if not header["Survey_Identifier"].strip():
        name = survey.cruise.survey_id
        yield revision("H01-02", label_of("H01-02"), "", name, "the records give it")
    acronym = "MGD77T" if is_tabbed else "MGD77"
    if header["Format_Acronym"] != acronym:
        yield revision(
            "H01-03", "Format Acronym", header["Format_Acronym"], acronym, fixed, sure=True
        )
    name, number = survey.cruise.name, survey.cruise.center_id
    # NCEI now names its files for the survey, so only a name like an id is compared.
    if (
        _DATA_CENTRE_ID.fullmatch(name)
        and name != number
        and (name != survey.cruise.survey_id or not number)
    ):
        finding = revision(
            "H01-04", label_of("H01-04"), number, name, "the file may have been renamed"
        )
        finding.sound = False
        yield finding
    for k, digit in enumerate(header["Parameters_Surveyed_Code"][:5]):
        if digit not in " 0135":
            code, label = f"H01-{k + 5:02}", f"Parameter Survey Code ({_PARAMETERS[k]})"
            is_filler = digit in "9?"
            answer = " " if is_filler else digit
            yield revision(code, label, digit, answer, "it is filler", sure=is_filler)
    if is_tabbed or header[RECORD_TYPE] == "1":
        return
    for code, right in (("H10-01", "A"), ("H10-02", FORTRAN_FORMAT)):
        found = header[ITEM_OF_CODE[code]]
        if found and found.upper().replace(" ", "") != right:
            yield revision(code, label_of(code), found, right, fixed, sure=True)


def _numbers(header: Header) -> Iterator[Finding]:
    for code, is_valid in _RULES.items():
        text = header[ITEM_OF_CODE[code]]
        value = as_number(text)
        if not text.strip() or (value is not None and is_valid(value)):
            continue
        if len(set(text.strip())) == 1 and text.strip()[0] in "90?":
            answer = _FOR_FILLER.get(code, " " * len(text))
            yield revision(code, label_of(code), text, answer, "it is filler", sure=True)
        elif (meant := _meant(code, text)) is not None and is_valid(meant):
            yield revision(
                code, label_of(code), text, f"{meant:.0f}", "its unit or form was mistaken"
            )
        else:
            yield revision(code, label_of(code), text, text, "")
    if (
        header.number("Magnetics_Ref_Field_Code") == OTHER
        and not header["Magnetics_Ref_Field"].strip()
    ):
        yield remark("header", "H13", "07", "Magnetics reference field 88 (other) is not named")


def _meant(code: str, text: str) -> float | None:
    """What an invalid item most likely stands for."""
    leading = re.match(r" *\d+(\.\d*)?", text)
    if leading is None:
        return None
    value = float(leading[0])
    if code == "H12-03":
        return 14630 if value in (800, 8000) else value * 10  # 800 fathoms a second, or whole m/s
    if code in ("H15-01", "H15-03"):
        return value * 10
    return value if code == "H13-03" else None
