"""Reviewing one cruise, and writing its table, its page and its corrected MGD77+ copy."""

import time
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from mgd77kit.compilation.history import History
from mgd77kit.compilation.questions import Question, left_open
from mgd77kit.compilation.silence import with_proposals
from mgd77kit.compilation.stretches import Stretches
from mgd77kit.compilation.study import Study, content_of, digest, key_of, state_of
from mgd77kit.compilation.tables import Reviewed, Saved, on_lost_edits, persons_review
from mgd77kit.compilation.undecided import decided, open_records
from mgd77kit.errata import memory
from mgd77kit.errata import table as e77
from mgd77kit.errata.questions import questions_in
from mgd77kit.errata.reopening import reopened
from mgd77kit.errata.storing import ErrataRequest, add_errata
from mgd77kit.formats.mgd77plus import netcdf_writer
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.reports import pages
from mgd77kit.sniffer.finding import questions_among
from mgd77kit.sniffer.output import to_errata
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings
from mgd77kit.storage.files import locked, read_text, write_bytes

Reviewer = Literal["automatic", "person", "published"]
_FORM = 3  # of the note on a cruise; one of an earlier form lacks something, and is made again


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
    fit_grids: list[int] = field(default_factory=list)  # the places of those among all the grids
    has_igrf: bool = False  # whether its total field was compared with IGRF


@dataclass(frozen=True)
class Cleaning:
    """The job that is done on each cruise."""

    study: Study
    settings: Settings
    neighbours: Stretches
    warnings: dict[str, list[str]]  # by cruise
    arguments: str

    def __call__(self, cruise: Cruise) -> CompiledCruise:
        with locked(self.study.table(cruise.name)):  # or an answer from `review` could be lost
            return self._review(cruise)

    def _review(self, cruise: Cruise) -> CompiledCruise:
        reviewed, noted = persons_review(cruise, self.study), self.study.recall_cruise(cruise.name)
        reviewed.notes += self._keep(cruise, reviewed)
        needs_witnesses = reviewed.table is None or reviewed.is_from_gmt
        settings = replace(self.settings, neighbours=self.neighbours.of(cruise.name))
        # With a person's table the neighbours are only drawn, which is no reason to start again.
        depends_on = settings if needs_witnesses else self.settings
        texts = [table.text if table else None for table in (reviewed.table, reviewed.draft)]
        how = reviewed.is_published, reviewed.is_in_study, reviewed.is_place_taken
        key = key_of(_FORM, pages.FORM, depends_on.key, texts, how, content_of(cruise))
        results = self._results(cruise, reviewed)
        if noted.get("key") == key and noted.get("files") == state_of(*results):
            done = CompiledCruise(**noted["cruise"] | {"is_redone": False})
            done.questions = [Question(*each) for each in done.questions]
        else:
            done = self._clean(cruise, reviewed, settings, results[0])
            written = digest(read_text(results[0]))
            note = {"key": key, "files": state_of(*results), "cruise": asdict(done)}
            copied = written if reviewed.table and not reviewed.is_place_taken else ""
            self.study.note_cruise(cruise.name, note | {"copied": copied, "written": [written]})
        done.warnings = [*self.warnings.get(cruise.name, []), *reviewed.notes, *done.warnings]
        for warning in done.warnings:
            messages.warn(f"{cruise.name}: {warning}")
        return done

    def _keep(self, cruise: Cruise, reviewed: Reviewed) -> list[str]:
        """Keep a person's table in the history. Return a note if it drops edits of the last one."""
        history, saved = History(self.study, cruise.name), reviewed.saved
        history.note("passed over", [each.mark for each in reviewed.passed_over])
        if not (saved and reviewed.table):
            history.end()
            return []
        last = history.last_in_use()
        earlier = [Saved.read(last)] if last else []
        history.keep(saved.text, saved.seconds if np.isfinite(saved.seconds) else time.time())
        if saved.file and saved.file != last:
            history.note("file", saved.file.name)
        history.learn(reviewed.table, cruise)
        if self.study.recall_answers(cruise.name).get("last") == digest(saved.text):
            return []  # `review` went on from the last table, so what it lacks was undone
        named = [each.text for each in reviewed.passed_over]  # which have their notes already
        return on_lost_edits(saved, [each for each in earlier if each.text not in named])

    def _results(self, cruise: Cruise, reviewed: Reviewed) -> list[Path]:
        """Return the table in use, the page and the MGD77+ file."""
        study, name = self.study, cruise.name
        stands_in = reviewed.is_place_taken and not reviewed.is_in_study
        table = study.stand_in_table(name) if stands_in else study.table(name)
        return [table, study.page(name), study.cleaned(name)]

    def _clean(
        self, cruise: Cruise, reviewed: Reviewed, settings: Settings, file: Path
    ) -> CompiledCruise:
        survey, findings = examine(cruise, settings)
        warnings = [each.message for each in findings if each.check == "grid-problem"]
        text = e77.render(to_errata.make_table(survey, findings, self.arguments))
        table = e77.parse(text, str(file))
        questions = [Question.of(each, cruise) for each in questions_among(findings)]
        if reviewed.table:
            table, findings = _completed(reviewed, table, cruise), []
            questions = left_open(reopened(table, cruise), cruise)
            if records := open_records(table):
                words = f"its table leaves lines undecided, the first for record {records[0]}"
                questions.append(Question("nav", words, [], False))
        if not reviewed.is_in_study:  # which is never rewritten
            self._write_table(cruise.name, table, file, is_copy=reviewed.table is not None)
        if file != self.study.stand_in_table(cruise.name):
            self.study.stand_in_table(cruise.name).unlink(missing_ok=True)
        pages.write_page(
            survey, findings, reviewed.draft or table, self.study.page(cruise.name), ""
        )
        # Messages give the numbers of lines, so they must be those of the file that they name.
        in_use = reviewed.table if reviewed.is_in_study else replace(table, source=str(file))
        warnings += add_errata(cruise, ErrataRequest(in_use, force=True))[1]
        netcdf_writer.write(cruise, self.study.cleaned(cruise.name))
        reviewer: Reviewer = "published" if reviewed.is_published else "person"
        return CompiledCruise(
            cruise.name,
            reviewer if reviewed.table else "automatic",
            table.verified_by,
            questions,
            [reference.field for reference in survey.references],
            warnings,
            fit_grids=[settings.grids.index((x.field, x.grid)) for x in survey.references],
            has_igrf=any(map(survey.has, ("mtf1", "mtf2")))
            and not np.isnan(survey.main_field).all(),
        )

    def _write_table(self, cruise: str, table: e77.Table, file: Path, is_copy: bool) -> None:
        """The note comes first, or after a kill the file would pass for a person's work."""
        noted, written = self.study.recall_cruise(cruise), digest(table.text)
        noted |= {"key": "", "written": [*noted.get("written", []), written]}
        noted["copying"] = written if is_copy and file == self.study.table(cruise) else ""
        self.study.note_cruise(cruise, noted)
        write_bytes(file, table.text.encode(errors="replace"))


def _completed(reviewed: Reviewed, automatic: e77.Table, cruise: Cruise) -> e77.Table:
    """Return a person's table with what the automatic review has to decide or to ask."""
    table = reviewed.table
    assert table is not None
    if (records := open_records(table)) and not reviewed.is_in_study:
        asked = [
            f"# {e77.NEEDS_A_PERSON}{each.text}"
            for each in questions_in(automatic)
            if each.text not in table.text and np.isin(each.rows + 1, records).any()
        ]
        lines = decided(table, automatic, cruise).text.rstrip().split("\n")
        table = e77.with_comments(lines, asked, table.source)
    if reviewed.is_from_gmt:
        table = with_proposals(table, automatic, cruise)
    return table if table.remembered else memory.remembering(table, cruise)
