"""A paragraph on how the study was made, with its citations, to put in a paper."""

from mgd77kit import __version__
from mgd77kit.columns.observatory import CORRECTED
from mgd77kit.compilation.gridding import makers_of, tension_for
from mgd77kit.compilation.results import Compilation, CompiledField, counted
from mgd77kit.crossovers.levelling import WITNESS
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.gmt.grids.remote import present_credit
from mgd77kit.model.fields import FIELDS

_THESIS = (
    "Chandler, M. T. (2006). Improving the quality control of marine geophysical trackline data. "
    "M.S. thesis, University of Hawai'i."
)
_ERRATA = "Chandler, M. T., & Wessel, P. (2012). https://doi.org/10.1029/2012GC004294"
_SPLINE = (
    "Smith, W. H. F., & Wessel, P. (1990). Gridding with continuous curvature splines in tension. "
    "Geophysics, 55, 293-305."
)
_GMT = (
    "Wessel, P., Luis, J. F., Uieda, L., Scharroo, R., Wobbe, F., Smith, W. H. F., & Tian, D. "
    "(2019). The Generic Mapping Tools version 6. Geochemistry, Geophysics, Geosystems, 20, "
    "5556-5564. https://doi.org/10.1029/2019GC008515"
)
_PYGMT = "PyGMT: A Python interface for the Generic Mapping Tools. https://doi.org/10.5281/zenodo.3781524"
_MOST_NAMED = 5  # corrections of whole columns; the report lists them all
_TERMS = {
    "drift": "a smooth drift",
    "heading": "a heading effect",
    "scale": "a scale",
    "diurnal": "the daily variation of the CM4 model",
}


def method_of(study: Compilation, grids: tuple[tuple[str, Grid], ...]) -> tuple[str, list[str]]:
    """Return the paragraph, and the works that it cites."""
    sentences = [_review(study, grids), *_observatories(study), *map(_field, study.fields.values())]
    makers = {name: makers_of(study.folder / f"{name}.nc") for name in study.fields}
    sentences.append(
        "Each grid is a spline in tension (Smith and Wessel, 1990) through the median of each "
        f"cell, made with {_programs(makers)} (Wessel et al., 2019)."
    )
    pygmt = [_PYGMT] * any("PyGMT" in each for each in makers.values())
    return " ".join(sentences), [_THESIS, _ERRATA, *pygmt, _SPLINE, _GMT]


def _programs(makers: dict[str, str]) -> str:
    """Name what made each field's grid. One that is kept from an earlier run may differ."""
    if len(set(makers.values())) == 1:
        return next(iter(makers.values()))
    return _listed([f"{words} for {name}" for name, words in makers.items()])


def _review(study: Compilation, grids: tuple[tuple[str, Grid], ...]) -> str:
    reviewers: list[str] = [each.reviewer for each in study.cruises]
    used = {name for each in study.cruises if each.reviewer == "automatic" for name in each.grids}
    witnesses = ["each ship's other measurements", "track crossings"]
    witnesses += [_credited(name, grid) for name, grid in grids if name in used]
    ways = {
        "published": "corrected by published errata tables, whose undecided lines were reviewed "
        "automatically",
        "person": "corrected by tables that a person verified",
        "automatic": f"reviewed automatically against {_listed(witnesses)}",
    }
    parts = [
        f"{count} {'was' if count == 1 else 'were'} {way}"
        for reviewer, way in ways.items()
        if (count := reviewers.count(reviewer))
    ]
    text = (
        f"We compiled {counted(len(reviewers), 'cruise')} with mgd77kit {__version__}, whose "
        "checks and errata follow Chandler (2006) and Chandler and Wessel (2012); "
        f"{'; '.join(parts)}."
    )
    if asked := len(study.questions):
        text += f" In {counted(asked, 'cruise')}, doubtful values were left as they are."
    return text


def _observatories(study: Compilation) -> list[str]:
    if not study.observatories or not set(CORRECTED) & study.fields.keys():
        return []
    return [
        f"The daily variation recorded at {study.observatories.codes} was subtracted from those "
        "magnetic values that the records cover and that had no diurnal correction of their own."
    ]


def _credited(name: str, grid: Grid) -> str:
    credit = present_credit(grid.remote) if grid.remote else ""
    return f"the grid {grid.name} for {name}" + (f" ({credit})" if credit else "")


def _field(field: CompiledField) -> str:
    about, mesh = FIELDS[field.name], field.mesh
    repaired = sum(each.repaired for each in field.tallies)
    fixes = [f"{each.cruise}: {each.fixes}" for each in field.tallies if each.fixes]
    edges = "/".join(f"{edge:.6g}" for edge in mesh.region)
    text = (
        f"Of {field.values:,} values of {about.long_name[0].lower()}{about.long_name[1:]} in "
        f"{edges} (west/east/south/north), {field.values - field.kept:,} were removed and "
        f"{repaired:,} repaired"
    )
    if fixes:
        named = f" ({'; '.join(fixes)})" if len(fixes) <= _MOST_NAMED else ""
        text += f", and the whole column was corrected in {counted(len(fixes), 'cruise')}{named}"
    text += "."
    levelling = _levelling(field)
    text += levelling or " The values were not levelled."
    raw, levelled, left_out = (field.misfits[x] for x in ("raw", "levelled", "left_out"))
    if raw.crossings and levelled.crossings:
        text += (
            f" The median crossover error {field.among} "
            f"went from {raw.median:.3g} to {levelled.median:.3g} {about.units} (rms {raw.rms:.3g} "
            f"to {levelled.rms:.3g}; {counted(levelled.crossings, 'crossover')})"
        )
        text += f", and is {left_out.median:.3g} by cross-validation." if levelling else "."
    return text + (
        f" The values were gridded at {mesh.spacing_in_words()} spacing with tension "
        f"{tension_for(field.name)}, and nodes on land or over {mesh.reach:g} km from a "
        "measurement were left blank."
    )


def _levelling(field: CompiledField) -> str:
    """Return the sentences on what was subtracted, or nothing if nothing was."""
    corrections = field.corrections
    counts = {"a constant": sum(bool(each.constant) for each in corrections)}
    counts |= {words: sum(x in each.terms for each in corrections) for x, words in _TERMS.items()}
    terms = [f"{words} for {counted(count, 'cruise')}" for words, count in counts.items() if count]
    if lines := sum(len(each.lines) for each in corrections):
        terms.append(f"a constant for {counted(lines, 'line')}")
    if not terms:
        return ""
    ties = "crossovers and on each cruise's difference from the grid"
    datum = f", with the datum from {field.level}" if field.is_network else ""
    return (
        f" Robust least squares with priors on the "
        f"{ties if field.grid_use == WITNESS else 'crossovers'} gave {_listed(terms)}{datum}."
    )


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
