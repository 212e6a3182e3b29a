"""The comments by which a correction table names the observatory files that it was made with.

Its magnetic corrections are right only for values from which the same variation is removed.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path, PureWindowsPath

from mgd77kit.columns.correction_table import CorrectionTable
from mgd77kit.columns.observatory import CORRECTED, Observatories, ObservatoryFiles
from mgd77kit.model import messages
from mgd77kit.model.errors import FormatError, printable
from mgd77kit.storage import bundles
from mgd77kit.storage.files import read_text

# A spreadsheet may quote a comment, part its words and pad its line.
_CHECKSUM = re.compile(r"(?i)observatory\W+checksum\W+([0-9a-f]{8})")
_FILE = re.compile(r'(?im)^[ "]*#\W*observatory\W+file:[ \t,;"]*(.*?)[ \t,;"]*$')
_FROM_LEVEL = re.compile(r"(?i)corrections\W+from\W+mgd77kit\W+level")


def heading_of(observatories: Observatories | None, fields: Iterable[str]) -> list[str]:
    """Return the comment lines for a table of these fields; none if no observatory bears on it."""
    if observatories is None or not set(CORRECTED) & set(fields):
        return []
    lines = [
        f"# The magnetic rows hold once the daily variation at {observatories.codes} is removed.",
        "# list -L removes it too, from the files below or those of --observatory. GMT does not.",
        f"# Observatory checksum: {observatories.checksum}",
        *(f"# Observatory file: {path.absolute()}" for path in observatories.files),
    ]
    return list(map(printable, lines))


def observatories_for(
    given: ObservatoryFiles,
    columns: Sequence[str],
    table: Path | None = None,
    rows: CorrectionTable | None = None,
) -> Observatories | None:
    """Return the observatories that are given, or else those that the table needs for `columns`."""
    observatories = Observatories.of(given)
    if observatories and not {"diurnal", *CORRECTED} & set(columns):
        messages.warn(f"--observatory has no effect, as -F names none of {', '.join(CORRECTED)}")
    if not (table and rows and set(CORRECTED) & set(columns)):
        return observatories
    text = read_text(table)
    has_magnetic_rows = any(x.column in CORRECTED for each in rows.values() for x in each.values())
    if checksum := _CHECKSUM.search(text):
        observatories = observatories or Observatories.of(_files_in(text, table))
        if observatories and observatories.checksum != checksum[1].lower():
            messages.warn(
                f"{table} was made with other observatory records than these, so its magnetic "
                "rows may not fit; level again with these files"
            )
    elif observatories and has_magnetic_rows and _FROM_LEVEL.search(text):
        messages.warn(
            f"{table} was made without --observatory, so its magnetic rows already allow for "
            "some of the daily variation; level again with --observatory"
        )
    return observatories


def _files_in(text: str, table: Path) -> list[Path]:
    """Return the files that the table names, where they were or else beside it."""
    files = []
    for name in _FILE.findall(text) or ["its observatory's files"]:
        places = Path(name), table.parent / PureWindowsPath(name).name  # which knows / too
        found = [path for path in places if path.is_file() or bundles.holder(path)]
        if not found:
            raise FormatError(
                f"{table}: its magnetic rows hold only with the daily variation from "
                f"{printable(name)}, which cannot be found; name the files with --observatory"
            )
        files.append(found[0])
    return files
