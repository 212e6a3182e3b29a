"""The folders of a study that `compile` has written, which other commands must know too."""

from pathlib import Path

from mgd77kit.storage.archive import STUDY_NOTES

ERRATA, CLEANED, PAGES, INDEX = "errata", "cleaned", "pages", "index.html"


def study_of(file: Path) -> Path | None:
    """Return the study among whose cleaned cruises or pages the file lies, or None."""
    folder = file.absolute().parent
    is_inside = folder.name in (CLEANED, PAGES) and (folder.parent / STUDY_NOTES).is_dir()
    return folder.parent.resolve() if is_inside else None
