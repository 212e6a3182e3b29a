"""The level of a whole column of anomalies: an offset, or a gravimeter's drift."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.medians import median, medians_of_parts
from mgd77kit.geophysics.regression import robust_scatter
from mgd77kit.model import clock
from mgd77kit.model.repairs import Repair
from mgd77kit.sniffer.checks.twins import shared_fault
from mgd77kit.sniffer.evidence import twins
from mgd77kit.sniffer.evidence.crossings import crossings_of
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.finding import Finding, proposal, range_proposal, referral, remark
from mgd77kit.sniffer.survey import Survey

_ENOUGH = 20  # values
_SURE, _PROBABLE = 5.0, 2.5  # standard deviations, for an edit and for a question
_DISCORD = 3.0  # and by which a witness may differ from the verdict
_POTSDAM = 14.0  # mGal by which gravity in the Potsdam system is too high
_POTSDAM_KM = 500.0  # of track, before so small an offset can be named
_UNDERSTATED = 0.25  # share of a large anomaly that a smooth grid commonly lacks
_MAGNETIC_DATUM = 60.0  # nT by which a long track's anomalies may average off 0
_LEAST_DRIFT = 15.0  # mGal over the cruise
_PARTS = 10  # of a cruise: geology comes and goes within one, and drift rises through all
_NEARLY_ALL = 0.9  # share of those parts
_GRID_TILT = 5.0  # mGal by which a grid's own error may change along a cruise
_DISTURBANCE = 25.0  # mGal by which it may if it is a grid of disturbances
_FEWEST_CROSSINGS = 4
_MOST_NEIGHBOURS = 3  # more share their ties and their errors of navigation, and say no more


class _Estimate(NamedTuple):
    """By how much a witness finds the values too large, give or take `sigma`."""

    witness: str
    error: float
    sigma: float

    def __str__(self) -> str:
        return f"{self.witness} {self.error:+.0f} +-{max(self.sigma, 1):.0f}"


def _pooled(estimates: list[_Estimate]) -> tuple[float, float]:
    """Return the error that the witnesses give together, and its standard deviation."""
    errors = np.array([each.error for each in estimates])
    weights = np.array([each.sigma for each in estimates]) ** -2.0
    error = float(weights @ errors / weights.sum())
    # Witnesses who disagree are less sure than they claim.
    discord = weights @ (errors - error) ** 2 / max(len(errors) - 1, 1)
    return error, float(np.sqrt(max(discord, 1) / weights.sum()))


class _Trend(NamedTuple):
    total: _Estimate
    start: float  # mGal off the grid
    left: float  # mGal by which the parts of the cruise scatter about the trend
    is_stepped: bool


def check_offsets(survey: Survey) -> list[Finding]:
    """Return findings on each anomaly's level against its grid, IGRF and other cruises."""
    findings = []
    for name in ("faa", "mag", "mtf1"):
        if not survey.has(name) or name in survey.settings.adjustments:
            continue
        series = Series(survey, name)
        if len(series) >= _ENOUGH:
            findings += _offset(series)
    return findings


def _against_grid(series: Series) -> _Estimate | None:
    at = series.covered
    if len(at) < _ENOUGH:
        return None
    datum = _MAGNETIC_DATUM if series.name == "mag" else series.nature.datum
    offset, scatter = median(series.misfit[at]), robust_scatter(series.misfit[at])
    if abs(offset) > _PROBABLE * datum:
        scatter = series.level_error(scatter)
    # Along a trench or a ridge the grid errs one way throughout, and that does not average out.
    expected = median(series.expected[at])
    understated = _UNDERSTATED * expected * (offset * expected > 0)
    sigma = float(np.linalg.norm([datum, scatter, understated]))
    return _Estimate(series.yardstick, offset, sigma)


def _against_neighbours(series: Series) -> _Estimate | None:
    if not series.survey.settings.neighbours:
        return None
    crossings = crossings_of(series)
    theirs = crossings.neighbour >= 0
    count, cruises = int(theirs.sum()), len(np.unique(crossings.neighbour[theirs]))
    if not count:
        return None
    sigma = median(crossings.sigma[theirs]) / np.sqrt(min(cruises, _MOST_NEIGHBOURS))
    name = f"{count} crossover{'s' * (count > 1)} with {cruises} other cruise{'s' * (cruises > 1)}"
    return _Estimate(name, median(crossings.difference[theirs]), float(sigma))


def _offset(series: Series) -> list[Finding]:
    survey, name, units = series.survey, series.name, series.nature.units
    grid, neighbours = _against_grid(series), _against_neighbours(series)
    said = [each for each in (grid, neighbours) if each]
    if not said:
        return []
    offset, sigma = _pooled(said)
    source = grid.witness if grid else "other cruises"
    message = f"Offset {offset:.4g} {units} from {source} is different from 0"
    is_potsdam = name == "faa" and abs(offset - _POTSDAM) <= 4 and np.ptp(series.km) > _POTSDAM_KM
    if is_potsdam:
        message += "; likely the Potsdam datum, which is about 14 mGal too high"
    if abs(offset) < _PROBABLE * sigma:
        is_notable = series.has_grid and abs(offset) >= survey.settings.limits[name].bin
        return [remark("offset", name, "03", message)] if is_notable and name != "mtf1" else []
    message += f"; witnesses: {', '.join(f'{each} {units}' for each in said)}"
    if name == "mtf1":
        return [referral("offset", name, message, "the total field or the date may be wrong")]
    reason = f"that is {abs(offset) / sigma:.1f} times what a sound cruise differs by there"
    finding = proposal("offset", name, "03", f"{message}. Recommended:", f"{-offset:.1f}", reason)
    scatter = robust_scatter(series.misfit[series.covered]) if grid else np.nan
    finding.evidence = {
        "offset": offset,
        "sigma": sigma,
        "scatter": scatter,
        "potsdam": bool(is_potsdam),
    }
    if name in survey.stepped or (grid and _holds_for(series, offset) < _NEARLY_ALL):
        return [finding.referred("it does not hold for the whole cruise")]
    doubt = ""
    if name == "mag" and not series.has_grid:
        doubt = "real anomalies do not average 0, so its size is not known"
    elif any(abs(each.error - offset) > _DISCORD * each.sigma for each in said):
        doubt = "the witnesses disagree"
    elif abs(offset) < _SURE * sigma:
        doubt = "a poor tie and an error of the grid together could make that much"
    if doubt and neighbours:  # so nobody need be asked
        return [replace(finding, sound=False, reason=f"{doubt}, and levelling removes a constant")]
    if doubt:
        return [finding.referred(doubt)]
    if (
        name == "faa"
        and _gobs_follows(series, offset)
        and "gobs" not in survey.settings.adjustments
    ):
        words = "Values share the fault of faa. Recommended:"
        return [
            finding,
            proposal("twin", "gobs", "03", words, f"{-offset:.1f}", "faa was computed from it"),
        ]
    return [finding]


def _holds_for(series: Series, offset: float) -> float:
    """Return the share of the track that taking away an offset brings nearer to the grid."""
    misfit = series.misfit[series.covered]
    parts = medians_of_parts(misfit, _PARTS)
    return float(np.mean(np.abs(parts - offset) < np.abs(parts)))


def _gobs_follows(series: Series, error: np.ndarray | float) -> bool:
    """Whether gobs is nearer to faa with its `error` than to faa without it."""
    if not series.survey.has("gobs"):
        return False
    apart = series.values - twins.comparable(series.survey, "gobs")[series.rows]
    known = np.isfinite(apart)
    return median(np.abs(apart)[known]) < median(np.abs(apart - error)[known])


def check_drift(survey: Survey) -> list[Finding]:
    """Return a repair for a steady trend in faa that crossings confirm, or else a question."""
    if not survey.has("faa") or "faa" in survey.settings.adjustments:
        return []
    series = Series(survey, "faa")
    time = series.time
    known = time[np.isfinite(time)]
    if len(known) < _PARTS * _ENOUGH or (duration := np.ptp(known)) < clock.DAY:
        return []
    share = (time - known.min()) / duration
    grid, crossings = _trend_on_grid(series, share), _trend_at_crossings(series, share)
    said = [each for each in (grid and grid.total, crossings) if each]
    if not said:
        return []
    total, sigma = _pooled(said)
    least = _LEAST_DRIFT * (1 if crossings else 2)
    if not any(
        abs(x) > max(least, _DISCORD * y) for x, y in [(total, sigma), *(x[1:] for x in said)]
    ):
        return []
    rate = total * clock.DAY / duration
    message = (
        f"Values drift by {rate:.2g} mGal a day, {total:.0f} mGal in all; "
        f"witnesses: {', '.join(f'{each} mGal' for each in said)}"
    )
    first, last = series.rows[[0, -1]].tolist()
    reason = "a meter is tied when it sails, so the drift is taken from 0 at the first value"
    finding = range_proposal("drift", "faa", "10", message, first, last, reason)
    finding.evidence = {"per_day": float(rate), "total": total, "sigma": sigma}
    finding.set_repair(Repair("faa", first, last, drift=-round(total, 1)))
    if not grid:
        return [finding.referred("with no grid, nothing tells which end of the cruise is right")]
    if "faa" in survey.stepped or grid.is_stepped:
        return [finding.referred("a step may explain it as well as a steady drift")]
    if not crossings or abs(crossings.error) < _DISCORD * crossings.sigma:
        if abs(total) < _SURE * np.hypot(sigma, _DISTURBANCE / 2):
            return [finding.referred("no crossover confirms it, and a grid's error can slope")]
    elif abs(total) < _SURE * sigma:
        return [finding.referred("its size is not known well enough")]
    if grid.left > series.nature.exact:
        return [finding.referred(f"a steady drift leaves {grid.left:.0f} mGal unexplained")]
    if abs(grid.start) > abs(grid.start + total):
        return [finding.referred("the grid fits the end better than the start")]
    if (np.diff(known) < 0).any():
        return [finding.referred("the records are not in order of time")]
    if not _gobs_follows(series, total * np.nan_to_num(share)):
        return [finding]
    twin = shared_fault("faa", "gobs", first, last, "faa was computed from it")
    twin.set_repair(Repair("gobs", first, last, drift=-round(total, 1)))
    return [finding, twin]


def _trend_on_grid(series: Series, share: np.ndarray) -> _Trend | None:
    """Return the drift over the whole cruise that the grid shows."""
    at = np.flatnonzero(np.isfinite(series.expected + share))
    if len(at) < _PARTS * _ENOUGH or np.ptp(share[at]) < 0.5:
        return None
    when, level = (medians_of_parts(each[at], _PARTS) for each in (share, series.misfit))
    total, start = np.polyfit(when, level, 1)
    left = np.std(level - start - total * when, ddof=2)
    # Neighbouring parts share some of their geology, so only half count as independent.
    sigma = np.hypot(left / (np.std(when) * np.sqrt(_PARTS / 2)), _GRID_TILT)
    about_step = min(
        np.var(level[:k]) * k + np.var(level[k:]) * (_PARTS - k) for k in range(1, _PARTS)
    )
    is_stepped = about_step < left**2 * (_PARTS - 2)
    return _Trend(
        _Estimate("the grid", float(total), float(sigma)),
        float(start),
        float(left),
        bool(is_stepped),
    )


def _trend_at_crossings(series: Series, share: np.ndarray) -> _Estimate | None:
    """Return the drift over the whole cruise that its own crossings show."""
    crossings = crossings_of(series)
    later = (crossings.other_at >= 0) & (crossings.at > crossings.other_at)
    apart = share[crossings.at[later]] - share[crossings.other_at[later]]
    telling = apart > 1 / _PARTS
    if telling.sum() < _FEWEST_CROSSINGS:
        return None
    apart, difference = apart[telling], crossings.difference[later][telling]
    total = median(difference / apart)
    noise = max(robust_scatter(difference - total * apart), series.nature.crossover)
    # Crossings of the same two lines share their errors.
    sigma = noise / (np.sqrt(np.mean(apart**2)) * np.sqrt(min(len(apart), _PARTS)))
    return _Estimate(f"{len(apart)} crossovers", total, float(sigma))
