"""Levelling, listing, gridding and mapping one field of the cleaned cruises."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.columns.correction_table import CorrectionTable, parse_corrections
from mgd77kit.columns.observatory import Observatories
from mgd77kit.columns.options import Filters, Options
from mgd77kit.columns.selection import Selection
from mgd77kit.columns.table import tabulate
from mgd77kit.compilation import gridding, overview
from mgd77kit.compilation.figures import draw_maps
from mgd77kit.compilation.gridding import Gridded, Gridding, GridJob
from mgd77kit.compilation.layers import RAW, Layers
from mgd77kit.compilation.mesh import Mesh
from mgd77kit.compilation.outputs import (
    EVERY_FORMAT,
    Formats,
    Task,
    copy_as_geotiff,
    data_files,
    files_of,
    geotiff_files,
    map_files,
    write_together,
)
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


@dataclass(frozen=True)
class FieldJob:
    """All that one field's results depend on."""

    study: Study
    name: str
    tallies: list[Tally]
    region: Region
    mesh: Mesh
    levelling: Levelling
    gridding: Gridding
    formats: Formats
    observatories: Observatories | None = None

    @property
    def layers(self) -> Layers:
        return Layers(self.study.folder, self.name)

    def result(self, run_of: Callable[[list[Path]], Run]) -> CompiledField:
        """Return the field's figures, and write its files unless an earlier run's still hold."""
        grids = [x for _, x in self.levelling.grids] + [x.grid for x in self.gridding.references]
        settings = self.region, self.mesh, self.levelling, self.gridding, self.formats.parquet
        versions = gridding.FORM, overview.FORM, [grid.version for grid in grids]
        key = key_of(self.tallies, settings, self.observatories, versions)
        noted = self.study.recall(f"field-{self.name}")
        if noted.get("key") == key and noted["files"] == self._state(noted):
            messages.tell(f"nothing that {self.name} depends on has changed")
        else:
            noted = self._compile(run_of([self.study.cleaned(x.cruise) for x in self.tallies]))
            noted |= {"key": key, "files": self._state(noted), "copies": {}}
            self.study.note(f"field-{self.name}", noted)
        gridded = Gridded.recalled(noted["gridded"])
        noted["copies"] = self._write_copies(gridded.layers, noted["copies"], run_of([]).threads)
        self.study.note(f"field-{self.name}", noted)
        files = [*data_files(self.name, self.formats, gridded.layers), *noted["copies"]]
        self.study.remove({*files_of(self.name, EVERY_FORMAT)} - {*files})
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
            gridded=gridded,
            files=files,
        )

    def _state(self, noted: dict[str, Any]) -> list[list[int]]:
        """Return that of the files which levelling and gridding wrote."""
        names = data_files(self.name, self.formats, noted["gridded"]["layers"])
        hidden = self.layers.path(RAW), overview.map_file(self.study, self.name)
        return state_of(*hidden, *(self.study.folder / name for name in names))

    def _write_copies(
        self, layers: list[str], earlier: dict[str, Any], threads: int
    ) -> dict[str, Any]:
        """Write the maps and GeoTIFFs that are lacking. Return the state of all that now hold."""
        folder, source = self.study.folder, self.layers
        held = {name: state for name, state in earlier.items() if state == state_of(folder / name)}
        tasks: dict[str, Task] = {}
        for name, which in map_files(self.name, self.formats, layers).items():
            tasks[name] = partial(_draw, source, which)
        for name, layer in geotiff_files(self.name, self.formats, layers).items():
            tasks[name] = partial(copy_as_geotiff, layers=source, layer=layer)
        lacking = {folder / name: task for name, task in tasks.items() if name not in held}
        write_together(lacking, threads)
        if lacking:
            messages.tell(f"wrote the files of {self.name} in {folder}")
        return {name: state_of(folder / name) for name in tasks | held}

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
        cruises = [each.cruise for each in self.tallies]
        sketch = overview.Sketch(sum(each.kept for each in self.tallies))
        both = self._write_values(run, corrections, levels.copies, sketch)
        sketch.write(overview.map_file(self.study, name), self.region, cruises, levelled.crossovers)
        title = f"{FIELDS[name].long_name} from {counted(len(cruises), 'cruise')}"
        job = GridJob(self.layers, self.mesh, self.gridding, both.pop(), cruises, run)
        job.write_raw(both.pop())
        gridded = job.write(title)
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
            "gridded": asdict(gridded),
        }

    def _write_values(
        self,
        run: Run,
        corrections: CorrectionTable,
        copies: tuple[Copy, ...],
        sketch: overview.Sketch,
    ) -> list[np.ndarray]:
        """Write the table of values. Return the raw and the levelled ones, as for `GridJob`."""
        names = ["cruise", "record", "time", "lon", "lat", self.name]
        layout, file = sinks.Layout(names, Style(), csv=True), self.study.folder / self.name
        with ExitStack() as stack:
            to_csv = stack.enter_context(
                sinks.file_sink(file.with_suffix(".csv"), layout.heading())
            )
            to_parquet = None
            if self.formats.parquet:
                sink = sinks.parquet_sink(file.with_suffix(".parquet"), layout)
                to_parquet = stack.enter_context(sink)
            parts: tuple[_Columns, _Columns] = [], []

            def take(both: tuple[_Columns, _Columns]) -> None:
                to_csv(layout.body("", both[1]))
                if to_parquet:
                    to_parquet(both[1])
                _, records, _, lon, lat, _ = both[1]
                sketch.add(lon, lat, records)
                number = len(parts[0])  # since the results come in order
                for part, (*_, lon, lat, values) in zip(parts, both, strict=True):
                    eastward = self.region.west + np.round(lon - self.region.west, 10) % 360
                    part.append(np.column_stack([eastward, lat, values, np.full(len(lat), number)]))

            settings = self.name, self.region, corrections, self.observatories, copies
            run.each(partial(_raw_and_levelled, *settings), take)
        return [np.vstack(part) for part in parts]


def _draw(layers: Layers, which: str, path: Path) -> None:
    draw_maps(path, layers, which)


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
