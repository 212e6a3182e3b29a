"""What each line of a table would do, for the page to work out with any choice of them."""

from dataclasses import asdict

from mgd77kit.errata import checksums, directives, matching, wording
from mgd77kit.errata.apply import NAV_BITS
from mgd77kit.errata.table import HeaderLine, Table
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.fields import FIELD_OF_LETTER, FLAG_BIT
from mgd77kit.model.header import ITEM_OF_CODE, as_number
from mgd77kit.reports.decisions import is_decision

_FIXES = {"02": "scale", "03": "offset"}
_SPECIAL_FIXES = {
    ("twt", "13"): "unwrap", ("depth", "14"): "carter", ("mag", "07"): "igrf",
    ("faa", "06"): "gobs", ("faa", "15"): "gobs and eot", ("faa", "16"): "formula",
}  # fmt: skip


def lines_of(cruise: Cruise, table: Table) -> dict[str, object]:
    """Return the table's text, its lines that take a decision, and where new ones are to go."""
    text, records = table.text.split("\n"), table.record_lines
    rows = matching.by_number(records, cruise).tolist()
    letters = {letter: FLAG_BIT[name] for letter, name in FIELD_OF_LETTER.items()}
    return {
        "text": text,
        "cruise": table.cruise,
        "statusLine": table.status_line,
        "endOfHeader": end_of_header(table),
        "header": [_header_line(cruise, table, line) for line in table.header_lines],
        "records": [
            [
                line.line,
                line.flag,
                row,
                line.nav,
                line.val,
                line.grad,
                _refusal(wording.record_complaint(table, line, cruise, row)),
            ]
            for line, row in zip(records, rows, strict=True)
        ],
        "navBits": NAV_BITS,
        "letterBits": letters,
        "steps": checksums.STEPS,
    }


def end_of_header(table: Table) -> int:
    """Return the line after which new header lines go. GMT wants them before the record lines."""
    if table.header_lines:
        return table.header_lines[-1].line
    text = table.text.split("\n")
    marks = [n for n, line in enumerate(text) if line.strip().lower().startswith("# errata: data")]
    firsts = [line.line - 1 for line in table.record_lines[:1]]
    return max(min([*marks, *firsts, len(table.text.rstrip().split("\n"))]), 1)


def _header_line(cruise: Cruise, table: Table, line: HeaderLine) -> dict[str, object]:
    entry: dict[str, object] = {"line": line.line, "flag": line.flag, "field": line.field}
    if not is_decision(line):
        return entry | {"type": "remark"}
    entry |= {"type": "none", "isTyped": wording.is_typed(table, line)}
    if complaint := wording.header_complaints(table, [line], cruise).get(line):
        return entry | {"refusal": _refusal(complaint)}
    if wording.is_item(line):
        return entry | {"type": "item", "item": _item_of(line)}
    if line.field not in cruise.columns:
        return entry | {"refusal": f"the cruise has no column {line.field}"}
    if repair := directives.repair_of(line):
        return entry | {"type": "repair"} | asdict(repair)
    if line.code in wording.RANGE_CODES and (ends := directives.range_of(line.answer or "")):
        return entry | {"type": "range", "first": ends[0] - 1, "last": ends[1] - 1}
    fix = _FIXES.get(line.code) or _SPECIAL_FIXES.get((line.field, line.code))
    number = as_number((line.answer or "").replace("\N{MINUS SIGN}", "-"))
    needs_number = line.code in wording.NUMBER_CODES
    if not fix or (needs_number and (number is None or (not number and fix != "offset"))):
        return entry | {"refusal": "it is no correction that E77 defines"}
    sensor = 2 if "mtf2" in line.text else 1
    return entry | {"type": "fix", "fix": fix, "number": number, "sensor": sensor}


def _refusal(complaint: wording.Complaint | None) -> str:
    """Return why `manage` would stop at a line if it were accepted, or nothing."""
    return complaint.words if complaint and complaint.stops else ""


def _item_of(line: HeaderLine) -> str:
    """Several codes revise parts of one item: the digits of line 1, and the ten-degree squares."""
    return ITEM_OF_CODE.get(f"{line.field}-{line.code}", line.field)


def fixes_in(table: Table) -> set[str]:
    """Return which recomputations the table proposes, so that the page gets what they need."""
    named = ((line.field, line.code) for line in table.header_lines if is_decision(line))
    return {_SPECIAL_FIXES[each] for each in named if each in _SPECIAL_FIXES}


def columns_named(cruise: Cruise, table: Table) -> set[str]:
    """Return the columns that some line of the table could flag or correct."""
    letters = {letter for line in table.record_lines for letter in line.val + line.grad}
    names = {line.field for line in table.header_lines if is_decision(line)}
    return (names | {FIELD_OF_LETTER[letter] for letter in letters}) & set(cruise.columns)
