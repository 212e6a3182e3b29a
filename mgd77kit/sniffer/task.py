"""What `sniff` does with each cruise, once its options are known to be sound."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from mgd77kit.columns.export import mark_as_corrected
from mgd77kit.columns.finding_table import FindingTable
from mgd77kit.errata import table as e77
from mgd77kit.errata.matching import version_of
from mgd77kit.errata.saving import save_table
from mgd77kit.formats.mgd77 import fixed_writer
from mgd77kit.formats.tables import text
from mgd77kit.formats.tables.binary import BinaryLayout, replace_missing
from mgd77kit.formats.tables.style import Style
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import UsageError
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.output import dumps, summary, to_errata, to_json, to_text
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings, Survey
from mgd77kit.storage.files import is_newer, read_text

_LARGE = 1_000_000  # records, from which the memory of a cruise is worth saving


@dataclass(frozen=True)
class SniffResult(FindingTable):
    """What `sniff_cruises` made of one cruise. Printing it gives the report, dump or JSON."""

    name: str
    has_errors: bool
    output: bytes = field(default=b"", repr=False)
    row: summary.Row = field(default_factory=dict, repr=False)  # of the summary, if one is kept
    findings: list[Finding] | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return self.output.decode(errors="replace")


@dataclass(frozen=True)
class SniffTask:
    settings: Settings
    dump: str  # as given with -D
    topics: str
    full: bool
    nautical: bool
    layout: BinaryLayout | None
    nodata: str
    style: Style
    as_json: bool
    force: bool
    arguments: str
    resume: bool = False
    summarised: bool = False
    earlier: dict[tuple[str, str], tuple[summary.Row, Path]] = field(default_factory=dict)

    @property
    def writes_table(self) -> bool:
        return self.dump[:1] in ("e", "E")

    def __call__(self, cruise: Cruise) -> SniffResult:
        settings, kind, name = self.settings, self.dump[:1], cruise.name
        if (settings.adjustments or settings.bad_ranges) and cruise.has_siblings:
            raise UsageError(f"-A and -I are for one survey; name it as {cruise.path}/{name}")
        if self.is_finished(cruise):
            messages.detail(f"{name} is finished already")
            return self._earlier_result(cruise)
        if cruise.size > _LARGE:
            cruise.columns.shrink()
        survey, findings = examine(cruise, settings)
        cruise.problems.clear()  # they are among the findings
        if kind or self.as_json:
            for finding in findings:
                if finding.check in ("damage", "grid-problem"):
                    messages.warn(f"{name}: {finding.message}")
        output = b""
        if self.writes_table:
            table = to_errata.make_table(survey, findings, self.arguments)
            save_table(table, Path(f"{name}.e77"), self.force)
            messages.tell(f"wrote {name}.e77. {to_text.summary(survey, findings)}")
        elif kind:
            output = self._dump(survey)
        if self.as_json:
            output = json.dumps(to_json.as_data(survey, findings), allow_nan=False).encode() + b"\n"
        elif not kind:
            report = to_text.report(survey, findings, self.topics, self.full, self.nautical)
            output = report.encode(errors="replace")
        row = summary.row_of(survey, findings, settings.key) if self.summarised else {}
        return SniffResult(name, any(each.is_error for each in findings), output, row, findings)

    def is_finished(self, cruise: Cruise) -> bool:
        """Whether every result is there, newer than the cruise, and made with these settings."""
        if not self.resume:
            return False
        row, file = self.earlier.get((str(cruise.path), cruise.name), ({}, Path()))
        if self.summarised and not (
            row.get("settings") == self.settings.key and is_newer(file, *cruise.files)
        ):
            return False
        table = Path(f"{cruise.name}.e77")
        return not self.writes_table or (
            is_newer(table, *cruise.files)
            and to_errata.settings_comment(self.settings) in read_text(table)
        )

    def _earlier_result(self, cruise: Cruise) -> SniffResult:
        if self.summarised:
            row = self.earlier[str(cruise.path), cruise.name][0]
            return SniffResult(cruise.name, row["verdict"] == "errors", row=row)
        written = read_text(path := Path(f"{cruise.name}.e77"))
        table = e77.parse(written, str(path))
        flags = [line.flag for line in table.header_lines if line.kind == "E"]
        flags += [line.flag for line in table.record_lines]
        is_damaged = "# Note on file:" in written
        return SniffResult(cruise.name, is_damaged or any(flag != "N" for flag in flags))

    def _dump(self, survey: Survey) -> bytes:
        kind, all_records = self.dump[0], self.dump.endswith("r")
        if kind == "m":
            content, losses = fixed_writer.render(_adjusted(survey, all_records))
            for loss in losses:
                messages.warn(f"{survey.cruise.name}: {loss}")
            return content
        table = dumps.dump_table(survey, kind, all_records, self.nautical)
        names, columns = [name for name, _ in table], [values for _, values in table]
        columns = replace_missing(columns, self.nodata) if self.nodata else columns
        if self.layout:
            return self.layout.pack(names, columns)
        heading = "#" + "\t".join(names) + "\n"
        return b"".join([heading.encode(), *text.render(names, columns, self.style)])


def _adjusted(survey: Survey, all_records: bool) -> Cruise:
    """Return the cruise for -Dm, as a new version if -A has changed its values."""
    cruise = dumps.adjusted_cruise(survey, all_records)
    changes = [
        f"{name} times {scale:g} {offset:+g}"
        for name, (scale, offset) in survey.settings.adjustments.items()
    ]
    if changes:
        mark_as_corrected(cruise, version_of(survey.cruise), ", ".join(changes))
    return cruise
