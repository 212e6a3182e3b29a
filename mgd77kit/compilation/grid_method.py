"""The sentences of the paragraph of method that tell how a field was gridded."""

from mgd77kit.compilation import works
from mgd77kit.compilation.bibliography import Bibliography
from mgd77kit.compilation.results import CompiledField
from mgd77kit.compilation.spline import tension_for
from mgd77kit.compilation.validation import Validation
from mgd77kit.crossovers.priors import SOUNDED
from mgd77kit.model.fields import FIELDS


def gridding_of(field: CompiledField, reference: str, cited: Bibliography) -> str:
    """`reference` names and credits the grid that was removed and restored, if one was."""
    done, mesh = field.gridded, field.mesh
    text = f"The values were gridded at {mesh.spacing_in_words()} spacing"
    if done.validation is None:
        pygmt = [works.PYGMT] * ("PyGMT" in done.makers)
        text += (
            f" by a spline with tension {tension_for(field.name)} {cited(works.SPLINE)} through "
            f"the median of each cell, made with {done.makers} {cited(works.GMT, *pygmt)}."
        )
    else:
        text += _kriging(field, done.validation, reference, cited)
    land = f"on land {cited(works.GSHHG, lead='GSHHG')}"
    if done.is_filled:
        return (
            f"{text} From {mesh.reach:g} km beyond the measurements the grid passes smoothly into "
            f"the reference, and nodes {land} were left blank."
        )
    return f"{text} Nodes {land} or over {mesh.reach:g} km from a measurement were left blank."


def _kriging(field: CompiledField, tested: Validation, reference: str, cited: Bibliography) -> str:
    model, units = tested.model, FIELDS[field.name].units
    text = f" by kriging {cited(works.KRIGING)} each cruise's median in each cell, "
    if reference:
        text += f"after subtracting {reference}, which was then added back."
        if not field.gridded.is_covered:
            text += " Where that has no value, the measurements alone were kriged."
    else:
        text += "about a regional field estimated with them, and within the range of the values."
    text += " Estimates above sea level were set to 0." * (
        field.name in SOUNDED and bool(reference)
    )
    text += " The covariance was scaled to the local roughness"
    text += ", stretched along the local strike," * (model.elongation > 1)
    text += " and allowed each cruise a slowly varying error"
    if not tested.is_enough:
        return f"{text}; there were too few values to choose it or to estimate the grid's error."
    row = tested.rows[-1]
    text += (
        f"; its range of {model.range:.3g} km and its other parameters were chosen, and the "
        f"standard error was calibrated, by withholding whole {tested.withheld}. For "
        f"{row.values:,} withheld values{row.distance.removeprefix('all')} km from the other "
        f"tracks, the grid's rms error was {row.rms:.3g} {units} (median {row.median:.3g})"
    )
    if reference:
        text += f", against {row.reference_rms:.3g} ({row.reference_median:.3g}) for the reference"
    return text + "."
