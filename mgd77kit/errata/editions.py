"""Comparing the tables that people have saved for one cruise: which is later, and what it lacks."""

import re
import zlib
from contextlib import suppress
from datetime import UTC, datetime

from mgd77kit.errata import table as e77
from mgd77kit.model.errors import ErrataError
from mgd77kit.model.repairs import DIRECTIVE

# The review page writes this line; see `withTimeOfSaving` in reports/assets/saving.js.
_SAVED = re.compile(r"^# Saved: (\S+Z) checksum ([0-9a-f]{8})\s*$", re.MULTILINE)


def time_of_saving(text: str) -> float | None:
    """Return when the review page saved this very text, in s since 1970, or else None.

    Unlike the time of a file, this survives copying.
    """
    found = _SAVED.search(text)
    if found:
        with suppress(ValueError):
            if _checksum(text) == int(found[2], 16):
                return datetime.fromisoformat(found[1]).timestamp()
    return None


def with_time_of_saving(text: str) -> str:
    """Return the text with the present time under its first line, in place of any earlier one."""
    first, *rest = (line for line in text.split("\n") if not _SAVED.match(line))
    now = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    return "\n".join([first, f"# Saved: {now} checksum {_checksum(text):08x}", *rest])


def _checksum(text: str) -> int:
    letters = re.sub(r"[^!-~]", "", _SAVED.sub("", text))  # which no editor changes unasked
    return zlib.adler32(letters.encode())


def edits_lacking(later: str, earlier: str) -> int:
    """Return how many accepted lines of the `earlier` text the `later` has under no flag at all."""
    try:
        known = _edits(e77.parse(later, "")).keys()
        flags = _edits(e77.parse(earlier, ""))
    except ErrataError:  # which is reported where the table is used
        return 0
    return sum(is_accepted for edit, is_accepted in flags.items() if edit not in known)


def _edits(table: e77.Table) -> dict[object, bool]:
    """Return what each line would do, whatever its words, and whether it is accepted."""
    lines: list[tuple[object, str]] = [
        ((x.field, x.code, x.answer, *DIRECTIVE.findall(x.text)), x.flag)
        for x in table.header_lines
        if x.kind == "E" and x.answer is not None
    ]
    lines += [((x.record, x.nav, x.val, x.grad), x.flag) for x in table.record_lines]
    accepted = {edit for edit, flag in lines if flag == "Y"}
    return {edit: edit in accepted for edit, _ in lines}
