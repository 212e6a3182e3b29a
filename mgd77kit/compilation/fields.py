"""Levelling, listing, gridding and mapping one field of the cleaned cruises."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit import __version__
from mgd77kit.columns.correction_table import CorrectionTable, parse_corrections
from mgd77kit.columns.observatory import Observatories
from mgd77kit.columns.options import Filters, Options
from mgd77kit.columns.selection import Selection
from mgd77kit.columns.table import tabulate
from mgd77kit.compilation import gridding
from mgd77kit.compilation.figures import draw_maps
from mgd77kit.compilation.mesh import Mesh
from mgd77kit.compilation.results import CompiledField, counted
from mgd77kit.compilation.study import CORRECTIONS, Study, key_of, state_of
from mgd77kit.compilation.tally import Tally
from mgd77kit.crossovers.copies import Copy, is_left_out
from mgd77kit.crossovers.corrections import Correction, LineCorrection
from mgd77kit.crossovers.finding import Reading, crossings_of
from mgd77kit.crossovers.job import levels_of
from mgd77kit.crossovers.levelling import are_among
from mgd77kit.crossovers.levels import table_text
from mgd77kit.crossovers.notes import Fault
from mgd77kit.crossovers.results import Misfit
from mgd77kit.crossovers.settings import Levelling
from mgd77kit.formats.tables import sinks
from mgd77kit.formats.tables.style import Style
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.fields import FIELDS
from mgd77kit.model.region import Region
from mgd77kit.parallel.run import Run

_DECIMALS = {"twt": 6}  # of the listed values; the others get 3, well below any instrument's step
_Columns = list[np.ndarray]


def files_of(field: str, parquet: bool) -> list[str]:
    """Return the names of the files that are written for a field."""
    endings = [".csv", ".nc", ".png", "_before_after.png", *[".parquet"] * parquet]
    return [field + ending for ending in endings]


@dataclass(frozen=True)
class FieldJob:
    """All that one field's results depend on."""

    study: Study
    name: str
    tallies: list[Tally]
    region: Region
    mesh: Mesh
    levelling: Levelling
    parquet: bool
    observatories: Observatories | None = None

    def result(self, run_of: Callable[[list[Path]], Run]) -> CompiledField:
        """Return the field's figures, and write its files unless an earlier run's still hold."""
        files = [self.study.folder / name for name in files_of(self.name, self.parquet)]
        settings = self.region, self.mesh, self.levelling, self.observatories, gridding.FORM
        key = key_of(self.tallies, settings, [grid.version for _, grid in self.levelling.grids])
        noted = self.study.recall(f"field-{self.name}")
        if noted.get("key") == key and noted.get("files") == state_of(*files):
            messages.tell(f"nothing that {self.name} depends on has changed")
        else:
            run = run_of([self.study.cleaned(each.cruise) for each in self.tallies])
            noted = self._compile(run) | {"key": key, "files": state_of(*files)}
            self.study.note(f"field-{self.name}", noted)
        misfits = {stage: Misfit(*figures) for stage, figures in noted["misfits"].items()}
        corrections = [
            Correction(**each | {"lines": [LineCorrection(*line) for line in each["lines"]]})
            for each in noted["corrections"]
        ]
        return CompiledField(
            self.name,
            self.mesh,
            self.tallies,
            misfits,
            corrections,
            noted["level"],
            noted["doubts"],
            noted["among"],
            noted["grid_use"],
            [Fault(*each) for each in noted["faults"]],
        )

    def _compile(self, run: Run) -> dict[str, Any]:
        name, folder = self.name, self.study.folder
        messages.tell(f"levelling {name} of {counted(len(run), 'cruise')}")
        reading = Reading((name,), region=self.region, observatories=self.observatories)
        levels = levels_of(run, reading, self.levelling)
        levelled = levels.fields[name]
        raw = crossings_of(run, replace(reading, raw=True)).table
        is_judged = are_among(raw, levelled.among)
        corrections = parse_corrections(table_text(levelled.corrections), folder / CORRECTIONS)
        messages.tell(f"gridding {name} on {self.mesh.columns} by {self.mesh.rows} nodes")
        with tempfile.TemporaryDirectory() as scratch:
            points = [Path(scratch, "raw"), Path(scratch, "levelled")]
            self._write_values(run, corrections, levels.copies, points)
            (before, after), makers = gridding.gridded(points, self.mesh, name)
            self._write_grid_and_maps(before, after, makers)
        messages.tell(f"wrote {', '.join(files_of(name, self.parquet))} in {folder}")
        return {
            "misfits": {
                "raw": Misfit.of(raw.difference[is_judged]),
                "cleaned": levelled.before,
                "levelled": levelled.after,
                "left_out": levelled.left_out,
            },
            "corrections": list(map(asdict, levelled.corrections)),
            "level": levelled.level,
            "doubts": [*map(str, levels.copies), *levelled.doubts],
            "among": levelled.among,
            "grid_use": levelled.grid_use,
            "faults": levelled.faults,
        }

    def _write_values(
        self, run: Run, corrections: CorrectionTable, copies: tuple[Copy, ...], points: list[Path]
    ) -> None:
        """Write the table of values, and the raw and the levelled ones as GMT's binary."""
        names = ["cruise", "record", "time", "lon", "lat", self.name]
        layout, file = sinks.Layout(names, Style(), csv=True), self.study.folder / self.name
        with ExitStack() as stack:
            to_csv = stack.enter_context(
                sinks.file_sink(file.with_suffix(".csv"), layout.heading())
            )
            to_parquet = None
            if self.parquet:
                sink = sinks.parquet_sink(file.with_suffix(".parquet"), layout)
                to_parquet = stack.enter_context(sink)
            binaries = [stack.enter_context(path.open("wb")) for path in points]

            def take(both: tuple[_Columns, _Columns]) -> None:
                to_csv(layout.body("", both[1]))
                if to_parquet:
                    to_parquet(both[1])
                for binary, (*_, lon, lat, values) in zip(binaries, both, strict=True):
                    eastward = self.region.west + np.round(lon - self.region.west, 10) % 360
                    np.column_stack([eastward, lat, values]).tofile(binary)

            run.each(
                partial(
                    _raw_and_levelled,
                    self.name,
                    self.region,
                    corrections,
                    self.observatories,
                    copies,
                ),
                take,
            )

    def _write_grid_and_maps(self, before: np.ndarray, after: np.ndarray, makers: str) -> None:
        name, folder, mesh = self.name, self.study.folder, self.mesh
        title = f"{FIELDS[name].long_name} from {counted(len(self.tallies), 'cruise')}"
        about = {
            "title": title,
            "source": f"Ship tracks, cleaned, levelled and gridded by mgd77kit {__version__}",
            "comment": f"Blank on land, and further than {mesh.reach:g} km from a measurement",
            "cruises": " ".join(each.cruise for each in self.tallies),
            gridding.MAKERS: makers,
        }
        gridding.write_grid(folder / f"{name}.nc", after, mesh, name, about)
        draw_maps(folder / f"{name}.png", {title: after}, mesh, name)
        both = {"Before: as downloaded": before, "After: cleaned and levelled": after}
        draw_maps(folder / f"{name}_before_after.png", both, mesh, name)


def _raw_and_levelled(
    name: str,
    region: Region,
    corrections: CorrectionTable,
    observatories: Observatories | None,
    copies: tuple[Copy, ...],
    cruise: Cruise,
) -> tuple[_Columns, _Columns]:
    """Return the columns of the table of values, without any correction and with them all."""

    def listed(is_raw: bool) -> _Columns:
        selection = Selection(["time", "lon", "lat", name], [name], use_flags=not is_raw)
        options = Options(
            selection,
            raw="me" if is_raw else "",
            filters=Filters(region=region),
            corrections=None if is_raw else corrections,
            observatories=None if is_raw else observatories,
        )
        records, (*place, values) = tabulate(cruise, options)
        cruises = np.full(len(records), cruise.name.encode(errors="replace"))
        columns = [cruises, records, *place, np.round(values, _DECIMALS.get(name, 3))]
        kept = ~is_left_out(copies, cruise.name, name, records)
        return [each[kept] for each in columns]

    return listed(is_raw=True), listed(is_raw=False)
