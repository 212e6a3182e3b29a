"""One row of CSV for each cruise: counts, regression figures and a verdict."""

import csv
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from mgd77kit.formats.tables.text import csv_cell
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.output.to_text import fields_in_question, tally
from mgd77kit.sniffer.survey import Survey
from mgd77kit.storage.files import locked, read_text

Row = dict[str, str]
_FIELDS = ("depth", "mag", "faa")
_FITS = {
    "depth_grid": ("regression", "depth"), "faa_grid": ("regression", "faa"),
    "mag_recomputed": ("recomputed", "mag"), "faa_recomputed": ("recomputed", "faa"),
}  # fmt: skip
_FIGURES = ("slope", "intercept", "r", "rms")
_TEXTS = ("cruise", "survey", "path", "verdict", "fixes", "problem", "settings", "needs_person")
COLUMNS = (
    *_TEXTS[:4], "records", "errors", "warnings", "records_affected", "bad_fixes", "bad_times",
    *(f"{name}_{what}" for name in _FIELDS for what in ("values", "bad")),
    *(f"{fit}_{figure}" for fit in _FITS for figure in _FIGURES),
    *_TEXTS[4:],
)  # fmt: skip


def row_of(survey: Survey, findings: list[Finding], settings_key: str) -> Row:
    cruise, errors = survey.cruise, [finding for finding in findings if finding.is_error]

    def blamed(*names: str) -> np.ndarray:
        mask = np.zeros(survey.size, bool)
        for finding in errors:
            mask[finding.records] |= finding.field in names
        return mask

    kinds, warnings, affected = tally(findings)
    fixes = [f for f in errors if f.answer and not f.records.size and not f.field.startswith("H")]
    row: dict[str, object] = {
        "cruise": cruise.name,
        "survey": cruise.survey_id,
        "path": cruise.path,
        "verdict": "errors" if kinds else "warnings" if warnings else "clean",
        "records": cruise.size,
        "errors": kinds,
        "warnings": warnings,
        "records_affected": affected,
        "bad_fixes": blamed("nav", "lon", "lat").sum(),
        "bad_times": blamed("time").sum(),
        "fixes": "; ".join(f"{f.verdict} {f.field}-{f.code} [{f.answer}]" for f in fixes),
        "settings": settings_key,
        "needs_person": " ".join(fields_in_question(findings)),
    }
    for name in _FIELDS:
        known = np.isfinite(cruise[name])
        row |= {f"{name}_values": known.sum(), f"{name}_bad": (known & blamed(name)).sum()}
    for fit, source in _FITS.items():
        found = next((f.evidence for f in findings if (f.check, f.field) == source), {})
        row |= {f"{fit}_{figure}": f"{found[figure]:.6g}" for figure in _FIGURES if figure in found}
    return {name: str(value) for name, value in row.items()}


def _unfinished(path: Path) -> Path:
    return path.with_name(f"{path.name}.part")


def earlier_rows(path: Path) -> dict[tuple[str, str], tuple[Row, Path]]:
    """By path and cruise: the whole rows of an earlier or interrupted run, and their file."""
    rows = {}
    for file in (path, _unfinished(path)):
        text = read_text(file) if file.is_file() else ""
        for cells in csv.DictReader(io.StringIO(text[: text.rfind("\n") + 1])):
            row = {name: cells.get(name) or "" for name in COLUMNS}
            row |= {name: row[name].removeprefix("'") for name in _TEXTS}
            rows[row["path"], row["cruise"]] = row, file
    return rows


@contextmanager
def writing(path: Path) -> Iterator[Callable[[Row], None]]:
    """Rows go to FILE.part as they come, so that an interrupted run can be resumed."""
    if path.exists() and path.stat().st_size and not read_text(path).startswith("cruise,survey,"):
        raise Mgd77Error(f"{path} is not a summary, so it is kept; choose another name")
    with locked(path):
        with _unfinished(path).open("wb", buffering=0) as file:

            def write(row: Row) -> None:
                cells = ((name, row.get(name, "").encode(errors="replace")) for name in COLUMNS)
                file.write(
                    b",".join(csv_cell(x) if name in _TEXTS else x for name, x in cells) + b"\n"
                )

            file.write(",".join(COLUMNS).encode() + b"\n")
            yield write
        _unfinished(path).replace(path)
