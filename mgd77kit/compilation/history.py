"""What a study keeps of people's tables: each signed one that it used, and what it passed over."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from mgd77kit.compilation.study import Study, digest, is_by_person
from mgd77kit.errata import memory
from mgd77kit.errata import table as e77
from mgd77kit.errata.checksums import Checksums
from mgd77kit.errata.reopening import held_in
from mgd77kit.errata.stored_table import kept_text
from mgd77kit.formats import read
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.storage.files import read_text, write_bytes


@dataclass(frozen=True)
class History:
    """That of one cruise. Unlike the cruise's results, it stays when the cruise is not chosen."""

    study: Study
    cruise: str

    def signed(self) -> dict[int, Path]:
        """Return the signed tables that have been used, by their numbers, which rise from 1."""
        folder, name = self.study.signed_tables(self.cruise), re.compile(r"(\d+)\.e77")
        found = ((name.fullmatch(file.name), file) for file in folder.glob("*.e77"))
        return dict(sorted((int(number[1]), file) for number, file in found if number))

    def last_in_use(self) -> Path | None:
        """Return the last of them, unless a run since then has found it taken away."""
        signed = self.signed()
        return signed[max(signed)] if signed and self.recall("ended") != max(signed) else None

    def keep(self, text: str, seconds: float) -> None:
        """Keep a table that is in use, unless it is kept already. `seconds` dates its file."""
        last = self.last_in_use()
        if last is None or read_text(last).split() != text.split():
            file = (
                self.study.signed_tables(self.cruise) / f"{max(self.signed(), default=0) + 1}.e77"
            )
            file.parent.mkdir(parents=True, exist_ok=True)
            write_bytes(file, text.encode(errors="replace"))
            os.utime(file, (seconds, seconds))

    def end(self) -> None:
        """Note that no signed table is in use, so that a later draft brings none back."""
        self.note("ended", max(self.signed(), default=None))

    def recall(self, what: str) -> Any:
        return self.study.recall(f"tables-{self.cruise}").get(what)

    def note(self, what: str, value: object) -> None:
        noted = self.study.recall(f"tables-{self.cruise}")
        if noted.get(what) != (value or None):
            self.study.note(f"tables-{self.cruise}", noted | {what: value or None})

    def learn(self, table: e77.Table, cruise: Cruise) -> None:
        """Note the very values under each typed line, of which the table knows only the blocks."""
        if blocks := memory.block_comments(table):
            now = Checksums(cruise)
            then = memory.Memory(table, now)
            same = [x for x in memory.spans_of(table) if then.state(x) == memory.State.SAME]
            new = memory.span_comments((x for x in same if not then.has(x)), now)
            self.note("values", [digest(blocks), sorted({*self._learned(table), *new})])

    def informed(self, table: e77.Table, cruise: Cruise) -> e77.Table:
        """Return the table with what `learn` noted, if that may save an edit from being held."""
        learned = self._learned(table)
        if not learned or not held_in(table, cruise).warnings:
            return table
        lines = [table.text.rstrip(), *(e77.VALUES + words for words in learned), ""]
        return e77.parse("\n".join(lines), table.source)

    def _learned(self, table: e77.Table) -> list[str]:
        blocks, comments = self.recall("values") or ("", [])
        return list(comments) if blocks == digest(memory.block_comments(table)) else []

    def rescue(self) -> None:
        """Save any work of a person's that lies only in a file which a run writes again."""
        noted, study = self.study.recall_cruise(self.cruise), self.study
        cleaned, stand_in = study.cleaned(self.cruise), study.stand_in_table(self.cruise)
        # An earlier release kept the signed table nowhere else, once a draft had taken its place.
        if is_by_person(noted) and "written" not in noted and not self.signed():
            with suppress(Mgd77Error, OSError):
                if text := kept_text(read(cleaned)):
                    own = study.table(self.cruise)
                    is_same = own.is_file() and read_text(own) == text
                    self.keep(text, (own if is_same else cleaned).stat().st_mtime)
        text = read_text(stand_in) if stand_in.is_file() else ""
        if "written" in noted:
            is_edited = digest(text) not in noted["written"]
        else:
            is_edited = noted.get("cruise", {}).get("reviewer") == "automatic"
        if is_edited and e77.holds_a_review(text):
            names = (stand_in.with_name(f"{self.cruise}.edited{k}.e77") for k in count(1))
            moved = stand_in.rename(next(name for name in names if not name.exists()))
            messages.warn(f"{stand_in} has been edited, so it is now {moved.name}")
