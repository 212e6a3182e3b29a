"""Saving a table without harming anyone's review."""

from pathlib import Path

from mgd77kit.errata import table as e77
from mgd77kit.formats.safeguards import ERRATA, check_output
from mgd77kit.model.errors import ErrataError
from mgd77kit.storage.files import locked, read_text, write_bytes


def save_table(table: e77.Table, path: Path, force: bool = False) -> None:
    """Write the table. One that holds a person's work is replaced only with `force`."""
    with locked(path):
        check_output(path, may_replace=ERRATA)
        if path.exists() and not force and e77.holds_a_review(read_text(path)):
            raise ErrataError(
                f"{path} has been reviewed or edited, so it is kept; use --force to replace it"
            )
        write_bytes(path, e77.render(table).encode())
