"""What `sniff` found in a cruise, as a pandas table."""

from typing import TYPE_CHECKING, Any

from mgd77kit.model.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas

    from mgd77kit.sniffer.finding import Finding

SEVERITY = {"E": "error", "W": "warning", "I": "info"}
_COLUMNS = (
    "cruise", "severity", "field", "check", "message", "count", "first", "last", "flag",
    "needs_person", "reason", "ranges",
)  # fmt: skip


class FindingTable(ShownAsTable):
    """For a result that has a cruise's `name` and its `findings`."""

    def to_pandas(self: Any) -> "pandas.DataFrame":
        """Return a row for each finding. Records count from 1, and `ranges` include both ends.

        `count` is the number of records, and `flag` the Y, N or ? of its lines in an E77 table.
        A cruise that `resume` passed over has one row, which says so.
        """
        import pandas

        rows = [_row(self.name, each) for each in self.findings or ()]
        if self.findings is None:
            said = "not checked in this run"
            rows = [(self.name, "info", "", "resume", said, 0, None, None, "", False, "", [])]
        types = {"count": int, "first": "Int64", "last": "Int64", "needs_person": bool}
        return pandas.DataFrame(rows, columns=_COLUMNS).astype(types)


def _row(cruise: str, each: "Finding") -> tuple[object, ...]:
    records = each.records + 1
    first, last = (records.min(), records.max()) if records.size else (None, None)
    return (
        cruise, SEVERITY[each.kind], each.field, each.check, each.message, records.size, first,
        last, each.verdict, each.needs_person, each.reason, each.ranges,
    )  # fmt: skip
