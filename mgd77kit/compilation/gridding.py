"""From a field's values along the tracks to the layers of its grid."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mgd77kit import __version__
from mgd77kit.compilation import nodes
from mgd77kit.compilation.layers import (
    COUNT,
    DISTANCE,
    ERROR,
    LAYERS,
    RAW,
    RESIDUAL,
    VALUES,
    Layer,
    Layers,
    meaning_of,
)
from mgd77kit.compilation.mesh import Mesh
from mgd77kit.compilation.references import Reference, best_reference
from mgd77kit.compilation.residuals import Kriged, Kriging
from mgd77kit.compilation.spline import splined
from mgd77kit.compilation.validation import Validation
from mgd77kit.crossovers.priors import SOUNDED
from mgd77kit.geophysics.blocks import on_sphere
from mgd77kit.model import messages
from mgd77kit.model.errors import UsageError, did_you_mean
from mgd77kit.model.fields import FIELDS
from mgd77kit.parallel.run import Run

KRIGING, SURFACE = METHODS = "kriging", "surface"
FORM = 3  # of a grid's files; a study's grids of an earlier form are made again
_MAKERS = "gridded_with"  # the global attribute that names the programs which made a grid
_SMALL = 601  # nodes along a grid that is only to be looked at, at most
_MOSTLY = 0.5  # of the measured cells; fewer may be on land merely because the cells are large
_OFF_DATUM = 0.7  # of the usual size of what the ships add; so large an offset shows on the map
_EMPTIEST = 50  # cells within reach for each that has a measurement; more, and -I is too fine


@dataclass(frozen=True)
class Gridding:
    """How the grids are to be made."""

    method: str = KRIGING
    fill: bool = False  # whether the reference continues the grid beyond its reach
    is_spacing_given: bool = False
    references: tuple[Reference, ...] = ()  # those of one field

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise UsageError(f"--method {self.method}: {did_you_mean(self.method, METHODS)}")
        if self.fill and self.method == SURFACE:
            raise UsageError("--fill needs a reference, and --method surface uses none")


@dataclass
class Gridded:
    """How one field's grid was made."""

    method: str
    makers: str = ""  # the programs, such as "GMT 6.4.0 through PyGMT 0.16.0"
    layers: list[str] = field(default_factory=list)  # those that there are, as in `LAYERS`
    reference: str = ""  # the name of the grid that was removed and restored
    reference_number: int = -1  # its place among the field's grids
    is_filled: bool = False
    is_covered: bool = True  # whether the reference has a value at every node within reach
    validation: Validation | None = None
    notes: list[str] = field(default_factory=list)  # what the user should know of it

    @classmethod
    def recalled(cls, noted: dict[str, Any]) -> "Gridded":
        """Return the one whose `asdict` was noted."""
        validation = noted["validation"] and Validation.recalled(noted["validation"])
        return replace(cls(**noted), validation=validation)

    def warn(self, words: str) -> None:
        self.notes.append(words)
        messages.warn(words)


@dataclass(frozen=True)
class GridJob:
    """`rows` are of longitude in the mesh's range, latitude, value and the index into `cruises`."""

    layers: Layers
    mesh: Mesh
    how: Gridding
    rows: np.ndarray
    cruises: list[str]
    run: Run  # whose workers share the pieces

    def write_raw(self, raw: np.ndarray) -> None:
        """Write the small grid of some rows like `rows`, whose values are as downloaded."""
        small = self.mesh.coarser(_SMALL)
        values = splined(raw, small, self.layers.field, through_pygmt=False)[0]
        self.layers.write(RAW, Layer(values, small, {}))

    def write(self, title: str) -> Gridded:
        """Write the other layers."""
        mesh, name, done = self.mesh, self.layers.field, Gridded(self.how.method)
        places = on_sphere(self.rows[:, 0], self.rows[:, 1])
        found = {COUNT: nodes.counts(mesh, self.rows[:, 0], self.rows[:, 1])}
        if self.how.is_spacing_given:
            self._check_spacing(places, int(np.count_nonzero(found[COUNT])), done)
        found[DISTANCE] = nodes.distances(mesh, places, self.run.threads)
        if self.how.method == SURFACE:
            found[VALUES], done.makers = splined(self.rows, mesh, name)
        else:
            found |= self._kriged(places, found[DISTANCE], done)
        if (on_land := np.isnan(found[VALUES][found[COUNT] > 0]).mean()) > _MOSTLY:
            done.warn(
                f"{on_land:.0%} of the cells with {name} are on land, where the grid is blank"
            )
        blank = f"Blank on land, and further than {mesh.reach:g} km from a measurement"
        if done.is_filled:
            blank = f"Blank on land. The reference takes over {mesh.reach:g} km from a measurement"
        about = {
            "source": f"Ship tracks, cleaned, levelled and gridded by mgd77kit {__version__}",
            "cruises": " ".join(self.cruises),
            _MAKERS: done.makers,
        } | ({"reference_grid": done.reference} if done.reference else {})
        for layer, values in found.items():
            own = {"title": meaning_of(name, layer)[0] if layer else title}
            own |= {} if layer in (COUNT, DISTANCE) else {"comment": blank}
            self.layers.write(layer, Layer(values, mesh, own | about))
        done.layers = [layer for layer in LAYERS if layer in found]
        return done

    def _check_spacing(self, places: np.ndarray, measured_cells: int, done: Gridded) -> None:
        mesh = self.mesh
        share = np.mean(nodes.distances(mesh.coarser(_SMALL // 4), places) <= mesh.reach)
        if (each := share * mesh.rows * mesh.columns / measured_cells) > _EMPTIEST:
            done.warn(
                f"the {mesh.spacing_in_words()} spacing is far finer than the values of "
                f"{self.layers.field}: only 1 in {each:,.0f} cells within reach has one. "
                "In -I, m stands for minutes, s for seconds and k for km"
            )

    def _kriged(
        self, places: np.ndarray, distance: np.ndarray, done: Gridded
    ) -> dict[str, np.ndarray]:
        mesh, name = self.mesh, self.layers.field
        kriging = Kriging(mesh, self.rows, places, distance, self.run)
        best = best_reference(self.how.references, self.rows, self.cruises, done.warn)
        done.is_filled = self.how.fill and best is not None
        if self.how.fill and not best:
            done.warn(f"{name} has no reference grid in use, so --fill leaves its gaps blank")
        wanted = nodes.at_sea(mesh, (distance <= mesh.reach) | done.is_filled)
        found: Kriged = kriging.about(*best, wanted) if best else kriging.alone(wanted)
        if name in SOUNDED:  # a coarse reference has land beside a steep coast
            np.maximum(found.values, 0, out=found.values)
        done.makers, done.validation = f"mgd77kit {__version__}", found.validation
        layers = {VALUES: found.values}
        if found.validation.is_enough:
            layers[ERROR] = found.error
        else:
            done.notes.append(f"{name} has values in too few cells to tell the error of its grid")
        if best and found.reference is not None:
            layers[RESIDUAL] = np.subtract(found.values, found.reference, out=found.reference)
            done.reference = best[0].grid.name
            done.reference_number = self.how.references.index(best[0])
            done.is_covered = bool((np.isnan(layers[RESIDUAL]) == np.isnan(found.values)).all())
        if done.is_filled:
            self._check_datum(layers[RESIDUAL], done)
        return layers

    def _check_datum(self, residual: np.ndarray, done: Gridded) -> None:
        name = self.layers.field
        measured = residual[nodes.nearest_nodes(self.mesh, self.rows[:, 0], self.rows[:, 1])]
        known = measured[np.isfinite(measured)]
        if known.size and abs(offset := np.median(known)) > _OFF_DATUM * np.median(np.abs(known)):
            done.warn(
                f"the ships' {name} is {offset:+.3g} {FIELDS[name].units} from {done.reference} on "
                "the whole, so the filled grid slopes by that much beyond its reach"
            )
