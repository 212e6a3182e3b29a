"""What `compile` gives: the figures of each field, and how each cruise was reviewed."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mgd77kit.columns.observatory import Observatories
from mgd77kit.compilation.cleaning import CompiledCruise
from mgd77kit.compilation.figures import MAPS, draw_on
from mgd77kit.compilation.gridding import KRIGING, Gridded
from mgd77kit.compilation.layers import VALUES, Layers
from mgd77kit.compilation.mesh import Mesh
from mgd77kit.compilation.questions import Question
from mgd77kit.compilation.tally import Tally
from mgd77kit.crossovers.corrections import Correction
from mgd77kit.crossovers.fitting import WITNESS
from mgd77kit.crossovers.levelling import BETWEEN_CRUISES
from mgd77kit.crossovers.notes import Fault
from mgd77kit.crossovers.priors import SOUNDED
from mgd77kit.crossovers.results import Misfit, titled
from mgd77kit.crossovers.ties import FEW
from mgd77kit.gmt import canvas, pygmt_library
from mgd77kit.model.errors import UsageError, did_you_mean, printable
from mgd77kit.model.notebook import ShownAsTable
from mgd77kit.storage.studies import INDEX

if TYPE_CHECKING:
    import pandas
    import pygmt
    import xarray

STAGES = {
    "raw": "raw",
    "cleaned": "cleaned",
    "levelled": "levelled",
    "left_out": "levelled, by cross-validation",
}


@dataclass(frozen=True)
class CompiledField:
    """One field. Counts and crossings are of the region, and misfits are in the field's unit."""

    name: str
    mesh: Mesh
    tallies: list[Tally]  # for each cruise that has it
    misfits: dict[str, Misfit]  # by the keys of `STAGES`
    corrections: list[Correction]
    level: str  # where the datum comes from
    doubts: list[str]  # about the levelling
    among: str = BETWEEN_CRUISES  # where the crossovers of the misfits are
    grid_use: str = ""  # as in `LevelledField`
    faults: list[Fault] = field(default_factory=list)
    gridded: Gridded = field(default_factory=lambda: Gridded(KRIGING))
    files: list[str] = field(default_factory=list)  # the names of its own, in the study's folder

    @property
    def values(self) -> int:
        return sum(each.values for each in self.tallies)

    @property
    def kept(self) -> int:
        return sum(each.kept for each in self.tallies)

    @property
    def is_network(self) -> bool:
        """Whether cruises cross each other. If not, the misfits are where one crosses itself."""
        return any(each.group for each in self.corrections)

    def is_open(self, question: Question, cruise: str) -> bool:
        """Whether a question bears on this field, and levelling has not answered it."""
        is_shifted = self.name not in SOUNDED and any(
            each.constant and (each.crossings >= FEW or self.grid_use == WITNESS)
            for each in self.corrections
            if each.cruise == cruise
        )
        is_levelled = question.is_of_level and is_shifted
        return question.bears_on(self.name, self.mesh.region) and not is_levelled

    def counts_in_words(self) -> str:
        repaired = sum(each.repaired for each in self.tallies)
        percent = 1000 * self.kept // self.values / 10  # rounded down, so that 100 means all
        return (
            f"{counted(len(self.tallies), 'cruise')}; {self.kept:,} of {self.values:,} values "
            f"kept ({percent:.1f} %), {repaired:,} repaired"
        )

    def __str__(self) -> str:
        lines = [
            f"{titled(self.name)}: {self.counts_in_words()}",
            f"  {'crossovers ' + self.among:30}{'number':>8}{'rms':>10}{'median':>10}",
        ]
        for stage, (count, rms, median) in self.misfits.items():
            numbers = f"{count:8}{rms:10.2f}{median:10.2f}".replace("nan", "  -")
            lines.append(f"  {STAGES[stage]:30}{numbers}")
        lines += [printable(f"  Note: {doubt}.") for doubt in self.doubts]
        if (validation := self.gridded.validation) and validation.is_enough:
            lines.append(str(validation))
        lines += [printable(f"  Note: {note}.") for note in self.gridded.notes]
        return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class Compilation(ShownAsTable):
    """A compiled study. Printing it gives the report of `compile`."""

    folder: Path
    fields: dict[str, CompiledField]
    cruises: list[CompiledCruise]
    failures: list[str] = field(default_factory=list)  # why each cruise that failed is left out
    observatories: Observatories | None = None  # whose daily variation was taken from magnetics

    @property
    def questions(self) -> dict[str, list[str]]:
        """What a person should settle about the compiled fields in the region, by cruise."""
        asked = {
            cruise.name: [
                question.words
                for question in cruise.questions
                if any(x.is_open(question, cruise.name) for x in self.fields.values())
            ]
            for cruise in self.cruises
        }
        return {name: questions for name, questions in asked.items() if questions}

    def grid(self, field: str) -> "xarray.DataArray":
        """Return the grid of a field, which is NaN far from any track. Depth is positive down."""
        return _loaded(Layers(self.folder, field).path(VALUES))[field]

    def to_xarray(self, field: str | None = None) -> "xarray.Dataset":
        """Return all the layers of a field, or of every field, on `lat` and `lon`.

        For faa they are `faa`, `faa_error` (one standard error), `faa_residual` (the grid less the
        reference), all in the field's unit, `faa_distance` (km to the nearest measurement) and
        `faa_count`. A spline has no error, and a grid with no reference has no residual.
        """
        import xarray

        fields = [self._field(field)] if field else self.fields.values()
        files = [Layers(self.folder, x.name).path(y) for x in fields for y in x.gridded.layers]
        parts = [_loaded(file) for file in files]
        return xarray.merge(parts, compat="override", join="exact", combine_attrs="drop_conflicts")

    def figure(self, field: str, which: str = "") -> "pygmt.Figure":
        """Return a map as a PyGMT figure. Whatever is drawn on it next goes on that map.

        `which` is empty for the grid itself, or "tracks", "error", "residual" or "before_after".
        """
        there = [x for x, layer in MAPS.items() if layer in self._field(field).gridded.layers]
        if which not in there:
            others = ", ".join(filter(None, there))
            raise UsageError(
                f"{field} has no map of {which!r}; besides the grid there are {others}"
            )
        pygmt_library.require("`compile_cruises` with `pdf=True`")
        layers = Layers(self.folder, field)
        return canvas.pygmt_figure(partial(draw_on, layers=layers, which=which))

    def _field(self, name: str) -> CompiledField:
        if name not in self.fields:
            raise UsageError(f"{name} was not compiled; {did_you_mean(name, self.fields)}")
        return self.fields[name]

    def to_pandas(self, field: str) -> "pandas.DataFrame":
        """Return the cleaned and levelled values of a field, with times in UTC."""
        import pandas

        types: dict[str, Any] = {"cruise": str, "time": str}
        table = pandas.read_csv(
            self.folder / f"{field}.csv",
            dtype=types,
            keep_default_na=False,
            na_values={"time": ["NaN", ""]},
        )
        return table.assign(time=pandas.to_datetime(table["time"], utc=True, format="ISO8601"))

    def _shown(self) -> "pandas.DataFrame":
        """A notebook shows the crossover errors of each field at each stage."""
        import pandas

        rows = [(name, *x) for name, each in self.fields.items() for x in each.misfits.items()]
        rows_in_words = [(name, STAGES[stage], *misfit) for name, stage, misfit in rows]
        return pandas.DataFrame(rows_in_words, columns=["field", "stage", *Misfit._fields])

    def __str__(self) -> str:
        lines = [str(each) for each in self.fields.values()]
        if asked := self.questions:
            lines.append(f"Needs review, with mgd77kit review: {printable(', '.join(asked))}.\n")
        return "".join(lines) + f"The report is {self.folder / INDEX}\n"


def _loaded(path: Path) -> "xarray.Dataset":
    import xarray

    # Without its engine, xarray would load every other, and warn if PyGMT's does not load.
    return xarray.load_dataset(path, engine=xarray.backends.NetCDF4BackendEntrypoint)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
