"""The files of a compiled field, and making those that are only copies or pictures of a layer."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path

from mgd77kit.compilation.figures import MAPS
from mgd77kit.compilation.geotiff import write_geotiff
from mgd77kit.compilation.layers import LAYERS, Layers, meaning_of, name_of
from mgd77kit.model import messages

Task = Callable[[Path], object]  # writes one file


@dataclass(frozen=True)
class Formats:
    """Those that are written as well as CSV, netCDF and PNG."""

    parquet: bool = False
    geotiff: bool = False
    pdf: bool = False


EVERY_FORMAT = Formats(True, True, True)


def data_files(field: str, formats: Formats, layers: Sequence[str] = LAYERS) -> list[str]:
    """Return the names of the tables and the grids, which levelling and gridding give."""
    tables = [f"{field}.csv", *[f"{field}.parquet"] * formats.parquet]
    return [*tables, *(f"{name_of(field, layer)}.nc" for layer in layers)]


def map_files(field: str, formats: Formats, layers: Sequence[str] = LAYERS) -> dict[str, str]:
    """Return the name of each map's file, and which of the `MAPS` it is."""
    return {
        name_of(field, which) + ending: which
        for ending in (".png", *[".pdf"] * formats.pdf)
        for which, layer in MAPS.items()
        if layer in layers
    }


def geotiff_files(field: str, formats: Formats, layers: Sequence[str] = LAYERS) -> dict[str, str]:
    """Return the name of each GeoTIFF, and its layer."""
    return {f"{name_of(field, layer)}.tif": layer for layer in layers if formats.geotiff}


def files_of(field: str, formats: Formats) -> list[str]:
    """Return the names of all the files that may be written for a field."""
    return [x for kind in (data_files, map_files, geotiff_files) for x in kind(field, formats)]


def copy_as_geotiff(path: Path, layers: Layers, layer: str) -> None:
    content = layers.read(layer)
    write_geotiff(path, content.nodes, content.mesh, *meaning_of(layers.field, layer))


def write_together(tasks: dict[Path, Task], threads: int) -> None:
    """Write the files side by side. Threads will do, as GMT draws in processes of its own."""
    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(copy_context().run, task, path) for path, task in tasks.items()]
        for done, future in enumerate(futures, 1):
            future.result()
            messages.listener().progress(done, len(futures))
    finally:
        pool.shutdown(cancel_futures=True)
