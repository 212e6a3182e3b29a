"""Reviewing one cruise, and writing its table, its page and its corrected MGD77+ copy."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from mgd77kit.compilation.study import Study, content_of, digest, key_of, state_of
from mgd77kit.compilation.tables import Reviewed, persons_review, subject_of
from mgd77kit.compilation.undecided import decided, open_records
from mgd77kit.crossovers.tracks import Track
from mgd77kit.errata import table as e77
from mgd77kit.errata.storing import ErrataRequest, add_errata
from mgd77kit.formats.mgd77plus import netcdf_writer
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.region import Region
from mgd77kit.reports.pages import write_page
from mgd77kit.sniffer.evidence.twins import FAMILY
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.output import to_errata
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings, Survey
from mgd77kit.storage.files import read_text, write_bytes

Reviewer = Literal["automatic", "person", "published"]


_PLACES = 100  # that stand for the records of a question


class Question(NamedTuple):
    """What a person is asked to settle."""

    field: str
    words: str
    places: list[list[float]]  # some longitudes and latitudes; none if it is of a whole column
    is_of_level: bool  # whether it asks only about a constant offset

    @classmethod
    def of(cls, finding: Finding, cruise: Cruise) -> "Question":
        rows = finding.records[:: len(finding.records) // _PLACES + 1]
        places = np.column_stack([cruise["lon"][rows], cruise["lat"][rows]])
        known = places[np.isfinite(places).all(1)]
        return cls(finding.field, to_errata.question(finding), known.tolist(), finding.code == "03")

    def bears_on(self, name: str, region: Region) -> bool:
        """Whether the answer could change the values of a field in the region."""
        if self.field in ("nav", "lat", "lon"):  # the fixes in doubt may belong anywhere
            return True
        is_related = self.field == "time" or FAMILY.get(self.field, self.field) == FAMILY.get(
            name, name
        )
        is_inside = not self.places or region.contains(*np.array(self.places).T).any()
        return is_related and bool(is_inside)


@dataclass
class CompiledCruise:
    """How one cruise was reviewed."""

    name: str
    reviewer: Reviewer
    verified_by: str
    questions: list[Question] = field(default_factory=list)
    grids: list[str] = field(default_factory=list)  # the fields for which a grid was fit to use
    warnings: list[str] = field(default_factory=list)
    is_redone: bool = True  # or else an earlier run's work still held


@dataclass(frozen=True)
class Cleaning:
    """The job that is done on each cruise."""

    study: Study
    settings: Settings
    neighbours: dict[str, tuple[Track, ...]]
    warnings: dict[str, list[str]]  # by cruise
    arguments: str

    def __call__(self, cruise: Cruise) -> CompiledCruise:
        reviewed, noted = persons_review(cruise, self.study), self.study.recall(subject_of(cruise))
        others = () if reviewed.table else self.neighbours.get(cruise.name, ())
        settings = replace(self.settings, neighbours=others)
        text = reviewed.table.text if reviewed.table else None
        how = reviewed.is_published, reviewed.has_draft
        key = key_of(settings.key, text, how, content_of(cruise))
        results = self._results(cruise, reviewed)
        if noted.get("key") == key and noted.get("files") == state_of(*results):
            done = CompiledCruise(**noted["cruise"] | {"is_redone": False})
            done.questions = [Question(*each) for each in done.questions]
        else:
            done = self._clean(cruise, reviewed, settings, results[0])
            note = {"key": key, "files": state_of(*results), "cruise": asdict(done)}
            is_copy = reviewed.table and not (reviewed.is_in_study or reviewed.has_draft)
            copied = digest(read_text(results[0])) if is_copy else ""
            self.study.note(subject_of(cruise), note | {"copied": copied})
        done.warnings = [*self.warnings.get(cruise.name, []), *reviewed.notes, *done.warnings]
        for warning in done.warnings:
            messages.warn(f"{cruise.name}: {warning}")
        return done

    def _results(self, cruise: Cruise, reviewed: Reviewed) -> list[Path]:
        """Return the table in use, the page and the MGD77+ file."""
        study, name = self.study, cruise.name
        table = study.stand_in_table(name) if reviewed.has_draft else study.table(name)
        return [table, study.page(name), study.cleaned(name)]

    def _clean(
        self, cruise: Cruise, reviewed: Reviewed, settings: Settings, file: Path
    ) -> CompiledCruise:
        survey, findings = examine(cruise, settings)
        warnings = [each.message for each in findings if each.check == "grid-problem"]
        table, questions = self._table(cruise, reviewed, survey, findings, file)
        findings = [] if reviewed.table else findings
        if not reviewed.is_in_study:
            write_bytes(file, table.text.encode(errors="replace"))
        if not reviewed.has_draft:
            self.study.stand_in_table(cruise.name).unlink(missing_ok=True)
        write_page(survey, findings, table, self.study.page(cruise.name), "")
        warnings += add_errata(cruise, ErrataRequest(table, force=True))[1]
        netcdf_writer.write(cruise, self.study.cleaned(cruise.name))
        reviewer: Reviewer = "published" if reviewed.is_published else "person"
        return CompiledCruise(
            cruise.name,
            reviewer if reviewed.table else "automatic",
            table.verified_by,
            questions,
            [reference.field for reference in survey.references],
            warnings,
        )

    def _table(
        self,
        cruise: Cruise,
        reviewed: Reviewed,
        survey: Survey,
        findings: list[Finding],
        file: Path,
    ) -> tuple[e77.Table, list[Question]]:
        """Return the table to use, and what it leaves for a person to settle."""
        asked = [each for each in findings if each.needs_person]
        if reviewed.table is None:
            return self._automatic(survey, findings, file), [Question.of(x, cruise) for x in asked]
        if not (records := open_records(reviewed.table)):
            return reviewed.table, []
        if reviewed.is_in_study:  # which is never rewritten
            words = f"its table leaves lines undecided, the first for record {records[0]}"
            return reviewed.table, [Question("nav", words, [], False)]
        table = decided(reviewed.table, self._automatic(survey, findings, file), cruise)
        asked = [each for each in asked if np.isin(each.records + 1, records).any()]
        return table, [Question.of(each, cruise) for each in asked]

    def _automatic(self, survey: Survey, findings: list[Finding], file: Path) -> e77.Table:
        text = e77.render(to_errata.make_table(survey, findings, self.arguments))
        return e77.parse(text, str(file))
