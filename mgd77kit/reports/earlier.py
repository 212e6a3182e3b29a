"""The review that a cruise has already, for its page to start from."""

from contextlib import suppress
from pathlib import Path

from mgd77kit.errata import table as e77
from mgd77kit.errata.matching import is_published, tables_for
from mgd77kit.errata.stored_table import stored_text
from mgd77kit.formats import read
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.reports.decisions import check_fits
from mgd77kit.storage.files import is_newer, read_text
from mgd77kit.storage.naming import find_file


def earlier_review(cruise: Cruise) -> e77.Table | None:
    """Return the first that fits of the tables that the cruise has, or None.

    They are: a person's table that is newer than the MGD77+ file; the table in that file; any
    other in the current folder or beside the cruise; and a published one.
    """
    stored, files = mgd77plus_of(cruise), tables_for(cruise)
    places: list[Path | None] = [None, *files]
    if stored and stored.path:
        newer = [x for x in files if is_newer(x, stored.path) and not is_published(x)]
        places = [*filter(_is_persons, newer), *places]
    for place in dict.fromkeys(places):
        try:
            if table := _read(place, stored):
                check_fits(cruise, table)
                if place is None:
                    _warn_of_others(table, files)
                return table
        except Mgd77Error as error:
            messages.warn(f"the page does not start from a table, as {error}")
    return None


def _warn_of_others(stored: e77.Table, files: list[Path]) -> None:
    """Name a person's table, such as a draft, that the one in the MGD77+ file has overtaken."""
    for file in filter(_is_persons, files):
        if not is_published(file) and read_text(file).split() != stored.text.split():
            messages.warn(f"{file} is older and differs; --errata starts from it")


def _is_persons(file: Path) -> bool:
    with suppress(Mgd77Error):  # which is reported when its turn comes
        return e77.holds_a_review(read_text(file))
    return False


def _read(file: Path | None, stored: Cruise | None) -> e77.Table | None:
    if file:
        return e77.read_table(file)
    text = stored_text(stored) if stored else None
    return (
        e77.parse(text, f"the errata in {stored.path or stored.name}") if stored and text else None
    )


def mgd77plus_of(cruise: Cruise) -> Cruise | None:
    """Return the cruise itself if it can hold errata, or else the file that `manage` made of it."""
    if cruise.format == "MGD77+" or cruise.flags is not None or not cruise.path:
        return cruise
    for folder in (Path(), cruise.path.parent):
        with suppress(Mgd77Error):
            if file := find_file(folder, f"{cruise.name}.nc"):
                return read(file)
    return None
