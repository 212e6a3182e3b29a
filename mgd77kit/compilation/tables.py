"""Which table a cruise is cleaned by: a person's where one fits, and otherwise none yet."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from mgd77kit.compilation.history import History
from mgd77kit.compilation.study import Study, digest, is_by_person
from mgd77kit.errata import memory
from mgd77kit.errata import table as e77
from mgd77kit.errata.apply import apply_table
from mgd77kit.errata.editions import edits_lacking, time_of_saving
from mgd77kit.errata.matching import is_published, tables_for
from mgd77kit.errata.stored_table import REBUILT, stored_text
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import ErrataError, Mgd77Error
from mgd77kit.reports.decisions import check_fits
from mgd77kit.reports.earlier import mgd77plus_of
from mgd77kit.storage.files import read_text

_SIGNED = re.compile(r'^[ \t"]*Y\s+Errata table verification status', re.MULTILINE | re.IGNORECASE)
_UNDATED = float("-inf")  # older than any table whose time is known


@dataclass(frozen=True)
class Saved:
    """A table that a person has saved."""

    source: str
    text: str
    seconds: float  # since 1970, when it was saved
    file: Path | None = None  # None if it is inside an MGD77+ file

    @classmethod
    def read(cls, file: Path) -> "Saved":
        text = read_text(file)
        return cls(str(file), text, time_of_saving(text) or file.stat().st_mtime, file)

    @property
    def is_draft(self) -> bool:
        """Whether it is a table with no signature, even one that cannot be read to its end."""
        return bool(e77.TITLE.search(self.text[:4096])) and not _SIGNED.search(self.text)

    @property
    def mark(self) -> str:
        """What tells a later run that this is the same file with the same text."""
        return digest(Path(self.source).name, self.text)


@dataclass
class Reviewed:
    """What people have decided about a cruise. With no `table`, it needs the automatic review."""

    table: e77.Table | None = None
    saved: Saved | None = None  # where the table comes from, unless it is a published one
    draft: e77.Table | None = None  # later than the table; the page opens on it
    is_in_study: bool = False  # whether the table is errata/CRUISE.e77 itself
    is_published: bool = False
    is_place_taken: bool = False  # whether errata/CRUISE.e77 is someone's, so never to be written
    passed_over: list[Saved] = field(default_factory=list)  # as older than the table
    notes: list[str] = field(default_factory=list)  # on the tables that are not used

    @property
    def is_from_gmt(self) -> bool:
        """Whether the table comes of a review that never saw what the automatic one finds."""
        if self.table is None:
            return False
        return self.is_published or self.table.examined_by == "GMT" or REBUILT in self.table.text


def persons_review(cruise: Cruise, study: Study) -> Reviewed:
    """Return the newest signed table that fits, or else a published one; and any later draft.

    errata/CRUISE.e77 was put there to be used, so it is an error if its turn comes and it does not
    fit. Nothing is written.
    """
    found, own, history = Reviewed(), study.table(cruise.name), History(study, cruise.name)
    noted, text = study.recall_cruise(cruise.name), read_text(own) if own.is_file() else ""
    is_copy = digest(text) in (noted.get("copied"), noted.get("copying"))
    found.is_place_taken = e77.holds_a_review(text) and not is_copy
    files = [path for path in tables_for(cruise) if path.resolve() != own.resolve()]
    published = list(filter(is_published, files))
    saved = [Saved.read(own)] if found.is_place_taken else []
    saved += _saved_elsewhere(cruise, study, [x for x in files if x not in published], found)
    places = (own.name, history.recall("file"))
    over_it = [x for x in saved if x.is_draft and x.file and x.file.name in places]
    if over_it and (last := history.last_in_use()):  # which a draft has been saved over
        saved.append(kept := Saved.read(last))
        saved = [
            replace(x, seconds=max(x.seconds, kept.seconds)) if x in over_it else x for x in saved
        ]
    # A table that once gave way stays behind, whatever copying does to the times of the files.
    behind = history.recall("passed over") or []
    saved.sort(key=lambda each: (each.mark in behind, -each.seconds))
    _choose(found, cruise, [each for each in saved if not each.is_draft], own)
    if found.table is None and is_copy and is_by_person(noted):
        # The original has gone, so this may be all that is left of someone's work.
        _choose(found, cruise, [Saved.read(own)], own)
        found.notes.append(f"{own} is still used, though the table that it came from is not")
        found.is_place_taken = True
    for file in published if found.table is None else []:
        if table := _tried(found, cruise, file):
            found.table, found.is_published = table, True
            break
    _choose_draft(found, cruise, saved, behind)
    if found.table and found.saved:
        found.table = history.informed(found.table, cruise)
        found.notes += on_lost_edits(found.saved, found.passed_over)
    return found


def _saved_elsewhere(
    cruise: Cruise, study: Study, outside: list[Path], found: Reviewed
) -> list[Saved]:
    """Return people's tables under other names in the study, outside it, and in MGD77+."""
    strays, saved = [path for path, title in study.strays if title.finds(cruise)], []
    for file in {path.resolve(): path for path in (*outside, *strays)}.values():
        try:
            each = Saved.read(file)
        except Mgd77Error as error:
            found.notes.append(f"a table is not used, as {error}")
            continue
        is_by_gmt = "# Examined:" in each.text and "with mgd77kit" not in each.text
        if is_by_gmt and file not in strays and not time_of_saving(each.text):
            each = replace(each, seconds=_UNDATED)  # its time is that of a download
        saved.append(each)
    stored = mgd77plus_of(cruise)
    is_ours = (
        stored and stored.path and stored.path.resolve() == study.cleaned(cruise.name).resolve()
    )
    if stored and not is_ours and (text := stored_text(stored)):
        source = f"the errata in {stored.path or stored.name}"
        if stored is not cruise and e77.holds_a_review(text):  # the source may have changed since
            table = e77.parse(text, source)
            text = text if table.remembered else memory.remembering(table, stored).text
        # The file's own time is that of any change to it, and says nothing of the errata.
        saved.append(Saved(source, text, time_of_saving(text) or _UNDATED))
    return [each for each in saved if e77.holds_a_review(each.text)]


def _choose(found: Reviewed, cruise: Cruise, signed: list[Saved], own: Path) -> None:
    for number, each in enumerate(signed):
        found.table = _usable(cruise, each) if each.file == own else _tried(found, cruise, each)
        if found.table:
            found.saved, found.is_in_study = each, each.file == own
            found.passed_over = [x for x in signed[number + 1 :] if x.text != each.text]
            return


def _choose_draft(found: Reviewed, cruise: Cruise, saved: list[Saved], behind: list[str]) -> None:
    signed = found.saved
    for each in (each for each in saved if each.is_draft):
        if found.draft or (signed and (each.seconds < signed.seconds or each.mark in behind)):
            found.passed_over.append(each)
            continue
        words = f"{each.source} is not verified, so it is kept but not used"
        words += f"; {signed.source} stays in use" if signed else ""
        try:
            draft = e77.parse(each.text, each.source)
            check_fits(cruise, draft)
        except ErrataError as error:
            found.notes.append(f"{words}. The page cannot open on the draft, as {error}")
            continue
        found.draft = draft
        found.notes.append(f"{words}. The page opens on the draft")
        found.notes += on_lost_edits(each, [signed] if signed else [])


def on_lost_edits(later: Saved, others: list[Saved]) -> list[str]:
    """Return a note on each table whose edits the later one knows nothing of."""
    return [
        f"{later.source} takes the place of {other.source}, and lacks {lacking} of its edits; "
        "copy over the lines that you want"
        for other in others
        if (lacking := edits_lacking(later.text, other.text))
    ]


def _tried(found: Reviewed, cruise: Cruise, place: Saved | Path) -> e77.Table | None:
    """Return the table if it is a person's and can be used. If it cannot, note why."""
    try:
        each = Saved.read(place) if isinstance(place, Path) else place
        return _usable(cruise, each) if e77.holds_a_review(each.text) else None
    except Mgd77Error as error:
        found.notes.append(f"a table is not used, as {str(error).partition('. Use --')[0]}")
    return None


def _usable(cruise: Cruise, saved: Saved) -> e77.Table:
    table = e77.parse(saved.text, saved.source)
    if not table.verified:
        raise ErrataError(f"{table.source} is not verified")
    apply_table(cruise, table)
    return table
