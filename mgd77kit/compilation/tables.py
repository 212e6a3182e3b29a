"""Which table a cruise is cleaned by: a person's where one fits, and otherwise none yet."""

from dataclasses import dataclass, field
from pathlib import Path

from mgd77kit.compilation.study import Study, digest, is_by_person
from mgd77kit.errata import table as e77
from mgd77kit.errata.apply import apply_table
from mgd77kit.errata.matching import is_published, tables_for
from mgd77kit.errata.stored_table import stored_text
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import ErrataError, Mgd77Error
from mgd77kit.storage.files import is_newer, read_text


@dataclass
class Reviewed:
    """What people have decided about a cruise. With no `table`, it needs the automatic review."""

    table: e77.Table | None = None
    is_in_study: bool = False
    is_published: bool = False
    has_draft: bool = False  # whether an unverified table of someone's is in the study
    notes: list[str] = field(default_factory=list)  # on the tables that were passed over


def persons_review(cruise: Cruise, study: Study) -> Reviewed:
    """Look in the study, in the current folder, beside and inside the cruise, and in the archive.

    A table in the study was put there to be used, so one that does not fit is an error.
    """
    found, own = Reviewed(), study.table(cruise.name)
    files = [path for path in tables_for(cruise) if path.resolve() != own.resolve()]
    published = list(filter(is_published, files))
    strays = [path for path, title in study.strays if title.finds(cruise)]
    others = [*strays, *(path for path in files if path not in published)]
    text = read_text(own) if own.is_file() else ""
    noted = study.recall(subject_of(cruise))
    is_copy = digest(text) == noted.get("copied")
    if e77.holds_a_review(text) and not is_copy:
        table = e77.parse(text, str(own))
        if table.verified:
            apply_table(cruise, table)
            return Reviewed(table, is_in_study=True, notes=_newer_than(own, others))
        found.has_draft = True
        found.notes.append(f"{own} is not verified, so it is kept but not used")
    for place in [*others, None, *published]:
        try:
            found.table = _usable(cruise, place)
        except Mgd77Error as error:
            found.notes.append(f"a table is not used, as {str(error).partition('. Use --')[0]}")
        if found.table:
            found.is_published = place in published
            if place and place in others:
                found.notes += _newer_than(place, others)
            break
    if is_copy and is_by_person(noted) and (found.table is None or found.is_published):
        # The original has gone, so this may be all that is left of someone's work.
        notes = [*found.notes, f"{own} is still used, though the table that it came from is not"]
        return Reviewed(_usable(cruise, own), is_in_study=True, notes=notes)
    return found


def _newer_than(used: Path, others: list[Path]) -> list[str]:
    """Return a note on each later table of a person's, which they may believe to be in use."""
    return [
        f"{path} is newer than {used}, which is used; put it in that one's place to use it"
        for path in others
        if not is_newer(used, path) and e77.holds_a_review(text := read_text(path))
        if text != read_text(used)
    ]


def subject_of(cruise: Cruise) -> str:
    """Return the name of the study's note on a cruise."""
    return f"cruise-{cruise.name}"


def _usable(cruise: Cruise, file: Path | None) -> e77.Table | None:
    """Return the table in the file, or with none that in the cruise, if it is a person's."""
    text = read_text(file) if file else stored_text(cruise) or ""
    if not e77.holds_a_review(text):
        return None
    table = e77.parse(text, str(file or f"the errata in {cruise.path or cruise.name}"))
    if not table.verified:
        raise ErrataError(f"{table.source} is not verified")
    apply_table(cruise, table)
    return table
