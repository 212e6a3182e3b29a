"""The output folder: what lies where in it, and the notes by which a later run skips work."""

import hashlib
import json
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit import __version__
from mgd77kit.errata.matching import Title, title_of
from mgd77kit.errata.table import holds_a_review
from mgd77kit.formats.mgd77plus import origin
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error, UsageError
from mgd77kit.reports.pages import page_name
from mgd77kit.storage import bundles
from mgd77kit.storage.archive import STUDY_NOTES
from mgd77kit.storage.files import locked, read_text, write_bytes
from mgd77kit.storage.studies import CLEANED, ERRATA, PAGES

CORRECTIONS, BIBLIOGRAPHY = "corrections.txt", "references.bib"


@dataclass(frozen=True)
class Study:
    folder: Path
    strays: tuple[tuple[Path, Title], ...] = ()  # tables in its errata that have no cruise's name

    def with_strays(self, cruises: list[str]) -> "Study":
        """Return the study with its `strays`, such as a browser's x (1).e77."""
        known = {file for x in cruises for file in (self.table(x), self.stand_in_table(x))}
        files = set((self.folder / ERRATA).glob("*.[eE]77")) - known
        return replace(
            self, strays=tuple((x, title) for x in sorted(files) if (title := title_of(x)))
        )

    def table(self, cruise: str) -> Path:
        return self.folder / ERRATA / f"{cruise}.e77"

    def stand_in_table(self, cruise: str) -> Path:
        """Return where the table in use goes while a draft or an older table has its place."""
        return self.folder / ERRATA / f"{cruise}.in-use.e77"

    def signed_tables(self, cruise: str) -> Path:
        """Return the folder that keeps each signed table that has been used."""
        return self.folder / ERRATA / "signed" / cruise

    def cleaned(self, cruise: str) -> Path:
        return self.folder / CLEANED / f"{cruise}.nc"

    def page(self, cruise: str) -> Path:
        return self.folder / PAGES / page_name(cruise)

    @property
    def notes(self) -> Path:
        return self.folder / STUDY_NOTES

    def recall(self, subject: str) -> dict[str, Any]:
        """Return what an earlier run noted, or nothing."""
        with suppress(OSError, ValueError):
            noted = json.loads((self.notes / f"{subject}.json").read_text())
            return noted if isinstance(noted, dict) else {}
        return {}

    def earlier_cruises(self) -> set[str]:
        """Return the names of the cruises that have results here."""
        return {note.stem.removeprefix("cruise-") for note in self.notes.glob("cruise-*.json")}

    def recall_cruise(self, cruise: str) -> dict[str, Any]:
        return self.recall(f"cruise-{cruise}")

    def recall_answers(self, cruise: str) -> dict[str, Any]:
        """Return the journal that `review` keeps of its changes to the cruise's table."""
        return self.recall(f"answers-{cruise}")

    def note_cruise(self, cruise: str, content: dict[str, Any]) -> None:
        self.note(f"cruise-{cruise}", content)

    def note(self, subject: str, content: dict[str, Any]) -> None:
        write_bytes(self.notes / f"{subject}.json", json.dumps(content).encode())

    def claim(
        self,
        names: Iterable[str],
        inputs: Iterable[Path],
        overwrite: bool,
        outdated: Iterable[str] = (),
    ) -> None:
        """Make sure that these files and folders can be written with nobody's loss.

        `outdated` names those that the run may `remove`.
        """
        owned, wanted = set(self.recall("files").get("names", [])), [CLEANED, PAGES, *names]
        places = {(self.folder / name).resolve() for name in (*wanted, *owned & {*outdated})}
        for file in inputs:
            real = (bundles.holder(file) or file).resolve()
            if places & {real, real.parent}:
                raise UsageError(f"{file} is being read, and would be replaced; change --output")
        for name in wanted:
            path = self.folder / name
            is_taken = any(path.iterdir()) if path.is_dir() else path.exists()
            if is_taken and name not in owned and not overwrite:
                raise Mgd77Error(
                    f"{path} was not written by compile, so it is kept; "
                    "choose another --output, or use --force to replace it"
                )
        if not overwrite and self._are_corrections_edited():
            raise Mgd77Error(
                f"{self.folder / CORRECTIONS} has been edited, and compile would write it again. "
                "Move it away, or use --force. To set a cruise's level, use its table and --hold"
            )
        for name in (ERRATA, CLEANED, PAGES, STUDY_NOTES):
            (self.folder / name).mkdir(exist_ok=True)
        self.note("files", {"names": sorted(owned | set(wanted))})

    def remove(self, names: set[str]) -> None:
        """Remove those of the files that a run wrote, and give up the claim on their names."""
        owned = set(self.recall("files").get("names", []))
        for file in (self.folder / name for name in sorted(owned & names)):
            if file.is_file():
                file.unlink()
                messages.tell(f"removed {file}, which belonged to an earlier grid")
        self.note("files", {"names": sorted(owned - names)})

    def write_corrections(self, text: str) -> None:
        self.note("corrections", {})  # so that a run that is killed here leaves no false alarm
        write_bytes(self.folder / CORRECTIONS, text.encode(errors="replace"))
        self.note("corrections", {"text": digest(read_text(self.folder / CORRECTIONS).split())})

    def _are_corrections_edited(self) -> bool:
        table, as_written = self.folder / CORRECTIONS, self.recall("corrections").get("text")
        return (
            bool(as_written) and table.is_file() and digest(read_text(table).split()) != as_written
        )

    def forget_all_but(self, cruises: set[str]) -> None:
        """Remove what earlier runs wrote for other cruises. A person's table stays."""
        for name in self.earlier_cruises() - cruises:
            table, noted = self.table(name), self.recall_cruise(name)
            with locked(table):
                text = read_text(table) if table.is_file() else ""
                is_published = digest(text) == noted.get("copied") and not is_by_person(noted)
                if is_published or not holds_a_review(text):
                    table.unlink(missing_ok=True)
            notes = (self.notes / f"{subject}-{name}.json" for subject in ("cruise", "alone"))
            for file in (self.cleaned(name), self.page(name), self.stand_in_table(name), *notes):
                file.unlink(missing_ok=True)


def is_by_person(noted: dict[str, Any]) -> bool:
    """Whether the note on a cruise says that an unpublished table of a person's was used."""
    return bool(noted.get("cruise", {}).get("reviewer") == "person")


def digest(*parts: object) -> str:
    """Return a few characters that change with any of the parts."""
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:16]


def key_of(*parts: object) -> str:
    """Return the `digest` of what a result depends on, which includes mgd77kit's version."""
    return digest(__version__, *parts)


def content_of(cruise: Cruise) -> object:
    """Return what changes with the cruise's values or header, be it in a file or in memory."""
    sums = [zlib.crc32(np.ascontiguousarray(cruise[name]).data) for name in cruise.columns]
    return list(cruise.columns), sums, cruise.header.original(), origin.file_of(cruise)


def state_of(*files: Path) -> list[list[int]]:
    """Return the size and time of change of each file, or nothing for one that is not there."""
    states = []
    for file in files:
        with suppress(OSError):
            status = (bundles.holder(file) or file).stat()
            states.append([status.st_size, status.st_mtime_ns])
    return states
