"""What no output may replace: a cruise's source, and any data file of another kind."""

import re
from collections.abc import Iterable
from pathlib import Path

from mgd77kit.formats import lamont, plain, read
from mgd77kit.formats.mgd77 import fixed
from mgd77kit.formats.mgd77plus import netcdf_file, origin
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import FormatError, Mgd77Error, UsageError
from mgd77kit.storage import bundles
from mgd77kit.storage.files import plain_lines, read_start
from mgd77kit.storage.naming import cruise_name, is_ncei_export, suffix_of

CRUISE, HEADER, GRID = "a cruise", "a cruise's header", "a grid"
ERRATA, BUNDLE = "an errata table", "a zip or tar file"
_START_BYTES = 2**17  # enough to hold any file's header
_BY_SUFFIX = {
    ".mgd77": CRUISE, ".m77t": CRUISE, ".a77": CRUISE, ".gmt": CRUISE, ".cm": CRUISE,
    ".h77": HEADER, ".h77t": HEADER, ".e77": ERRATA, ".grd": GRID, ".img": GRID, ".tif": GRID,
    ".tiff": GRID,
}  # fmt: skip
# How TIFF, BigTIFF, Surfer and Esri grids begin.
_GRID_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"DSAA", b"DSBB", b"DSRB", b"ncols", b"NCOLS")
_ERRATA_TITLE = re.compile(rb"Cruise.*MGD77 FILE VERSION")
_FIXED_RECORD = re.compile(rb"^[35][^\t\n]{8}[-+ \d]{35}[^\t\n.]{60}", re.MULTILINE)


def what_it_holds(path: Path) -> str:
    """Return the kind of data file that is at `path`, such as "a grid"; else nothing."""
    if not path.is_file() or not path.stat().st_size:
        return ""
    if bundles.is_bundle(path):
        return BUNDLE
    start = _start_of(path)
    if netcdf_file.detect(start):
        return CRUISE if b"Survey_Identifier" in start else GRID
    if start.startswith(_GRID_STARTS):
        return GRID
    text = plain_lines(start)
    if _ERRATA_TITLE.search(text[:4096]):
        return ERRATA
    if is_ncei_export(path):
        return CRUISE
    if suffix_of(path) in _BY_SUFFIX:
        return _BY_SUFFIX[suffix_of(path)]
    # A listing of the MGD77T columns is much like a cruise, but has other names for them.
    is_fixed = bool(fixed.split_header(text)[0] or _FIXED_RECORD.search(text[:8192]))
    if is_fixed or b"SURVEY_ID" in text[:8192] or plain.detect(text) or lamont.detect(text):
        return CRUISE
    return ""


def _start_of(path: Path) -> bytes:
    try:
        return read_start(path, _START_BYTES)
    except FormatError:
        return b""


def check_output(path: Path, inputs: Iterable[Path] = (), may_replace: str = "") -> None:
    """Refuse an output that would replace one of `inputs`, or a data file of any kind but one."""
    if _is_among(path, inputs):
        raise UsageError(f"{path} would replace a file that is being read; choose another name")
    held = what_it_holds(path)
    if not held and any(_is_source_of(path, each) for each in _stored_namesakes(path)):
        held = "the source of a cruise"
    if held not in ("", may_replace):
        raise UsageError(f"{path} would replace {held}, so it is kept; choose another name")


def check_cruise_output(target: Path, cruise: Cruise) -> None:
    """Refuse to write `cruise` over its source, another cruise's source, or what is no cruise."""
    if not target.exists():
        return
    if any(_is_source_of(target, each) for each in (cruise, *_stored_namesakes(target))):
        raise Mgd77Error(
            f"{target} is the source of a cruise, which is never replaced; "
            "write to another name or folder with --output"
        )
    held = what_it_holds(target)
    if held not in ("", CRUISE, HEADER):
        raise Mgd77Error(f"{target} is {held}, so it is kept; write elsewhere with --output")


def _is_source_of(target: Path, cruise: Cruise) -> bool:
    sources = [*cruise.files, *filter(None, [cruise.path])]
    if cruise.format == "MGD77+" and target.suffix.lower() != ".nc":
        source = origin.source_of(cruise)
        if source:
            sources += filter(None, [source, origin.header_file(source, cruise.survey_id)])
        elif origin.is_copy_of_source(cruise, target):  # it has moved, and is the only one known
            return True
    return _is_among(target, sources)


def _stored_namesakes(target: Path) -> list[Cruise]:
    """Return the MGD77+ cruises of the target's name that record a source: beside it, or here."""
    cruises = []
    for folder in dict.fromkeys([target.absolute().parent, Path.cwd()]):
        file = folder / f"{cruise_name(target)}.nc"
        if target.suffix.lower() != ".nc" and what_it_holds(file) == CRUISE:
            try:
                cruises.append(read(file))
            except Mgd77Error:
                continue
    return [cruise for cruise in cruises if origin.recorded_source(cruise)]


def _is_among(path: Path, others: Iterable[Path]) -> bool:
    """Links count, and so does the zip or tar file that holds one of the others."""
    if not path.exists():
        return False
    files = (bundles.holder(other) or other for other in others)
    return any(file.exists() and path.samefile(file) for file in files)
