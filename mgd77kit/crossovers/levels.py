"""What `level` gives: a report for people, and the table that `list -L` applies."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from mgd77kit.columns.correction_table import POSITIVE_DOWN
from mgd77kit.crossovers.levelling import Correction, LevelledField
from mgd77kit.crossovers.results import titled
from mgd77kit.model.errors import printable

if TYPE_CHECKING:
    import pandas

TITLE = "# Corrections from mgd77kit level, to be subtracted: use with list -L."
_CAUTIONS = (
    "# Terms of dist are in km.",
    "# With GMT's mgd77list, add atime,dist,azim to -F: it takes a dist or azim not listed as 0.",
)


@dataclass(frozen=True)
class Levels:
    """The corrections and misfits of each field. Printing it gives the report of `level`."""

    fields: dict[str, LevelledField]

    @property
    def corrections(self) -> list[Correction]:
        return [each for field in self.fields.values() for each in field.corrections]

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row for each cruise and field, with the attributes of its `Correction`."""
        import pandas

        return pandas.DataFrame(list(map(asdict, self.corrections)))

    def to_table(self) -> str:
        """Return the correction table."""
        return table_text(self.corrections)

    def __str__(self) -> str:
        return "\n".join(map(_report, self.fields.values())) or "No cruise has these fields.\n"


def table_text(corrections: list[Correction]) -> str:
    """Return the table for `list -L`. The constant comes first, as GMT drops what precedes it."""
    lines = [TITLE, f"# {POSITIVE_DOWN}, whatever -Z says."]
    if any(each.terms for each in corrections):
        lines += _CAUTIONS
    for each in sorted(corrections, key=lambda each: each.cruise):
        name = f'"{each.cruise}"' if " " in each.cruise else each.cruise
        lines.append(" ".join([name, each.field, f"{each.constant:.6g}", *each.terms.values()]))
    return "\n".join(lines) + "\n"


def _report(field: LevelledField) -> str:
    is_network = any(each.group for each in field.corrections)
    lines = [
        f"{titled(field.field)}: {field.before.crossings} crossings "
        f"{'between' if is_network else 'within'} cruises; the level comes from {field.level}",
        f"  before            {field.before}",
        f"  after             {field.after}",
        f"  {'pairs' if is_network else 'parts'} left out    {field.left_out}",
        f"  {'cruise':12}{'constant':>10}{'+/-':>8}{'crossings':>11}  other terms",
    ]
    for each in field.corrections:
        numbers = f"{each.constant:10.2f}{each.uncertainty:8.2f}{each.crossings:11}"
        lines.append(f"  {each.cruise:12}{numbers.replace('nan', '  -')}  {', '.join(each.terms)}")
    lines += [f"  Note: {doubt}." for doubt in field.doubts]
    return "".join(printable(line).rstrip() + "\n" for line in lines)
