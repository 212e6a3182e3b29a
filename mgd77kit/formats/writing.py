"""Writing a cruise in another format, and saying what that format could not hold."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from mgd77kit.formats import plain
from mgd77kit.formats.mgd77 import fixed_writer
from mgd77kit.formats.mgd77plus import netcdf_writer
from mgd77kit.formats.mgd77t import tabbed, tabbed_header
from mgd77kit.formats.safeguards import check_cruise_output
from mgd77kit.formats.xyz import cm_writer, parquet_writer
from mgd77kit.model.cruise import Cruise, Storage
from mgd77kit.model.errors import Mgd77Error, UsageError
from mgd77kit.model.fields import FIELDS
from mgd77kit.storage.files import locked, replacing

SUFFIXES = {
    "a": ".mgd77",
    "c": ".nc",
    "m": ".m77t",
    "t": ".dat",
    "cm": ".cm",
    "parquet": ".parquet",
}
_FINE_SCALES = {"mag": 1e-4, "diur": 1e-4, "msd": 1e-5, "eot": 1e-5, "faa": 1e-5}
_RENDERERS: dict[str, Callable[[Cruise], tuple[bytes, list[str]]]] = {
    "a": fixed_writer.render, "m": tabbed.render, "t": plain.render, "cm": cm_writer.render,
    "parquet": lambda cruise: (parquet_writer.render([parquet_writer.table_of(cruise)]), []),
}  # fmt: skip


def kind_of(path: Path) -> str:
    """The key in `SUFFIXES`, which is GMT's letter where it has one, for a file's extension."""
    kinds = {suffix: kind for kind, suffix in SUFFIXES.items()}
    if path.suffix.lower() not in kinds:
        raise UsageError(f"{path}: the name must end in one of {', '.join(kinds)}")
    return kinds[path.suffix.lower()]


def write(
    cruise: Cruise, target: Path, kind: str, force: bool, fine: bool = False
) -> tuple[list[Path], list[str]]:
    """Write in the format `kind` of `SUFFIXES`. Returns the files, and what they lost.

    `fine` stores the small anomalies of MGD77+ in four bytes, as GMT's -D does.
    """
    header_file = target.with_suffix(".h77t")
    files = [target, header_file] if kind == "m" and cruise.header else [target]
    with locked(target):
        for file in (target, header_file) if kind == "m" else (target,):
            check_cruise_output(file, cruise)
            check_free(file, force)
        if kind == "c":
            netcdf_writer.write(_with_fine_storage(cruise) if fine else cruise, target)
            return files, []
        content, losses = _RENDERERS[kind](cruise)
        contents = [content, tabbed_header.render(cruise.header).encode()]
        with ExitStack() as stack:  # neither of a pair is replaced until both are written
            for file, data in zip(files, contents, strict=False):
                stack.enter_context(replacing(file)).write_bytes(data)
        if kind == "m" and not cruise.header and header_file.exists():
            losses.append(f"{header_file} was already there, and will be taken for its header")
    return files, losses


def check_free(target: Path, force: bool) -> None:
    if target.exists() and not force:
        raise Mgd77Error(
            f"{target} exists; to replace it, add +f to -T or --force (overwrite=True)"
        )


def _with_fine_storage(cruise: Cruise) -> Cruise:
    storage = dict(cruise.storage)
    for name, scale in _FINE_SCALES.items():
        described: dict[str, object] = {
            "long_name": FIELDS[name].long_name,
            "units": FIELDS[name].units,
        }
        storage[name] = Storage("i4", scale, attributes=described)
    return replace(cruise, storage=storage)
