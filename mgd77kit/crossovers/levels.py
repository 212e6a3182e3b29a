"""What `level` gives: a report for people, and the table that `list -L` applies."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from mgd77kit.columns.correction_table import POSITIVE_DOWN
from mgd77kit.columns.observatory import Observatories
from mgd77kit.columns.observatory_heading import heading_of
from mgd77kit.crossovers.copies import Copy
from mgd77kit.crossovers.corrections import Correction
from mgd77kit.crossovers.levelling import LevelledField
from mgd77kit.crossovers.notes import Fault
from mgd77kit.crossovers.results import titled
from mgd77kit.crossovers.terms import DRIFT, LINES, SCALE
from mgd77kit.model.errors import printable
from mgd77kit.model.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas

TITLE = "# Corrections from mgd77kit level, to be subtracted: use with list -L."
UNWRITABLE = re.compile(r'^[#>]|"|\s#\s')  # in a name, which would be read as a comment or cut
_CAUTIONS = (
    "# Terms of dist are in km.",
    "# With GMT's mgd77list, add atime,dist,azim to -F: it takes a dist or azim not listed as 0.",
)
_OF_LINES = "# A row such as mag[101-250] adds to its cruise's, for those records. GMT ignores it."


@dataclass(frozen=True)
class Levels(ShownAsTable):
    """The corrections and misfits of each field. Printing it gives the report of `level`."""

    fields: dict[str, LevelledField]
    observatories: Observatories | None = None  # whose daily variation was removed first
    copies: tuple[Copy, ...] = ()  # what was left out because another cruise has it too

    @property
    def corrections(self) -> list[Correction]:
        return [each for field in self.fields.values() for each in field.corrections]

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row for each cruise and field, with the attributes of its `Correction`."""
        import pandas

        return pandas.DataFrame(list(map(asdict, self.corrections)))

    def to_table(self) -> str:
        """Return the correction table."""
        faults = [(name, each) for name, field in self.fields.items() for each in field.faults]
        return table_text(self.corrections, faults, self.observatories)

    def __str__(self) -> str:
        return "\n".join(map(_report, self.fields.values())) or "No cruise has these fields.\n"


def table_text(
    corrections: list[Correction],
    faults: Sequence[tuple[str, Fault]] = (),
    observatories: Observatories | None = None,
) -> str:
    """Return the table for `list -L`, which ends in comments that name each field's faults."""
    lines = [TITLE, f"# {POSITIVE_DOWN}, whatever -Z says."]
    lines += heading_of(observatories, (each.field for each in corrections))
    if any(each.terms for each in corrections):
        lines += _CAUTIONS
    if any(each.lines for each in corrections):
        lines.append(_OF_LINES)
    for each in sorted(corrections, key=lambda each: each.cruise):
        lines += _rows(each)
    if faults:
        lines.append("# No plausible correction explains these crossovers:")
    for name, fault in faults:
        lines.append(printable(f"#   {name} at {fault.lon:.4f} {fault.lat:.4f}: {fault}"))
    return "\n".join(lines) + "\n"


def _rows(correction: Correction) -> list[str]:
    """The constant comes first, as GMT drops what precedes it."""
    cruise, field = correction.cruise, correction.field
    name, rows = f'"{cruise}"' if " " in cruise else cruise, []
    if correction.drift:
        values = " ".join(f"{correction.constant + each:.3g}" for each in correction.drift)
        rows.append(printable(f"# Constant and drift of {cruise}, from start to end: {values}"))
    rows.append(" ".join([name, field, f"{correction.constant:.6g}", *correction.terms.values()]))
    for line, first, last, constant in correction.lines:
        comment = printable(f" # line {line}") if line else ""
        rows.append(f"{name} {field}[{first}-{last}] {constant:.6g}{comment}")
    return rows


def _report(field: LevelledField) -> str:
    lines = [
        f"{titled(field.field)}: {field.before.crossings} crossovers {field.among}; "
        f"the datum comes from {field.level}",
        f"  before            {field.before}",
        f"  after             {field.after}",
        f"  cross-validation  {field.left_out}",
        f"  {'cruise':12}{'constant':>10}{'+/-':>8}{'crossovers':>12}  other terms",
    ]
    for each in field.corrections:
        numbers = f"{each.constant:10.2f}{each.uncertainty:8.2f}{each.crossings:12}"
        lines.append(f"  {each.cruise:12}{numbers.replace('nan', '  -')}  {other_terms(each)}")
    lines += [f"  Note: {doubt}." for doubt in field.doubts]
    return "".join(printable(line).rstrip() + "\n" for line in lines)


def other_terms(correction: Correction) -> str:
    """Return the names of what a cruise gets besides its constant, with the size of some."""
    words = {term: term for term in correction.terms}
    if SCALE in words:
        words[SCALE] += f" {100 * float(correction.terms[SCALE].partition('*')[0]):.2f} %"
    if correction.drift:
        words[DRIFT] += f" {min(correction.drift):.1f} to {max(correction.drift):.1f}"
    if correction.lines:
        words[LINES] = f"{len(correction.lines)} of its lines"
    return ", ".join(words.values())
