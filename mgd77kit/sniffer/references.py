"""The grids along the track, and whether each is fit to judge the cruise by."""

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.sniffer import fits
from mgd77kit.sniffer.finding import Finding, remark
from mgd77kit.sniffer.survey import Reference, Survey

_OTHER_UNITS = 30  # times: no fault of a ship makes legal values that much larger than the truth
_EARTHLY = 2  # times a field's limits: smoothing overshoots a little, land a little more


def sample_references(survey: Survey) -> tuple[list[Reference], list[Finding]]:
    """The usable grids, and a warning for each of the others."""
    usable, findings = [], []
    for name, grid in survey.settings.grids:
        if name == "nav":
            continue
        if not survey.has(name):
            message = f"The cruise has no {name}, so {grid.path.name} is not used"
            findings.append(remark("grid-unused", name, "", message, "I"))
            continue
        values = grid.sample(survey["lon"], survey["lat"]) * (-1 if name == "depth" else 1)
        values[~survey.trusted] = np.nan
        if problem := _problem(survey, name, values):
            message = (
                f"The grid {grid.path.name} {problem}. It is not used; the cruise is not at fault"
            )
            findings.append(remark("grid-problem", name, "", message))
        else:
            usable.append(Reference(name, grid.path.name, values))
    return usable, findings


def with_usable_grids(survey: Survey) -> Survey:
    """For work that makes no findings: a grid of no use is added to the cruise's problems."""
    (references, remarks), cruise = sample_references(survey), survey.cruise
    cruise.problems += [f"{cruise.name}: {each.message}" for each in remarks if each.kind == "W"]
    return survey.with_references(references)


def _problem(survey: Survey, name: str, values: np.ndarray) -> str:
    both = np.isfinite(survey[name] + values)
    if not both.any():
        return f"covers none of the records with {name}"
    ship, grid, limit = survey[name][both], values[both], survey.settings.limits[name]
    typical_ship, typical_grid = median(np.abs(ship)), median(np.abs(grid))
    extreme = np.percentile(np.abs(grid), 90)
    if extreme > _EARTHLY * max(abs(limit.low), abs(limit.high)):
        return f"reaches {extreme:.4g} along the track, so it is in other units"
    is_legal = limit.low <= median(ship) <= limit.high
    # An offset makes an anomaly large, so there it is the variation that tells.
    ship_size, grid_size = (typical_ship, extreme) if limit.low >= 0 else (ship.std(), grid.std())
    if is_legal and ship_size > _OTHER_UNITS * grid_size and (limit.low >= 0 or extreme < 1):
        sizes = f"has {typical_grid:.4g} where the ship has {typical_ship:.4g}"
        return f"{sizes}, so it is in other units"
    if name == "depth" and median(np.abs(ship + grid)) < 0.2 * median(ship):
        return "is positive down, and relief must be negative below sea level"
    return ""


def regress_on_grids(survey: Survey) -> list[Finding]:
    findings = []
    for reference in survey.references:
        name = reference.field
        fit = fits.fit_field(survey.settings, name, survey[name], reference.values)
        if fit is None:
            message = f"Too few or too even values for a regression on {reference.name}"
            findings.append(remark("regression", name, "", message, "I"))
            continue
        summary = remark(
            "regression", name, "01", f"RLS {fits.figures(fit)} ({reference.name})", "I"
        )
        summary.evidence = {"grid": reference.name, **fits.evidence_of(fit)}
        findings.append(summary)
        if name not in survey.settings.adjustments:
            findings += fits.unusual_figures(survey.settings, name, "grid", fit)
    return findings
