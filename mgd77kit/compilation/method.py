"""A paragraph on how the study was made, with its citations, to put in a paper."""

from mgd77kit import __version__
from mgd77kit.columns.observatory import CORRECTED
from mgd77kit.compilation import works
from mgd77kit.compilation.bibliography import Bibliography
from mgd77kit.compilation.grid_method import gridding_of
from mgd77kit.compilation.results import Compilation, CompiledField, counted
from mgd77kit.crossovers.fitting import WITNESS
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.gmt.grids.remote import present_credit
from mgd77kit.model.fields import FIELDS

_MOST_NAMED = 5  # corrections of whole columns; the report lists them all
_RECOMPUTED = {
    "depth": ("the travel times by Carter's tables", works.CARTER),
    "mag": ("the total field less IGRF-14", works.IGRF),
    "faa": ("observed gravity less the normal gravity of 1980", works.GRS80),
}
_TERMS = {
    "drift": "a smooth drift",
    "heading": "a heading effect",
    "scale": "a scale",
    "diurnal": "the daily variation of the CM4 model",
}


def method_of(study: Compilation, grids: tuple[tuple[str, Grid], ...]) -> tuple[str, Bibliography]:
    """Return the paragraph, and the works that it cites."""
    cited = Bibliography()
    sentences = [_review(study, grids, cited), *_observatories(study)]
    for name, field in study.fields.items():
        of_field, done = [grid for each, grid in grids if each == name], field.gridded
        reference = (
            _credited(name, of_field[done.reference_number], cited) if done.reference else ""
        )
        if field.grid_use:  # by the levelling
            cited.add(*(work for grid in of_field for work in works.works_for(grid)))
        sentences += [_field(field, cited), gridding_of(field, reference, cited)]
    sentences.append(f"The maps were drawn with GMT {cited(works.GMT)}.")
    return " ".join(sentences), cited


def _review(study: Compilation, grids: tuple[tuple[str, Grid], ...], cited: Bibliography) -> str:
    reviewers: list[str] = [each.reviewer for each in study.cruises]
    automatic = [each for each in study.cruises if each.reviewer == "automatic"]
    witnesses = ["each ship's other measurements", "crossovers"]
    if any(each.has_igrf for each in automatic):
        witnesses.append(f"IGRF-14 {cited(works.IGRF)}")
    witnesses += [
        _credited(*grids[k], cited) for k in sorted({k for x in automatic for k in x.fit_grids})
    ]
    cited.add(works.THESIS, works.ERRATA)
    ways = {
        "published": "corrected by published errata tables, whose undecided lines were reviewed "
        "automatically",
        "person": "corrected by tables that a person edited or verified",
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


def _credited(name: str, grid: Grid, cited: Bibliography) -> str:
    *papers, itself = works.works_for(grid)
    cited.add(*papers, itself)
    credit = present_credit(grid.remote) if grid.remote else ""
    by = "".join(" of {} ({})".format(*each.mention.rsplit(", ", 1)) for each in papers)
    return f"the grid {grid.name} for {name}" + f" ({credit})" * bool(credit) + by


def _field(field: CompiledField, cited: Bibliography) -> str:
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
    if field.name in _RECOMPUTED and any("recomputed" in each for each in fixes):
        words, work = _RECOMPUTED[field.name]
        text += f" What was recomputed came from {words} {cited(work)}."
    levelling = _levelling(field, cited)
    text += levelling or " The values were not levelled."
    raw, levelled, left_out = (field.misfits[x] for x in ("raw", "levelled", "left_out"))
    if raw.crossings and levelled.crossings:
        text += (
            f" The median crossover error {field.among} "
            f"went from {raw.median:.3g} to {levelled.median:.3g} {about.units} (rms {raw.rms:.3g} "
            f"to {levelled.rms:.3g}; {counted(levelled.crossings, 'crossover')})"
        )
        text += f", and is {left_out.median:.3g} by cross-validation." if levelling else "."
    return text


def _levelling(field: CompiledField, cited: Bibliography) -> str:
    """Return the sentences on what was subtracted, or nothing if nothing was."""
    corrections = field.corrections
    counts = {"a constant": sum(bool(each.constant) for each in corrections)}
    counts |= {words: sum(x in each.terms for each in corrections) for x, words in _TERMS.items()}
    terms = [f"{words} for {counted(count, 'cruise')}" for words, count in counts.items() if count]
    if counts[_TERMS["diurnal"]]:
        terms = [x.replace("CM4 model", f"CM4 model {cited(works.CM4)}") for x in terms]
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
