"""Opening the MGD77+ file of a cruise for a change, and making it first where there is none."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from mgd77kit.cruise import Cruise
from mgd77kit.errors import Mgd77Error
from mgd77kit.fields import MEASURED
from mgd77kit.files import is_newer, locked
from mgd77kit.formats import netcdf_writer, read


@contextmanager
def editing(source: Cruise, force: bool = False) -> Iterator[tuple[Cruise, Path]]:
    """The cruise to change, and where it is written when the block ends without error.

    An MGD77+ file is changed in place. A text or packed cruise gets one in the current folder; if
    that exists with the same data, it is the one changed, so that its added columns stay.
    """
    path, target = source.path or Path(source.name), _target(source)
    is_text = target is not path
    if is_text and target.exists() and path.exists() and target.samefile(path):
        raise Mgd77Error(f"{path} is a text cruise, and {target} would replace it; rename it")
    with locked(target):
        cruise = read(target) if target.exists() else source  # again, now that nobody else writes
        if is_text and cruise is not source:
            if _same_data(cruise, source):
                cruise.path, cruise.format = source.path, source.format
                cruise.problems = source.problems
            elif force and set(cruise.extra_names) <= set(source.extra_names):
                cruise = source
            else:
                added = ", ".join(cruise.extra_names)
                remedy = f"It has added columns ({added}), so move it away" if added else "Add +f"
                raise Mgd77Error(f"{target} holds other data than {path}. {remedy} to make it anew")
        yield cruise, target
        netcdf_writer.write(cruise, target)


def _target(source: Cruise) -> Path:
    path = source.path
    if path and source.format == "MGD77+" and path.is_file() and path.suffix.lower() != ".gz":
        return path
    return Path(f"{source.name}.nc")


def up_to_date(source: Cruise) -> Cruise | None:
    """The MGD77+ file that `editing` would change, if it exists and is newer than the source."""
    return read(_target(source)) if is_newer(_target(source), source.path) else None


def _same_data(one: Cruise, other: Cruise) -> bool:
    created = (cruise.header.original().date("File_Creation") for cruise in (one, other))
    return (
        one.size == other.size
        and len(set(created)) == 1
        and all(
            np.allclose(one[name], other[name], rtol=0, atol=1e-6, equal_nan=True)
            for name in ("time", "lat", "lon", *MEASURED)
        )
    )
