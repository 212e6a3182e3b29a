"""What cruise files are called, and which ones belong together."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from mgd77kit.model.errors import FormatError
from mgd77kit.storage import bundles
from mgd77kit.storage.files import plain_lines, read_bytes

# GMT's letter for each format, in the order in which a bare id prefers them.
FORMAT_OF_SUFFIX = {".nc": "c", ".mgd77": "a", ".m77t": "m", ".a77": "a", ".dat": "t", ".xyz": "x"}
PACKED_SUFFIXES = (".gz", ".xz", ".bz2")
# Only its content shows that such a file holds tracks. In the order of preference too.
TABLE_SUFFIXES = (".parquet", ".geoparquet", ".cm", ".csv", ".tsv", ".tab", ".txt")
IsTable = Callable[[Path], bool]  # whether such a file does
_KNOWN = {*FORMAT_OF_SUFFIX, *TABLE_SUFFIXES, ".h77", ".h77t"}


def _unpacked(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in PACKED_SUFFIXES else path


def suffix_of(path: Path) -> str:
    """The lower-case extension, looking through `.gz` and its like."""
    return _unpacked(path).suffix.lower()


def cruise_name(path: Path) -> str:
    """The file's name without its extension. A dot inside the name stays."""
    file, suffix = _unpacked(path), suffix_of(path)
    if suffix == ".xyz" and suffix_of(Path(file.stem)) in FORMAT_OF_SUFFIX:
        file = Path(file.stem)  # NCEI exports v3307.m77t as v3307.m77t.xyz
    return file.stem if suffix in _KNOWN else file.name


def distinct_names(surveys: Iterable[str]) -> list[str]:
    """Return names for the surveys of one file, which are safe and differ in more than case."""
    names: dict[str, str] = {}
    for number, survey in enumerate(surveys, 1):
        name = bundles.safe_name(survey)
        while name != cruise_name(Path(name)):  # or FILE/NAME would lose the end of it
            name = cruise_name(Path(name))
        while name.lower() in names:
            name += f"_{number}"
        names[name.lower()] = name
    return list(names.values())


def tables_among(files: Iterable[Path], is_table: IsTable, taken: Iterable[str] = ()) -> list[Path]:
    """Return the tables of tracks, one for each name that is not among those `taken`."""
    suffixes, known, found = (".xyz", *TABLE_SUFFIXES), set(taken), []
    named = [x for x in files if suffix_of(x) in suffixes and not x.name.startswith(".")]
    for file in sorted(named, key=lambda file: (suffixes.index(suffix_of(file)), file)):
        if cruise_name(file).lower() not in known and is_table(file):
            known.add(cruise_name(file).lower())
            found.append(file)
    return found


def companion(beside: Path, name: str, suffix: str) -> Path | None:
    """The file `name` + `suffix` in the same folder, in any case and gzipped or not."""
    return find_file(beside.parent, name + suffix) or find_file(beside.parent, f"{name}{suffix}.gz")


def find_file(folder: Path, name: str) -> Path | None:
    """A file directly in `folder`, in any case. `name` may come from a file, so it is no path."""
    if not name or Path(name).name != name or "\0" in name:
        return None
    try:
        if (folder / name).is_file():
            return folder / name
        if bundle := bundles.holder(folder / name):
            inside = bundles.members(bundle) if bundles.is_bundle(bundle) else []
            named = [path for path in inside if path.name.lower() == name.lower()]
            return min(named, key=lambda path: path.parent != folder, default=None)
        with os.scandir(folder) as entries:
            alike = [e.name for e in entries if e.name.lower() == name.lower() and e.is_file()]
    except OSError:
        return None
    return folder / min(alike) if alike else None


def may_be_cruise(path: Path) -> bool:
    """Grids and other tables share extensions with cruises, and nobody asked for those."""
    if suffix_of(path) == ".xyz":
        return is_ncei_export(path) or _names_its_columns(path)
    mark = {".nc": b"Survey_Identifier", ".dat": b"#rec\tTZ"}.get(path.suffix.lower())
    try:
        if mark is None or bundles.holder(path):
            return mark is None or mark in read_bytes(path)[: 2**17]
        with path.open("rb") as file:
            return mark in file.read(2**17)
    except (OSError, FormatError):
        return True  # so that reading it reports the cause


def is_ncei_export(path: Path) -> bool:
    """Whether the name is like v3307.m77t.xyz."""
    return suffix_of(path) == ".xyz" and _unpacked(path).stem != cruise_name(path)


def _names_its_columns(path: Path) -> bool:
    try:
        start = plain_lines(read_bytes(path)[:8192]).lower()
    except FormatError:
        return True  # so that reading it reports the cause
    return b"lon" in start and b"lat" in start


def cruises_in_bundle(
    bundle: Path, ignore: str = "", required: bool = True, is_table: IsTable | None = None
) -> list[Path]:
    """One member for each cruise, or if there is none, its tables of tracks.

    `ignore` holds GMT's letters for formats to pass over.
    """
    members, best = bundles.members(bundle), {}
    if any(member.name in ("workbook.xml", "content.xml") for member in members):
        raise FormatError(f"{bundle}: this is a spreadsheet; save it as tab-separated text")
    for suffix, letter in reversed(FORMAT_OF_SUFFIX.items()):
        for member in members:
            if suffix_of(member) == suffix and letter not in ignore and may_be_cruise(member):
                best[member.parent, cruise_name(member).lower()] = member
    if not required:
        return sorted(best.values())
    if not best and len(members) != 1:
        if is_table and (tables := tables_among(members, is_table)):
            return tables
        raise FormatError(f"{bundle}: holds no file ending in {', '.join(FORMAT_OF_SUFFIX)}")
    return sorted(best.values()) or members
