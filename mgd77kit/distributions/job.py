"""`stats`: the distributions of values, gradients, offset areas and fits over many cruises."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from mgd77kit.distributions.histograms import Histogram, Key, distributions_of, limits_text
from mgd77kit.formats.safeguards import check_output
from mgd77kit.model import messages
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import Mgd77Error, UsageError
from mgd77kit.model.fields import STANDARD
from mgd77kit.model.notebook import ShownAsTable
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run
from mgd77kit.sniffer.options import Grids, grids_of
from mgd77kit.sniffer.survey import Settings
from mgd77kit.storage.files import write_bytes

if TYPE_CHECKING:
    import pandas

_TABLES = ("Values", "Gradients", "Offset areas", "Regressions")
_BAR = 50  # characters
_LARGEST_TAIL = 5  # per cent, which is the next level that is printed


@dataclass(frozen=True)
class Statistics(ShownAsTable):
    """A histogram for each table, quantity and unit. Printing it gives the command's tables."""

    histograms: dict[Key, Histogram]
    levels: list[float]  # per cent

    def to_list(self) -> list[dict[str, object]]:
        """Return what `stats --json` prints."""
        return [_as_data(key, each, self.levels) for key, each in self.histograms.items()]

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row for each histogram: its count, its extremes, and a column for each level."""
        import pandas

        names = ["table", "quantity", "units", "count", "min", *(f"{x:g}%" for x in self.levels)]
        rows = [
            (*key, each.size, each.low, *map(each.percentile, self.levels), each.high)
            for key, each in self.histograms.items()
        ]
        return pandas.DataFrame(rows, columns=[*names, "max"])

    def to_text(self, with_histograms: bool = False) -> str:
        titles = ["N", "min", *(f"{level:g} %" for level in self.levels), "max"]
        text = ""
        for table in dict.fromkeys(key[0] for key in self.histograms):
            text += f"{table:26}" + "".join(f"{title:>12}" for title in titles) + "\n"
            for key, each in self.histograms.items():
                if key[0] == table:
                    text += _row(key, each, self.levels) + (_bars(each) if with_histograms else "")
            text += "\n"
        return text

    def __str__(self) -> str:
        return self.to_text()


def stats(
    cruises: Cruises = None,
    *,
    grids: Grids | None = None,
    references: bool = False,
    corrected: bool = False,
    tail: float = 0.01,
    write_limits: FilePath | None = None,
    overwrite: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> Statistics:
    """Return the distributions over the cruises, of their values as stored unless `corrected`.

    `write_limits` names a file for limits that `sniff` reads, each of which leaves out `tail` per
    cent of the values. It is replaced only with `overwrite`. `grids` and `references` are as for
    `sniff`, and add the differences from the grids. `jobs` to `split` are described in
    `RunOptions`.

    With the files of `write_demo`:

    >>> table = mgd77kit.stats("synth001").to_pandas()
    >>> table.query("table == 'Values' and quantity == 'depth'")["max"].item()  # m
    5835.6
    """
    if not 0 <= tail < _LARGEST_TAIL:
        raise UsageError(f"--tail {tail:g}: give a per cent from 0 to below {_LARGEST_TAIL}")
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    settings = Settings(grids=grids_of(grids, max(len(run), 1), references=references))
    file = Path(write_limits) if write_limits else None
    if file:
        check_output(file, [*run.inputs, *(grid.path for grid in settings.grid_files)])
        if file.exists() and not overwrite:
            raise Mgd77Error(f"{file} exists; use --force to replace it")
    totals: dict[Key, Histogram] = defaultdict(Histogram)

    def add(found: dict[Key, Histogram]) -> None:
        for key, histogram in found.items():
            totals[key] += histogram

    job = partial(distributions_of, settings=settings, corrected=corrected)
    run.each(job, add, grids=settings.grid_files)
    if file and totals:
        write_bytes(file, limits_text(totals, tail).encode())
        messages.tell(f"wrote {file}")
    order = ["speed", *STANDARD]
    keys = sorted(totals, key=lambda key: (_TABLES.index(key[0]), order.index(key[1].split()[0])))
    return Statistics({key: totals[key] for key in keys}, sorted({tail, 5, 50, 75, 95, 100 - tail}))


def _row(key: Key, histogram: Histogram, levels: list[float]) -> str:
    digits = 6 if histogram.origin > 1 else 3
    cells = [f"{histogram.size:,}", f"{histogram.low:.7g}"]
    cells += [f"{float(f'{histogram.percentile(level):.{digits}g}'):g}" for level in levels]
    label = f"  {key[1]} ({key[2]})" if key[2] else f"  {key[1]}"
    return (
        f"{label:26}" + "".join(f" {cell:>11}" for cell in (*cells, f"{histogram.high:.7g}")) + "\n"
    )


def _bars(histogram: Histogram) -> str:
    edges, counts = histogram.coarse(0.5)
    return "".join(
        f"{low:>24.7g} to {high:<10.7g}{count:>12,} {'#' * round(_BAR * count / counts.max())}\n"
        for low, high, count in zip(edges, edges[1:], counts, strict=False)
    )


def _as_data(key: Key, histogram: Histogram, levels: list[float]) -> dict[str, object]:
    edges, counts = histogram.coarse(0.5)
    return {
        **dict(zip(("table", "quantity", "units"), key, strict=True)),
        "count": histogram.size,
        "min": float(histogram.low),
        "max": float(histogram.high),
        "percentiles": {f"{level:g}": histogram.percentile(level) for level in levels},
        "histogram": {"edges": edges.tolist(), "counts": counts.tolist()},
    }
