"""The descriptions of many cruises."""

from collections import defaultdict
from typing import TYPE_CHECKING

from mgd77kit.description.description import Description
from mgd77kit.model.errors import printable
from mgd77kit.model.fields import MEASURED
from mgd77kit.model.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas

_OF_DESCRIPTION = (
    "cruise", "survey", "path", "format", "records", "west", "east", "south", "north", "start",
    "end", "km",
)  # fmt: skip
COLUMNS = (*_OF_DESCRIPTION, "platform", "institution", *MEASURED)


def row_of(each: Description) -> dict[str, object]:
    """Return the cruise's `COLUMNS`: its names, its extent, and the count of each measurement."""
    whole = each.to_dict()
    row = {name: whole[name] for name in _OF_DESCRIPTION}
    row["platform"] = each.header["Platform_Name"].strip()
    row["institution"] = each.header["Source_Institution"].strip()
    return row | {name: each.extent.counts[name] for name in MEASURED}


class Catalogue(list[Description], ShownAsTable):
    """A list of descriptions. Printing it gives the summaries of `info`."""

    def __str__(self) -> str:
        return "".join(map(str, self))

    def rows(self) -> list[dict[str, object]]:
        """Return for each cruise its names, its extent, and the count of each measurement."""
        return list(map(row_of, self))

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the `rows` as a table, indexed by cruise."""
        import pandas

        table = pandas.DataFrame(self.rows(), columns=COLUMNS).set_index("cruise")
        for name in ("start", "end"):
            table[name] = pandas.to_datetime(table[name], utc=True)
        return table

    def codes(self, with_vessels: bool) -> str:
        """Return the text of `info -L`.

        The first two characters of a data-centre id name the agency, and the next two the vessel.
        """
        found: dict[str, set[str]] = defaultdict(set)
        for each in self:
            code = each.center_id or each.name
            if len(code) == 8 and code[2:].isdigit():
                found[code[:2]].add(each.header["Source_Institution"].strip())
                if with_vessels:
                    found[code[:4]].add(each.header["Platform_Name"].strip())
        lines = ["CODE\tINSTITUTION/VESSEL" if with_vessels else "CODE\tINSTITUTION"]
        for code in sorted(found):
            names = printable("; ".join(sorted(found[code] - {""})))
            lines.append(f"{code} = {names}" if len(code) == 2 else f"{code}\t-> {names}")
        return "\n".join(lines) + "\n"
