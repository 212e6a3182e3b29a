"""The text of an E77 table, in the dialect of Chandler and Wessel's published tables."""

import hashlib
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from mgd77kit.model.errors import ErrataError
from mgd77kit.model.repairs import DIRECTIVE
from mgd77kit.storage.files import read_text

UNKNOWN_VERSION = "00000000"
TITLE = re.compile(
    r"Cruise\s+(\S+)\s+ID\s+(.*?)\s*MGD77\s+FILE\s+VERSION:\s*(.*?)\s*N_RECS:\s*(\d{1,12})\b"
)
_STATUS = re.compile(r"(\S)\s+Errata table verification status", re.IGNORECASE)
_HEADER_LINE = re.compile(r"(\S)-([EWI])-(\S+?)-([A-Za-z]\w*)-(\d\d(?:-\d\d)?):\s?(.*)")
_GROUPS = r"(0|[A-F]+)-(0|[A-X]+)-(0|[A-X]+)"
_RECORD_LINE = re.compile(rf"(\S)\s+(\S+)\s+(\S+)\s+(\d{{1,12}})\s+{_GROUPS}(?:\s+(.*))?")
_UNFLAGGED_RECORD_LINE = re.compile(rf"\S\S+\s+\S+\s+\d+\s+{_GROUPS}(\s|$)")
_ANSWER = re.compile(r"(.*?) ?\[([^\[\]]*)\]")
_CHECKSUM = "# Checksum when written: "
_FOLLOWS = "# Follows corrections: "
VALUES = "# Values of "  # how the lines of `Table.remembered` begin
_MEMORY_HEADING = "# Checksums of the values that this table was made for"
_MEMORY_LINE = re.compile(rf"{VALUES}(\w+(?: by \d+: [0-9a-f]+|:(?: [-\d]+=[0-9a-f]+)+))")
NEEDS_A_PERSON = "Needs a person: "  # how a comment with an open question begins
AUTOMATIC_REVIEWER = "mgd77kit automatic review"
BY_HAND = "By hand: "  # how the lines that the review page adds begin


class HeaderLine(NamedTuple):
    """A finding about the header, a whole column, or a range of records."""

    flag: str  # Y apply, N reject, ? undecided
    kind: str  # E error, W warning, I information
    field: str  # a column, `nav`, or H and a header line's number
    code: str
    text: str
    answer: str | None = None
    line: int = 0


class RecordLine(NamedTuple):
    """Findings about one record. Each group is its letters, or empty."""

    flag: str
    stamp: str  # UTC, NaN, or km along an untimed track
    record: int  # counted from 1
    nav: str
    val: str
    grad: str
    text: str
    line: int = 0


@dataclass
class Table:
    """An errata table. It fits the one version of a cruise that its first four fields name."""

    cruise: str
    survey: str
    version: str  # the creation date in the cruise's header, yyyymmdd
    size: int
    verified: bool = False
    verified_by: str = ""
    comments: list[str] = field(default_factory=list)  # written under the title
    header_lines: list[HeaderLine] = field(default_factory=list)
    record_lines: list[RecordLine] = field(default_factory=list)
    source: str = "the errata table"  # how messages name it
    status_line: int = 0
    examined_by: str = ""  # the program that wrote it: GMT, mgd77kit, or empty for neither
    follows: str = ""  # the mark of the corrections that were in the values already
    sealed: int | None = None  # its decisions as mgd77kit left them; None if they are not known
    text: str = field(default="", repr=False, compare=False)  # that it was read from, if any
    remembered: list[str] = field(default_factory=list, repr=False)  # see errata/memory.py

    def seal(self) -> None:
        """Note the decisions as they stand, so that any later change to them shows."""
        self.sealed = self._decisions()

    @property
    def is_edited(self) -> bool:
        """Whether mgd77kit wrote the table, and someone has changed it since."""
        is_ours = self.examined_by == "mgd77kit" or self.verified_by == AUTOMATIC_REVIEWER
        return is_ours and self.sealed != self._decisions()

    def _decisions(self) -> int:
        lines = [
            (line.flag, line.field, line.code, line.answer, DIRECTIVE.findall(line.text))
            for line in self.header_lines
        ]
        records = [line[:6] for line in self.record_lines]
        return zlib.crc32(repr((self.verified, self.verified_by, lines, records)).encode())


def read_table(path: Path) -> Table:
    return parse(read_text(path), str(path))


def parse(text: str, source: str) -> Table:
    """Raises `ErrataError`, naming the line, rather than pass over anything it cannot read."""
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines:
        raise ErrataError(f"{source}, line 1: the file is empty")
    titles = (TITLE.search(line[:500]) for _, line in lines[:20])
    at, title = next(((k, found) for k, found in enumerate(titles) if found), (0, None))
    if title is None:
        raise ErrataError(
            f"{source}, line 1: not an E77 table, which begins "
            "'# Cruise <id> ID <survey> MGD77 FILE VERSION: <yyyymmdd> N_RECS: <count>'"
        )
    version = title[3].replace(" ", "0")
    table = Table(title[1], title[2], version, int(title[4]), source=source, text=text)
    for number, line in lines[:at] + lines[at + 1 :]:
        _parse_line(table, number, _without_quotes(line))
    if is_unedited(text):
        table.seal()
    return table


def _without_quotes(line: str) -> str:
    """A spreadsheet puts quotes round the cells that hold a comma."""
    if '"' not in line:
        return line
    return re.sub(r'(^|\t)"((?:[^"]|"")*)"(?=\t|$)', r"\1\2", line).strip()


def _parse_line(table: Table, number: int, line: str) -> None:
    where = f"{table.source}, line {number}"
    named = table.cruise
    if found := _RECORD_LINE.fullmatch(line):
        flag, named, stamp, record, *groups, text = found.groups("")
        nav, val, grad = (group.strip("0") for group in groups)
        entry = RecordLine(flag.upper(), stamp, int(record), nav, val, grad, text, number)
        table.record_lines.append(entry)
    elif line.startswith("#"):
        if line.lower().startswith("# verified by:"):
            table.verified_by = line.partition(":")[2].strip()
        elif line.startswith("# Examined:"):
            table.examined_by = "mgd77kit" if "with mgd77kit" in line else "GMT"
            table.comments.append(line.removeprefix("# "))
        elif line.startswith(_FOLLOWS):
            table.follows = line.removeprefix(_FOLLOWS).strip()
        elif line.startswith(f"# {NEEDS_A_PERSON}"):
            table.comments.append(line.removeprefix("# "))
        elif found := _MEMORY_LINE.fullmatch(_words(line)):
            table.remembered.append(found[1])
    elif found := _HEADER_LINE.fullmatch(line):
        flag, kind, named, name, code, text = found.groups()
        name = name.upper() if re.fullmatch(r"[Hh]\d\d", name) else name.lower()
        answered = _ANSWER.fullmatch(text)
        text, answer = answered.groups() if answered else (text, None)
        table.header_lines.append(HeaderLine(flag.upper(), kind, name, code, text, answer, number))
    elif found := _STATUS.match(line):
        table.verified, table.status_line = found[1].upper() == "Y", number
    elif _UNFLAGGED_RECORD_LINE.match(line):
        raise ErrataError(
            f"{where}: the record has no Y, N or ? before it. Tables of 2007 and earlier look so, "
            "and their codes mean other things; make a new one with `mgd77kit sniff -De`"
        )
    else:
        raise ErrataError(f"{where}: cannot read {line[:80]!r}; mend the line or put # before it")
    if named.lower() != table.cruise.lower() and named != table.cruise.lstrip("0"):
        raise ErrataError(
            f"{where}: this line is for cruise {named}, and the table for {table.cruise}; "
            "correct the id if the line belongs here"
        )


def token(name: str) -> str:
    """A name as one word, as the lines of a table need it."""
    return re.sub(r"\s+", "_", name.strip()) or "unknown"


def render(table: Table) -> str:
    name = table.cruise
    lines = [
        f"# Cruise {name} ID {table.survey} MGD77 FILE VERSION: {table.version} "
        f"N_RECS: {table.size}",
        *(f"# {comment}" for comment in table.comments),
        f"{'Y' if table.verified else 'N'} Errata table verification status",
        "# To review: begin each line with Y (apply) or N (reject), then set the status to Y.",
        f"# Verified by: {table.verified_by}".rstrip(),
        "# Comments:",
        "# Errata: Header",
    ]
    if table.follows:
        lines.insert(1 + len(table.comments), _FOLLOWS + table.follows)
    lines += [header_text(name, line) for line in table.header_lines]
    lines += [*memory_lines(table.remembered), "# Errata: Data"]
    lines += [record_text(name, line) for line in table.record_lines]
    lines = [line.replace("\n", " ").replace("\r", " ") for line in lines]
    if not table.is_edited:  # or a person's work would pass for mgd77kit's, and be replaced
        lines.insert(1 + len(table.comments), _CHECKSUM + _digest(map(_words, lines)))
    return "\n".join(lines) + "\n"


def header_text(cruise: str, line: HeaderLine) -> str:
    flag, kind, column, code, text, answer, _ = line
    ending = "" if answer is None else f" [{answer}]"
    return f"{flag}-{kind}-{cruise}-{column}-{code}: {text}{ending}"


def record_text(cruise: str, line: RecordLine) -> str:
    flag, stamp, record, nav, val, grad, text, _ = line
    return f"{flag}\t{cruise}\t{stamp}\t{record}\t{nav or 0}-{val or 0}-{grad or 0}\t {text}"


def with_comments(lines: list[str], comments: list[str], source: str) -> Table:
    """Return the table in these lines, with more comments before its record lines.

    GMT takes a comment among those for a record of another cruise.
    """
    starts = (k for k, line in enumerate(lines) if _starts_records(_without_quotes(line.strip())))
    at = next(starts, len(lines))
    return parse("\n".join([*lines[:at], *comments, *lines[at:], ""]), source)


def _starts_records(line: str) -> bool:
    return line.lower().startswith("# errata: data") or bool(_RECORD_LINE.match(line))


def is_status(line: str) -> bool:
    """Whether this is the line that says if the table is verified."""
    return bool(_STATUS.match(_words(line)))


def memory_lines(remembered: list[str]) -> list[str]:
    """Return the comments that hold a table's `remembered`."""
    return [_MEMORY_HEADING, *(VALUES + words for words in remembered)] if remembered else []


def is_memory(line: str) -> bool:
    """Whether this is one of `memory_lines`."""
    return "#" in line and bool(
        _words(line) == _MEMORY_HEADING or _MEMORY_LINE.fullmatch(_words(line))
    )


def is_unedited(text: str) -> bool:
    """Whether this is a table as mgd77kit wrote it, so that it holds nobody's work."""
    lines = [line.rstrip() for line in text.split("\n") if line.strip()]
    sums = [_words(line) for line in lines if _CHECKSUM in line]
    others = [line for line in lines if _CHECKSUM not in line]
    if len(sums) != 1:
        return False
    # Earlier releases took the sum of the lines with their blanks and quotes.
    return sums[0].removeprefix(_CHECKSUM) in (_digest(map(_words, others)), _digest(others))


def holds_a_review(text: str) -> bool:
    """Whether a person has written, edited or signed this table."""
    is_signed = "\nY Errata table" in text and AUTOMATIC_REVIEWER not in text
    return bool(text.strip()) and (is_signed or not is_unedited(text))


def _words(line: str) -> str:
    """Return the line without what an editor or a spreadsheet changes on its own."""
    return " ".join(line.replace('"', "").split())


def _digest(lines: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:12]
