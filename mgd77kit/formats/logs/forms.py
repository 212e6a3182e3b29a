"""What kind of instrument wrote a log, by the look of its lines and the names of its columns."""

import re
from collections import Counter
from typing import Literal

import numpy as np

from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.model.errors import printable
from mgd77kit.storage.files import decode

Form = Literal["DgS", "RGS", "BGM-3", "SeaSpy", "G-882", "Knudsen", "NMEA", "Lamont", "columns"]
_NUMBER = rb"\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*"
# In the order in which they are tried, since two of them begin with a $ as NMEA does.
_LOOKS: dict[Form, re.Pattern[bytes]] = {
    "DgS": re.compile(rb"^(?:%b,){19}\s*\d{4},(?:\s*\d\d?,){4}%b," % (_NUMBER, _NUMBER)),
    "RGS": re.compile(rb"^(?:[-\d.]+ +){5}\S+ +\S+ +GPS: "),
    "BGM-3": re.compile(rb"^[^:]*\d\d:\d{6} \d\d"),
    "SeaSpy": re.compile(rb"(?:^| )F: ?\d+\.\d+ +S:"),
    "G-882": re.compile(rb"^\$ ?\d{5,6}\.\d+(?:,|$)"),
    "Knudsen": re.compile(rb"\$PKEL99,|(?:^|,)[\d.]+ ?kHz,"),
    "NMEA": re.compile(rb"\$[A-Z][A-Z\d]{2,}[,*]"),
    "Lamont": re.compile(rb"^[NS]\s+\d+\s+[\d.]+\s+[EW]\s"),
}
_QUOTED_NUMBER = re.compile(rb'"( *[-+]?\d[\d.]*(?:,[\d.]+){1,2})"')
_SENTENCE = re.compile(rb"\$([A-Z][A-Z\d]{2,})[,*]")
_OF_STAMP = re.compile(
    r"(?i)^(iso_?|utc_?|log ?|local[_ ]?)?(date|time|date[_ ]?time|timestamp|utc)\b"
)
_MOST_NAMED = 12  # sentences or columns in a message


def form_of(lines: Lines) -> Form:
    """Return the form that most of the lines have."""
    sample = lines.sample()
    for form, look in _LOOKS.items():
        texts = map(as_sent, sample) if form in ("DgS", "Knudsen") else sample
        if 2 * sum(bool(look.search(text)) for text in texts) > len(sample):
            return form
    return "columns"


def delimiter_of(text: bytes) -> str:
    """Return what parts cells that were sent with commas. Each cell may have a decimal comma."""
    others = (mark for mark in ";\t" if text.count(mark.encode()) > text.count(b",") / 2)
    return next(others, ",")


def as_sent(text: bytes) -> bytes:
    """Return a line as its instrument wrote it, before a spreadsheet saved it again."""
    text, delimiter = text.replace("\u2212".encode(), b"-"), delimiter_of(text).encode()
    if delimiter != b",":
        return text.replace(b'"', b"").replace(b",", b".").replace(delimiter, b",")
    return _QUOTED_NUMBER.sub(lambda x: x[1].replace(b",", b""), text).replace(b'"', b"")


def sentences_in(lines: Lines) -> list[str]:
    """Return the names of the NMEA sentences, such as GPGGA, the commonest first."""
    counts = Counter(_SENTENCE.findall(lines.block[: 2**18]))
    return [name.decode() for name, _ in counts.most_common()]


def column_names(opening: Lines) -> tuple[list[str], list[str]]:
    """Return the names of the stamp, and of the cells after it, from the title above the records.

    It is the last line there that begins with a name for the time, as in R2R's and GeoCSV files.
    """
    timed = np.flatnonzero(np.isfinite(opening.time))
    end = opening.block.rfind(b"\n", 0, opening.starts[timed[0]]) + 1 if timed.size else 0
    for line in reversed(decode(opening.block[:end]).split("\n")):
        text = re.sub(r'^[#/\s"]*(field_\w+:)?', "", line).rstrip('\t;," ')
        mark = next((mark for mark in "\t;," if mark in text), None)
        # What is in brackets belongs to the name before it.
        between = re.escape(mark) if mark else r"\s+(?![\s(\[])"
        names = [name.strip(' "') for name in re.split(rf"{between}(?![^(\[]*[)\]])", text)]
        if len(names) > 1 and _OF_STAMP.match(names[0]):
            count = 2 if _OF_STAMP.match(names[1]) else 1
            return names[:count], names[count:]
    return [], []


def column_named(lines: Lines, pattern: str) -> int:
    """Return the first cell, from 1, whose name has this pattern in any case; or 0."""
    return next((k for k, name in enumerate(lines.names, 1) if re.search(pattern, name, re.I)), 0)


def contents(lines: Lines) -> str:
    """Return what the lines hold, such as "the sentences GPGSA, GPVTG"."""
    form = form_of(lines)
    if form == "NMEA":
        return f"the sentences {_listed(sentences_in(lines))}"
    if form != "columns":
        return f"{form} records"
    if lines.names:
        return f"the columns {_listed([f'{k} {name}' for k, name in enumerate(lines.names, 1)])}"
    row = len(lines) // 2
    return f"columns with no names, such as {lines.quote(lines.starts[row], lines.ends[row])}"


def _listed(names: list[str]) -> str:
    return printable(", ".join(names[:_MOST_NAMED]) + " and more" * (len(names) > _MOST_NAMED))
