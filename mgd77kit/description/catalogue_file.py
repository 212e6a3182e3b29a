"""`write_catalogue`: a row for each cruise as CSV, or with its track as GeoJSON."""

import json
from collections.abc import Sequence
from pathlib import Path

from mgd77kit.description.catalogue import COLUMNS
from mgd77kit.description.choosing import entries_of
from mgd77kit.description.criteria import Criteria
from mgd77kit.description.index import Entry
from mgd77kit.formats.earlier_results import check_replaceable, column_names, start_of
from mgd77kit.formats.safeguards import check_output
from mgd77kit.formats.tables.text import csv_cell
from mgd77kit.model import messages
from mgd77kit.model.clock import Time
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import Mgd77Error, UsageError
from mgd77kit.model.region import RegionLike
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run
from mgd77kit.storage.files import write_bytes

_COLLECTION = '{"type":"FeatureCollection","features":[\n'
_Survey = tuple[dict[str, object], list[list[list[float]]]]  # its row, and its track's lines


def write_catalogue(
    cruises: Cruises,
    output: FilePath,
    *,
    overwrite: bool = False,
    region: RegionLike | None = None,
    start: Time | None = None,
    stop: Time | None = None,
    has: str | Sequence[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> Path:
    """Write the catalogue of the chosen cruises as .csv or .geojson, and return its path.

    It replaces an earlier catalogue, and with `overwrite` any other file but one of data. `region`,
    in degrees, `start`, `stop` and `has` choose among the cruises, as `Choice` says. `jobs` to
    `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> print(mgd77kit.write_catalogue("network", "catalogue.csv"))
    catalogue.csv
    """
    path = Path(output)
    render = {".csv": _csv, ".geojson": _geojson, ".json": _geojson}.get(path.suffix.lower())
    if render is None:
        raise UsageError(f"{path}: the name must end in .csv or .geojson")
    criteria = Criteria.of(region, start, stop, has)
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    check_output(path, run.inputs)
    check_replaceable(path, "info", _is_catalogue, overwrite)
    if not len(run):
        raise Mgd77Error(f"there is no cruise to describe, so {path} is not written")
    surveys = []
    for file, entry in entries_of(run, criteria, with_details=True):
        row, lines = entry.row_and_lines()
        surveys.append((row | {"path": str(file)}, lines))
    for cruise in run.in_memory:
        if not criteria or criteria.are_met_by(cruise):
            surveys.append(Entry.of(cruise).row_and_lines())
    write_bytes(path, render(surveys))
    messages.tell(f"wrote {path}, with {len(surveys)} cruise{'s' * (len(surveys) != 1)}")
    return path


def _is_catalogue(path: Path) -> bool:
    """Whether it is as written here. With a column of someone's own, it is theirs."""
    start = start_of(path).decode(errors="replace")
    if not start.startswith(_COLLECTION):
        names = column_names(path)
        return names[:2] == list(COLUMNS[:2]) and set(names) <= set(COLUMNS)
    first = start.removeprefix(_COLLECTION).lstrip()
    return first.startswith(("]}", f'{{"type":"Feature","properties":{{"{COLUMNS[0]}":'))


def _csv(surveys: list[_Survey]) -> bytes:
    def cell(value: object) -> bytes:
        if isinstance(value, str):
            return csv_cell(value.encode(errors="replace"))
        return b"" if value is None else f"{value:.10g}".encode()

    rows = [COLUMNS, *([row[name] for name in COLUMNS] for row, _ in surveys)]
    return b"".join(b",".join(map(cell, row)) + b"\n" for row in rows)


def _geojson(surveys: list[_Survey]) -> bytes:
    """One kind of geometry, or QGIS would ask which layer to open."""
    features = (
        {
            "type": "Feature",
            "properties": row,
            "geometry": {"type": "MultiLineString", "coordinates": lines} if lines else None,
        }
        for row, lines in surveys
    )
    listed = ",\n".join(json.dumps(each, separators=(",", ":")) for each in features)
    return f"{_COLLECTION}{listed}\n]}}\n".encode()
