"""Finding cruises: by path, id, agency or vessel prefix, pattern, list file or folder."""

import glob
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from mgd77kit.model import messages
from mgd77kit.model.errors import Mgd77Error, did_you_mean
from mgd77kit.storage import bundles
from mgd77kit.storage.files import read_bytes, read_text
from mgd77kit.storage.naming import (
    FORMAT_OF_SUFFIX,
    IsTable,
    cruise_name,
    cruises_in_bundle,
    may_be_cruise,
    suffix_of,
    tables_among,
)

STUDY_NOTES = ".compile"  # the folder by which the output of compile is known
_PREFERENCE = list(FORMAT_OF_SUFFIX)
_PREFIX_LENGTHS = (2, 4)  # agency, and agency with vessel


def home() -> Path | None:
    named = os.environ.get("MGD77_HOME")
    return Path(named) if named else None


class Archive:
    """The current folder, then those in $MGD77_HOME/mgd77_paths.txt.

    `ignore` holds GMT's letters for formats to pass over. Of the files for one id, MGD77+ wins
    wherever it is, since it alone holds the corrections. `is_table` tells a table of tracks from
    the other files of a folder.
    """

    def __init__(
        self, ignore: str = "", bare_tables: bool = False, is_table: IsTable | None = None
    ) -> None:
        self.ignore, self.bare_tables, self.is_table = ignore, bare_tables, is_table

    @cached_property
    def folders(self) -> list[Path]:
        base = home()
        if base is None:
            return [Path()]
        if not (listing := base / "mgd77_paths.txt").is_file():
            return [Path(), base]
        lines = (line.strip().strip('"') for line in read_text(listing).split("\n"))
        named = (line for line in lines if line and not line.startswith("#"))
        return [Path(), *(base / Path(line).expanduser() for line in named)]

    @cached_property
    def _everything(self) -> dict[str, Path]:
        return self._index(self.folders)

    def find(self, specifiers: Sequence[str]) -> list[Path | Mgd77Error]:
        """An error for each cruise that is not found, then the rest, sorted as GMT sorts them."""
        found = [each for one in specifiers or [""] for each in self._expand(one)]
        paths = {os.path.realpath(each): each for each in found if isinstance(each, Path)}
        missing = [each for each in found if not isinstance(each, Path)]
        return [*missing, *sorted(paths.values(), key=cruise_name)]

    def _expand(self, specifier: str) -> Iterator[Path | Mgd77Error]:
        try:
            if specifier.startswith("="):
                for listed in _listed(Path(specifier[1:])):
                    yield from self._expand(listed.lstrip("="))
            elif matches := _matching(specifier):
                for name in matches:
                    yield from self._expand(name)
            else:
                yield from self._match(specifier)
        except Mgd77Error as error:
            yield error
        except OSError as error:
            yield Mgd77Error(f"{specifier[:200]}: {error.strerror}")

    def _match(self, specifier: str) -> list[Path]:
        path, key = Path(specifier), specifier.lower()
        if not specifier:
            return self._everywhere()
        if bundles.is_bundle(path):
            return cruises_in_bundle(path, self.ignore, is_table=self.is_table)
        if bundles.holder(path) or (path.exists() and not path.is_dir()):
            return [path]
        if suffix := suffix_of(path) if suffix_of(path) in FORMAT_OF_SUFFIX else "":
            key = cruise_name(path).lower()
        if path.name != specifier and not path.is_dir():
            key, index = cruise_name(path).lower(), self._index([path.parent], suffix)
        else:
            index = self._index(self.folders, suffix) if suffix else self._everything
        if key.isdigit() and key not in index and len(key) == 7:
            key = "0" + key  # a spreadsheet took the id for a number
        if key in index:
            if path.is_dir() and self._holds_others(path, index[key]):
                messages.warn(f"taking {index[key]}; for the folder of that name, write {path}/")
            return [index[key]]
        if path.is_dir():
            return self._in_folder(path)
        if key in (bundled := self._bundled(self.folders, key)):
            return [bundled[key]]
        prefixed = {name: file for name, file in index.items() if name.startswith(key)}
        if len(key) in _PREFIX_LENGTHS and prefixed and not suffix:
            return self._cruises_among(prefixed, specifier)
        if not suffix and (tables := self._tables_in(path.parent, only=key)):
            return tables
        hint = did_you_mean(key, index) if index else ""
        advice = f"; {hint}" if hint.startswith("did") else ""
        raise Mgd77Error(f"{specifier}: no such file, and no cruise of that name{advice}")

    def _holds_others(self, folder: Path, namesake: Path) -> bool:
        """Whether a folder holds cruises, and its namesake is not among them."""
        try:
            with messages.heard_by(messages.Recorder()):  # as the folder is not used
                files = self._in_folder(folder)
        except (Mgd77Error, OSError):
            return False
        return cruise_name(namesake).lower() not in (cruise_name(file).lower() for file in files)

    def _everywhere(self) -> list[Path]:
        """Tables beside cruises in the working folder are mostly listings of them."""
        try:
            return self._cruises_among(self._everything, "the current folder or the archive")
        except Mgd77Error:
            if tables := self._tables_in(Path()):
                return tables
            raise

    def _in_folder(self, folder: Path) -> list[Path]:
        """Its tables and its cruises. The folders beneath stand in for whichever it lacks."""
        try:
            found = self._cruises_among(self._loose_and_bundled(folder), str(folder))
        except Mgd77Error:
            found = []
            for each in folders_beneath(folder):
                with suppress(Mgd77Error):
                    found += self._cruises_among(self._loose_and_bundled(each), "")
            found += self._tables_in(folder, found)
            if not found:
                found = [x for each in folders_beneath(folder, True) for x in self._tables_in(each)]
            if not found:
                raise
            return found
        if tables := self._tables_in(folder, found):  # which may be listings of those cruises
            more = f" and {len(tables) - 1} more" * (len(tables) > 1)
            messages.warn(f"taking {tables[0]}{more} for tracks too, beside the cruise files there")
        return found + tables

    def _tables_in(self, folder: Path, cruises: Sequence[Path] = (), only: str = "") -> list[Path]:
        """Return its tables of tracks, but none that a study wrote or that has a cruise's name."""
        if self.is_table is None or "x" in self.ignore or not folder.is_dir():
            return []
        written = _written_by_study(folder)
        files = [x for x in folder.iterdir() if only in ("", cruise_name(x).lower())]
        files = [x for x in files if x.name not in written and x.is_file()]
        return tables_among(files, self.is_table, (cruise_name(x).lower() for x in cruises))

    def _loose_and_bundled(self, folder: Path) -> dict[str, Path]:
        """A loose file is mostly a bundle's unpacked copy, but it may be a part of one."""
        loose, bundled = self._index([folder]), self._bundled([folder], "")
        for name in sorted(loose.keys() & bundled.keys()):
            file, member = loose[name], bundled[name]
            with suppress(Mgd77Error, OSError):
                if file.suffix == member.suffix and _differ_in_length(file, member):
                    messages.warn(f"{file} is used, and {member}, which differs in length, is not")
        return bundled | loose

    def _cruises_among(self, index: dict[str, Path], where: str) -> list[Path]:
        files = [index[name] for name in sorted(index)]
        tables = [file for file in files if suffix_of(file) == ".xyz"]
        wanted = set(tables) if self.bare_tables else set()
        paths = [file for file in files if file in wanted or may_be_cruise(file)]
        if not paths:
            advice = "; tables with no column names need `convert --xyz`" if tables else ""
            raise Mgd77Error(f"found no cruises in {where}{advice}")
        return paths

    def _bundled(self, folders: list[Path], start: str) -> dict[str, Path]:
        """The cruises in the zip and tar files whose names begin with `start`."""
        found: dict[str, Path] = {}
        for path in (path for folder in folders if folder.is_dir() for path in folder.iterdir()):
            name = path.name.lower()
            if name.startswith(start) and name.endswith(bundles.SUFFIXES):
                try:
                    members = cruises_in_bundle(path, self.ignore, required=False)
                except Mgd77Error:
                    members = [path]  # so that reading it reports the cause, and the rest go on
                found |= {cruise_name(member).lower(): member for member in members}
        return found

    def _index(self, folders: list[Path], only_suffix: str = "") -> dict[str, Path]:
        best: dict[str, tuple[int, Path]] = {}
        for folder in folders:
            for path in sorted(folder.iterdir(), key=lambda x: x.name) if folder.is_dir() else []:
                suffix = suffix_of(path)
                if FORMAT_OF_SUFFIX.get(suffix, "") in self.ignore or path.name.startswith("."):
                    continue
                name, rank = cruise_name(path).lower(), _PREFERENCE.index(suffix)
                if only_suffix in ("", suffix) and (name not in best or rank < best[name][0]):
                    best[name] = rank, path
        return {name: path for name, (_, path) in best.items()}


def _written_by_study(folder: Path) -> list[str]:
    try:
        return list(json.loads((folder / STUDY_NOTES / "files.json").read_bytes())["names"])
    except (OSError, ValueError, KeyError, TypeError):
        return []


def folders_beneath(folder: Path, with_any_files: bool = False) -> list[Path]:
    """Return those with files named as cruises or bundles are, but none within a compiled study."""
    found = []
    for place, folders, names in os.walk(folder):
        is_study = STUDY_NOTES in folders
        folders[:] = [] if is_study else sorted(x for x in folders if not x.startswith("."))
        files = [Path(place, name) for name in names if not name.startswith(".")]
        is_inner = not is_study and Path(place) != folder
        if is_inner and (with_any_files or any(map(_may_hold_cruise, files))):
            found.append(Path(place))
    return found


def _may_hold_cruise(file: Path) -> bool:
    is_bundle = file.name.lower().endswith(bundles.SUFFIXES)
    return is_bundle or (suffix_of(file) in FORMAT_OF_SUFFIX and may_be_cruise(file))


def _differ_in_length(file: Path, member: Path) -> bool:
    """By lines, as their ends may differ. A true copy has the same size, and is not read."""
    bundle = bundles.holder(member)
    if bundle and bundles.member_size(bundle, member) == file.stat().st_size:
        return False
    return read_bytes(file).count(b"\n") != read_bytes(member).count(b"\n")


def _matching(pattern: str) -> list[str]:
    """The paths that a name with * or ? stands for, since the shells of Windows pass it as it is.

    As on Windows, brackets are plain characters.
    """
    if not {"*", "?"} & set(pattern) or os.path.lexists(pattern):
        return []
    found = sorted(glob.glob(pattern.replace("[", "[[]")))  # noqa: PTH207  # it may be absolute
    return [f"./{name}" if name.startswith("=") else name for name in found]


def _listed(path: Path) -> list[str]:
    """The first word of each line, or the whole line where that names a file."""
    names = []
    for line in read_text(path).split("\n"):
        whole = line.strip().strip(",;").strip('"')
        if whole and not whole.startswith("#"):
            first = whole.replace(",", " ").replace(";", " ").split()[0].strip('"')
            names.append(whole if os.path.lexists(whole) else first)
    if not names:
        raise Mgd77Error(f"{path}: lists no cruises")
    return names
