"""The note in a header which says that errata have been made part of the values."""

import hashlib
import re
import textwrap

from mgd77kit.model.header import ITEMS, Header

_LINES = [name for name in ITEMS if name.startswith("Additional_Documentation")]
_WIDTH = ITEMS[_LINES[0]].width
_NOTE = re.compile(r"Corrected by mgd77kit on \d{8} from version (\S{1,8}):")


def add_note(header: Header, today: str, version: str, what: str) -> None:
    """Write the note after the header's documentation. Dates are yyyymmdd.

    Where no lines are free the note goes first, so that a fixed-width header cannot lose it.
    """
    words = f"Corrected by mgd77kit on {today} from version {version}: {what}."
    note = textwrap.wrap(words, _WIDTH - 1)
    lines = [header[name] for name in _LINES]
    while lines and not lines[-1].strip():
        lines.pop()
    if len(lines) + len(note) > len(_LINES):
        lines = textwrap.wrap(_documentation(header), _WIDTH)
    lines = lines + note if len(lines) + len(note) <= len(_LINES) else note + lines
    last = len(_LINES) - 1
    lines = [*lines[:last], " ".join(lines[last:])]  # MGD77T and MGD77+ let the last run on
    header.items |= dict.fromkeys(_LINES, "") | dict(zip(_LINES, lines, strict=False))


def corrected_versions(header: Header) -> list[str]:
    """Return the creation dates of the earlier versions whose errata are in the values."""
    return _NOTE.findall(_documentation(header))


def mark_of(header: Header) -> str:
    """Return a few characters that change with each correction, or nothing if there was none."""
    notes = [found[0] for found in _NOTE.finditer(_documentation(header))]
    return hashlib.sha256("".join(sorted(notes)).encode()).hexdigest()[:8] if notes else ""


def _documentation(header: Header) -> str:
    return " ".join("".join(header[name].ljust(_WIDTH) for name in _LINES).split())
