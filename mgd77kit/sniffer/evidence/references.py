"""The grids along the track, and whether each is fit to judge the cruise by."""

import numpy as np

from mgd77kit.geophysics.medians import median, medians_of_parts
from mgd77kit.geophysics.regression import rank_correlation
from mgd77kit.sniffer.checks.soundings import DEPTH_FACTORS
from mgd77kit.sniffer.evidence import fits
from mgd77kit.sniffer.finding import Finding, remark
from mgd77kit.sniffer.limits import DEFAULT_LIMITS
from mgd77kit.sniffer.survey import Reference, Survey

_OTHER_UNITS = 30  # times: no fault of a ship makes legal values that much larger than the truth
_EARTHLY = 2  # times a field's limits: smoothing overshoots a little, land a little more
_ENOUGH = 20  # records; fewer cannot show that a grid and a ship have nothing in common
_NEAR_DEPTH = 0.05  # share of the depth: what sound speed alone can explain
_NEAR_DEPTH_REPAIRED = 0.15  # and what half the soundings are within, of even a coarse grid
_NEAR_CELLS = 2  # regression cells, for other fields: in gravity, 10 mGal
_NEAR_MAGNETIC = 100.0  # nT: a ship sees stripes this large that a global grid does not
_AGREEING = 0.25  # share of records that must be near the grid as they are
_AGREEING_REPAIRED = 0.5  # or after a repair, since one of many repairs may fit by chance
_TARE = 4.0  # times what is near: a step so large between two values is taken for a fault
_PARTS = 60  # of the track; unrelated changes between so many correlate by about 0.13
_ALIKE_CHANGES = 0.5  # correlation of those changes that chance hardly ever reaches
_ALIKE_VALUES = 0.9  # and of the values, where two long slopes reach much by chance


def sample_references(survey: Survey) -> tuple[list[Reference], list[Finding]]:
    """The usable grids, in their fields' signs, and the warnings about all the grids."""
    usable, findings = [], []
    for name, grid in survey.settings.grids:
        if name == "nav" or (grid.is_reference and not survey.has(name)):
            continue
        if not survey.has(name):
            message = f"The cruise has no {name}, so {grid.name} is not used"
            findings.append(remark("grid-unused", name, "", message, "I"))
            continue
        values, warnings = grid.sample_with_warnings(survey["lon"], survey["lat"])
        if name == "depth":
            values = -values
        values[~survey.trusted] = np.nan
        subject, is_unlike = f"The grid {grid.name}", False
        if problem := _problem(survey, name, values):
            warnings.append(f"{subject} {problem}. It is not used; the cruise is not at fault")
        elif is_unlike := not _has_something_in_common(survey, name, values):
            warnings.append(
                f"{subject} has nothing in common with the ship's {name}, in level or in shape. "
                f"It is not used; check that it is a grid of {name} for this area, and if it is, "
                "look at the cruise's values and positions"
            )
        else:
            impossible = np.abs(values) > _largest_possible(survey, name)
            if impossible.any():  # a no-data number that resampling has mixed with real values
                warnings.append(
                    f"{subject} reaches {np.abs(values[impossible]).max():.4g} in size, which "
                    f"{name} cannot; it is not used at {impossible.sum()} of the records"
                )
                values[impossible] = np.nan
            usable.append(Reference(name, grid.name, values, grid))
        findings += [remark("grid-problem", name, "", warning) for warning in warnings]
        if is_unlike:
            findings[-1].needs_person = True
            findings[-1].reason = "either the grid or the cruise is wrong"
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


def _largest_possible(survey: Survey, name: str) -> float:
    limits = survey.settings.limits[name], DEFAULT_LIMITS[name]
    return _EARTHLY * max(max(abs(limit.low), abs(limit.high)) for limit in limits)


def _has_something_in_common(survey: Survey, name: str, values: np.ndarray) -> bool:
    """Whether ship and grid agree in level or in shape, if need be after a known fault is undone.

    A wrong scale, an offset or a lost sign leaves the shape, so such a cruise is still judged.
    """
    both = np.isfinite(survey[name] + values) & (survey[name] != 0)  # zero is often filler
    if both.sum() < _ENOUGH:
        return True
    # A leg in another unit leaves half of the soundings right. Anomalies are too alike by chance.
    rows = np.flatnonzero(both)
    parts = [rows, *np.array_split(rows, 2)] if name == "depth" else [rows]
    return any(_is_alike(survey, name, survey[name][part], values[part]) for part in parts)


def _is_alike(survey: Survey, name: str, ship: np.ndarray, grid: np.ndarray) -> bool:
    if _is_alike_in_shape(ship, grid) or _is_alike_in_shape(np.abs(ship), np.abs(grid)):
        return True
    cell = survey.settings.limits[name].bin
    if name == "depth":
        ship = np.abs(ship)  # they may be written as elevations
        return _share_within(ship - grid, _NEAR_DEPTH * grid + cell) >= _AGREEING or any(
            _share_within(ship * factor - grid, _NEAR_DEPTH_REPAIRED * grid) >= _AGREEING_REPAIRED
            for factor in (1, *DEPTH_FACTORS)
        )
    near = _NEAR_MAGNETIC if name == "mag" else _NEAR_CELLS * cell
    steps = np.diff(ship, prepend=ship[0])
    tares = np.cumsum(steps * (np.abs(steps) > _TARE * near))
    misfit = ship - grid
    return (
        _share_within(misfit, near) >= _AGREEING
        or _share_within(misfit - median(misfit), near) >= _AGREEING_REPAIRED
        or _share_within(misfit - tares - median(misfit - tares), near) >= _AGREEING_REPAIRED
        or _is_alike_in_shape(ship - tares, grid)
    )


def _share_within(misfit: np.ndarray, allowed: np.ndarray | float) -> float:
    return float(np.mean(np.abs(misfit) <= allowed))


def _is_alike_in_shape(ship: np.ndarray, grid: np.ndarray) -> bool:
    """Whether the two rise and fall together, or one against the other, along the track."""
    of_ship, of_grid = (medians_of_parts(x, min(_PARTS, len(x))) for x in (ship, grid))
    return (
        abs(rank_correlation(np.diff(of_ship), np.diff(of_grid))) >= _ALIKE_CHANGES
        or abs(rank_correlation(of_ship, of_grid)) >= _ALIKE_VALUES
    )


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
