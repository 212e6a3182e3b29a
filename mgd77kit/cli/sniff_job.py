"""What `sniff` does with each cruise, once its options are known to be sound."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from mgd77kit.cli import console, workers
from mgd77kit.cruise import Cruise
from mgd77kit.errata import table as e77
from mgd77kit.errata.matching import version_of
from mgd77kit.errors import UsageError
from mgd77kit.export import mark_as_corrected
from mgd77kit.files import is_newer, read_text
from mgd77kit.formats import fixed_writer
from mgd77kit.listing import text
from mgd77kit.listing.binary import BinaryLayout, replace_missing
from mgd77kit.listing.style import Style
from mgd77kit.sniffer import dumps, summary, to_errata, to_json, to_text
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings, Survey

_LARGE = 1_000_000  # records


@dataclass(frozen=True)
class SniffJob:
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

    def __call__(self, cruise: Cruise) -> summary.Row:
        settings, kind, name = self.settings, self.dump[:1], cruise.name
        if (settings.adjustments or settings.bad_ranges) and cruise.has_siblings:
            raise UsageError(f"-A and -I are for one survey; name it as {cruise.path}/{name}")
        if self.is_finished(cruise):
            console.say(f"{name} is finished already", "i")
            return self._earlier_row(cruise)
        if cruise.size > _LARGE:
            cruise.columns.shrink()
            workers.keep_freed_memory()
        survey, findings = examine(cruise, settings)
        cruise.problems.clear()  # they are among the findings
        for finding in findings if kind or self.as_json else []:
            if finding.check in ("damage", "grid-problem"):
                console.warn(f"{name}: {finding.message}")
        if self.writes_table:
            table = to_errata.make_table(survey, findings, self.arguments)
            to_errata.save_table(table, Path(f"{name}.e77"), self.force)
            console.say(f"wrote {name}.e77. {to_text.summary(survey, findings)}")
        elif kind:
            self._print_dump(survey)
        if self.as_json:
            console.emit(json.dumps(to_json.as_data(survey, findings), allow_nan=False) + "\n")
        elif not kind:
            console.emit(to_text.report(survey, findings, self.topics, self.full, self.nautical))
        if self.summarised:
            return summary.row_of(survey, findings, settings.key)
        return {"verdict": "errors" * any(finding.is_error for finding in findings)}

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

    def _earlier_row(self, cruise: Cruise) -> summary.Row:
        if self.summarised:
            return self.earlier[str(cruise.path), cruise.name][0]
        path = Path(f"{cruise.name}.e77")
        written = read_text(path)
        table = e77.parse(written, str(path))
        flags = [line.flag for line in table.header_lines if line.kind == "E"]
        flags += [line.flag for line in table.record_lines]
        is_damaged = "# Note on file:" in written
        return {"verdict": "errors" * (is_damaged or any(flag != "N" for flag in flags))}

    def _print_dump(self, survey: Survey) -> None:
        kind, all_records = self.dump[0], self.dump.endswith("r")
        if kind == "m":
            content, losses = fixed_writer.render(_adjusted(survey, all_records))
            console.emit(content)
            for loss in losses:
                console.warn(f"{survey.cruise.name}: {loss}")
            return
        table = dumps.dump_table(survey, kind, all_records, self.nautical)
        names, columns = [name for name, _ in table], [values for _, values in table]
        columns = replace_missing(columns, self.nodata) if self.nodata else columns
        if self.layout:
            console.emit(self.layout.pack(names, columns))
            return
        console.emit("#" + "\t".join(names) + "\n")
        for lines in text.render(names, columns, self.style):
            console.emit(lines)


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
