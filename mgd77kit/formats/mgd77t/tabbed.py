"""MGD77T: .m77t with or without its .h77t, and the single file that GMT writes."""

import re
from functools import cache, partial
from pathlib import Path

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.cells import positions, stamps
from mgd77kit.formats.delimited import Table, parse_number, with_tabs
from mgd77kit.formats.mgd77 import fixed_layout
from mgd77kit.formats.mgd77t import tabbed_header
from mgd77kit.model import clock
from mgd77kit.model.cruise import Columns, Cruise, Decoder
from mgd77kit.model.errors import FormatError
from mgd77kit.model.fields import FIELDS
from mgd77kit.model.header import Header
from mgd77kit.storage.files import decode, plain_lines, read_bytes
from mgd77kit.storage.naming import companion, cruise_name

COLUMNS = {
    "SURVEY_ID": "id", "TIMEZONE": "tz", "DATE": "date", "TIME": "hhmm", "LAT": "lat",
    "LON": "lon", "POS_TYPE": "ptc", "NAV_QUALCO": "nqc", "BAT_TTIME": "twt",
    "CORR_DEPTH": "depth", "BAT_CPCO": "bcc", "BAT_TYPCO": "btc", "BAT_QUALCO": "bqc",
    "MAG_TOT": "mtf1", "MAG_TOT2": "mtf2", "MAG_RES": "mag", "MAG_RESSEN": "msens",
    "MAG_DICORR": "diur", "MAG_SDEPTH": "msd", "MAG_QUALCO": "mqc", "GRA_OBS": "gobs",
    "EOTVOS": "eot", "FREEAIR": "faa", "GRA_QUALCO": "gqc", "LINEID": "sln", "POINTID": "sspn",
}  # fmt: skip
_FILLER_FROM = 99990  # depth and total field at or just under 99999 stand for "unknown"
_PREAMBLE_LINES = 200
_RECORD = re.compile(r"[^\t]*\t *[-+\d.,]* *\t *(\d{8})? *\t[ \d.,]*(\t *[-+]?[\d.,]* *){2}(\t|$)")
_SIGNS = re.compile(
    rb"SURVEY_ID|MGD?77T|^[^\n]{0,40}[\t;,|]\"?\d{8}\"?[\t;,|]|^[^\t\n]*\t[^\t\n]*\t\t\t-?\d",
    re.IGNORECASE | re.MULTILINE,
)


def detect(text: bytes) -> bool:
    """Whether the start of the text has the names, the acronym or a record of MGD77T."""
    return bool(_SIGNS.search(text[:8192])) and not text.startswith(b"# Cruise")


def read(path: Path, text: bytes) -> list[Cruise]:
    """A cruise for each survey in the text, with its header from the text or a .h77t file."""
    header_text, names, body, first_line = _split(path, with_tabs(text))
    table = Table(path, body, first_line)
    position = {COLUMNS.get(name, name): k for k, name in enumerate(names) if name}
    header_text += _drop_later_headers(table, body, first_line, position)
    if b"," in body:
        table.decimal_comma = any(b"," in table.text(position[n]).tobytes() for n in ("lat", "lon"))
    ids = np.strings.lstrip(table.text(position["id"])) if "id" in position else np.array([b""])
    headers = _Headers(path, header_text)
    named = [header["Survey_Identifier"].lower().encode() for header in headers.of_file]
    parts = [table.part(rows) for rows in records.rows_of_surveys(ids, named)]
    among_several = bool(parts)
    if not parts and len(table):
        parts = [table]
    cruises = []
    for part in parts:
        _report_odd_records(part, len(names), position.get("id"))
        cruise = Cruise(cruise_name(path), len(part), path=path, format="MGD77T")
        cruise.columns, cruise.problems = Columns(_decoders(part, position)), part.problems
        cruise.header = headers.of_survey(cruise, among_several)
        cruises.append(cruise)
    return cruises


def _drop_later_headers(
    table: Table, body: bytes, first_line: int, position: dict[str, int]
) -> str:
    """Take the header rows and rows of names out of the table, and return the header rows.

    Files joined end to end repeat the row of names, and may bring a header each.
    """
    if b"SURVEY_ID" in body:
        table.keep(table.text(position.get("id", 0)) != b"SURVEY_ID")
    if b"77T" not in body and b"MGD77" not in body:
        return ""
    is_header = np.isin(table.text(1), (b"MGD77T", b"MG77T", b"MGD77"))
    lines, numbers = body.split(b"\n"), table.lines[is_header] - first_line
    table.keep(~is_header)
    return "".join("\n" + decode(lines[number]) for number in numbers)


def _split(path: Path, text: bytes) -> tuple[str, list[str], bytes, int]:
    """The header rows, the column names, the records, and the line on which those start."""
    lines = text.split(b"\n", _PREAMBLE_LINES)[:_PREAMBLE_LINES]
    names, header_rows, first = list(COLUMNS), [], None
    for number, line in enumerate(map(decode, lines)):
        cells = [cell.strip().lstrip("#").strip().upper() for cell in line.split("\t")]
        if {"LAT", "LON"} <= set(cells):
            names, first = cells, number + 1
            break
        if tabbed_header.is_header_row(line):
            header_rows.append(line)
        elif _RECORD.match(line) and re.search(r"\d", "".join(cells[2:6])):
            # Lines just above it that look like records are damaged ones, not a title.
            while number and _is_damaged_record(decode(lines[number - 1]), cells[0]):
                number -= 1
            first = number
            break
        elif header_rows:
            header_rows.append(line)
    if first is None and not header_rows:
        raise FormatError(
            f"{path}: not an MGD77T cruise: found no records, nor LAT and LON columns"
        )
    first = len(lines) if first is None else first
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise FormatError(f"{path}, line {first}: the column {twice[0]} is named twice")
    start = sum(len(line) + 1 for line in lines[:first])
    return "\n".join(header_rows), names, text[start:], first + 1


def _is_damaged_record(line: str, survey: str) -> bool:
    return line.upper().startswith(survey + "\t") and not tabbed_header.is_header_row(line)


def _report_odd_records(table: Table, expected: int, id_column: int | None) -> None:
    surplus = np.zeros(len(table), bool)
    for column in range(expected, min(int(table.widths.max(initial=0)), expected + 30)):
        surplus |= table.text(column) != b""
    table.report(surplus, f"the record has more than {expected} fields; the rest are ignored")
    table.report(table.widths < min(6, expected), "the record ends before its position")
    if id_column is None:
        return
    ids = table.text(id_column)
    if (ids != ids[0]).any():
        ids = np.strings.lower(np.strings.lstrip(ids))
        odd = ids != np.sort(ids)[len(ids) // 2]
        table.report(odd, f"the survey id {decode(ids[odd.argmax()])!r} is not that of the rest")


def _decoders(table: Table, position: dict[str, int]) -> dict[str, np.ndarray | Decoder]:
    @cache
    def number(name: str) -> np.ndarray:
        if name not in position:
            return np.full(len(table), np.nan)
        if name == "hhmm":
            values = stamps.hhmm(table, position[name])
        elif name in ("lon", "lat"):
            values = positions.degrees(table, position[name], name)
        else:
            values = table.numbers(position[name], name)
        slot = fixed_layout.NUMBERS.get(name)
        if slot and not slot.keeps_nines:
            digits = slot.width - 1 if slot.signed else slot.width
            nines = (10**digits - 1) / slot.divisor
            values[np.abs(values) == nines] = np.nan
        if name in ("depth", "mtf1", "mtf2"):
            values[(values >= _FILLER_FROM) & (values < 100_000)] = np.nan
        return values

    def recorded() -> clock.Calendar:
        return records.without_nines(clock.split_stamp(number("date"), number("hhmm")))

    def text(column: int) -> np.ndarray:
        return np.strings.lstrip(table.text(column))

    def unknown(column: int) -> np.ndarray:
        cells = text(column)
        numeric = not any(np.isinf(parse_number(x, table.decimal_comma)) for x in np.unique(cells))
        return table.numbers(column, "") if numeric else cells

    columns = records.time_columns(recorded, partial(number, "tz"))
    columns["drt"] = np.full(len(table), float(fixed_layout.RECORD))
    for name, column in position.items():
        if name in FIELDS:
            is_text = FIELDS[name].kind == "text"
            columns[name] = partial(text, column) if is_text else partial(number, name)
        elif name not in ("date", "hhmm"):
            extra = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")
            taken = extra in FIELDS or extra in columns or not extra[:1].isalpha()
            columns[f"column{column + 1}" if taken else extra] = partial(unknown, column)
            if {*COLUMNS.values()} - {*position}:
                what = f"{name} is not an MGD77T column name, so it is kept as an extra column"
                table.problems.append(f"{table.path}: {what}")
    return columns


class _Headers:
    """The headers in the file itself, or in the .h77t named after the file or the survey."""

    def __init__(self, path: Path, own_rows: str) -> None:
        self.path = path
        self.source = path if own_rows else companion(path, cruise_name(path), ".h77t")
        self.of_file = tabbed_header.parse(own_rows, True) if own_rows else self._read(self.source)

    @staticmethod
    def _read(file: Path | None) -> list[Header]:
        if file is None:
            return []
        return tabbed_header.parse(decode(with_tabs(plain_lines(read_bytes(file)))))

    def of_survey(self, cruise: Cruise, among_several: bool) -> Header:
        survey, source, headers = cruise.survey_id, self.source, self.of_file
        named = [each for each in headers if each["Survey_Identifier"].lower() == survey.lower()]
        if not named and (source is None or among_several):
            source = companion(self.path, survey, ".h77t")
            headers = self._read(source)
        if source and source != self.path:
            cruise.files = (source,)
        if named or source is None:
            return named[0] if named else Header()
        if not headers:
            cruise.problems.append(f"{source}: holds no MGD77T header; going on without one")
            return Header()
        other = headers[0]["Survey_Identifier"]
        if not (
            survey.lower().startswith(other.lower()) or other.lower().startswith(survey.lower())
        ):
            cruise.problems.append(f"{source}: the header is for {other}, the records for {survey}")
        return headers[0]


def render(cruise: Cruise) -> tuple[bytes, list[str]]:
    """The data file with its row of names, and a message for each column that it cannot hold."""
    stamps = records.recorded_stamps(cruise)
    clock_parts = {"date": stamps.date, "hhmm": stamps.hhmm}
    for name in clock_parts:
        clock_parts[name] = np.where(
            np.isnan(clock_parts[name]), cruise[f"src_{name}"], clock_parts[name]
        )
    cells = []
    for name in COLUMNS.values():
        values = clock_parts[name] if name in clock_parts else _without_nines(cruise[name], name)
        cells.append(records.cells(values, whole_digits=4 if name == "hhmm" else 1))
    rows = ["\t".join(COLUMNS), *("\t".join(row).rstrip("\t") for row in zip(*cells, strict=True))]
    losses = [f"{name}: left out, as MGD77T has no such column" for name in cruise.extra_names]
    return ("\n".join(rows) + "\n").encode(), losses


def _without_nines(values: np.ndarray, name: str) -> np.ndarray:
    """Return the column with nothing where fixed width has nines for "unspecified"."""
    if name in ("sln", "sspn"):
        return np.where(values == b"9" * fixed_layout.TEXTS[name].width, b"", values)
    if FIELDS[name].kind == "code" and name != "tz":
        return np.where(values == (99 if name == "bcc" else 9), np.nan, values)
    return values
