"""A cruise's table in the study, while people answer its questions.

Each change is made under the lock that `compile` holds while it reviews that cruise, and only to
lines that are still as the person saw them. A journal keeps what is needed to undo it.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from mgd77kit.compilation.study import Study, digest
from mgd77kit.errata import memory
from mgd77kit.errata import table as e77
from mgd77kit.errata.apply import apply_table
from mgd77kit.errata.patches import (
    CHANGED_ELSEWHERE,
    ConflictError,
    Patch,
    accepted_in,
    decisions_in,
    signed,
)
from mgd77kit.errata.questions import LOOKED_AT
from mgd77kit.formats import read
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.reports.content import table_content
from mgd77kit.reports.decisions import kinds_of
from mgd77kit.reports.pages import content_in
from mgd77kit.serving.folder import NotInStudyError, inside, overview_of
from mgd77kit.storage.files import locked, read_text, write_bytes

_ONE_AT_A_TIME = threading.Lock()  # since Windows has no locks on files


@dataclass(frozen=True)
class LiveTable:
    study: Study
    name: str

    @classmethod
    def of(cls, study: Study, name: str) -> "LiveTable":
        if name not in overview_of(study)["cruises"]:
            raise NotInStudyError(f"the study has no cruise {name}")
        return cls(study, name)

    def content(self) -> dict[str, Any]:
        """Return the content of the cruise's review page, with the table as it stands now."""
        with self._held():
            content, cruise = self._page(), self._cruise()
            table = self._table(content)
        if table.text.split("\n") == content["table"]["text"]:
            return content
        return content | table_content(cruise, table, kinds_of(cruise, table, []))

    def change(self, patch: Patch, seen: list[str], reviewer: str, choice: str = "") -> None:
        """Save a change under the reviewer's name. `choice` is the answer that it gives, if any.

        `seen` are the accepted header lines as the person saw them. A repair that was worked out
        without one of the others could take the same error off twice.
        """
        with self._held():
            on_file, base = self.text(), self._table(self._page())
            if patch.repairs and accepted_in(base.text) != sorted(seen):
                raise ConflictError(CHANGED_ELSEWHERE)
            self._change(on_file, base, patch, reviewer, choice)

    def undo(self, question: str, reviewer: str) -> None:
        """Take back the change that answered a question."""
        with self._held():
            answer = self.journal().get("answers", {}).get(question)
            if not answer:
                raise ConflictError("that was not answered here; edit the cruise's table itself")
            patch = Patch(**answer["patch"]).reversed()
            self._change(self.text(), self._table(self._page()), patch, reviewer)

    def text(self) -> str:
        """Return the table that the next `compile` will use."""
        file, in_use = self._file(), self._in_use()
        is_newer = file.is_file() and file.stat().st_mtime_ns >= in_use.stat().st_mtime_ns
        return read_text(file if is_newer else in_use)

    def _is_on_page(self, text: str) -> bool:
        """Whether the cruise's page was written from this text."""
        noted = self.study.recall_cruise(self.name)
        return bool(noted.get("key")) and digest(text) in noted.get("written", [])

    def journal(self) -> dict[str, Any]:
        return self.study.recall_answers(self.name)

    @contextmanager
    def _held(self) -> Iterator[None]:
        table = inside(self.study, self.study.table(self.name))
        # What reading the cruise has to say was said when it was compiled.
        with _ONE_AT_A_TIME, locked(table), messages.heard_by(messages.Recorder()):
            yield

    def _in_use(self) -> Path:
        stand_in = self.study.stand_in_table(self.name)
        file = inside(self.study, stand_in if stand_in.is_file() else self.study.table(self.name))
        if not file.is_file():
            raise ConflictError(f"{file.name} has been taken away, so update the map first")
        return file

    def _file(self) -> Path:
        """Return where answers go. A draft or an older table in the usual place is left alone."""
        usual = self.study.table(self.name)
        is_taken = self.study.stand_in_table(self.name).is_file()
        return inside(self.study, usual.with_suffix(".answers.e77") if is_taken else usual)

    def _page(self) -> dict[str, Any]:
        return content_in(inside(self.study, self.study.page(self.name)))

    def _cruise(self) -> Cruise:
        return read(inside(self.study, self.study.cleaned(self.name)))

    def _table(self, content: dict[str, Any]) -> e77.Table:
        """Return the table to work on. The page's has the held-back edits as questions too."""
        text, source = self.text(), self._file().name
        if self._is_on_page(text):
            shown = e77.parse("\n".join(content["table"]["text"]), source)
            if shown.verified:  # or else the page is on a draft
                return shown
        table = e77.parse(text, source)
        if not table.verified:
            raise ConflictError(f"{source} is now someone's draft, so update the map first")
        return table

    def _change(
        self, on_file: str, base: e77.Table, patch: Patch, reviewer: str, choice: str = ""
    ) -> None:
        """Save `base` with the patch applied, in place of the text `on_file`."""
        cruise = self._cruise()
        table = memory.remembering(e77.parse(patch.applied(base.text), base.source), cruise)
        apply_table(cruise, table)  # which raises whatever compile would refuse
        text, journal = signed(table.text, reviewer), self.journal()
        if journal.get("last") != digest(on_file):
            journal |= {"first": on_file, "decided at first": digest(decisions_in(base.text))}
        # With every answer undone, an automatic review is not left to pass for a person's.
        if digest(decisions_in(text)) == journal["decided at first"]:
            text = journal["first"]
        asked = {
            x["words"]: x for x in overview_of(self.study)["questions"] if x["cruise"] == self.name
        }
        answers = journal.setdefault("answers", {})
        for words in _answered_by(patch):
            if question := asked.get(words) or answers.get(words, {}).get("question"):
                by = {"choice": choice, "reviewer": reviewer}
                answers[words] = {"question": question, "patch": asdict(patch)} | by
        # The table says what is answered, so a journal that a kill leaves ahead is harmless.
        inside(self.study, self.study.notes / f"answers-{self.name}.json")
        self.study.note(f"answers-{self.name}", journal | {"last": digest(text)})
        write_bytes(self._file(), text.encode(errors="replace"))


def _answered_by(patch: Patch) -> list[str]:
    return [new.partition(LOOKED_AT)[2].strip() for _, new in patch.changed if LOOKED_AT in new]
