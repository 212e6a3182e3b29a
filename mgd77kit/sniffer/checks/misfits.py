"""What is left at odds with a crossing or a grid, with no jump to show where it begins."""

import numpy as np

from mgd77kit.geophysics.medians import median, row_medians
from mgd77kit.geophysics.regression import robust_scatter
from mgd77kit.geophysics.runs import runs
from mgd77kit.sniffer.evidence.crossings import Crossings, crossings_of
from mgd77kit.sniffer.evidence.gravimeter import pull_over
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.finding import Finding, range_proposal, referral
from mgd77kit.sniffer.survey import Survey

_FEWEST = 25  # values
_CLEAR = 3.0  # standard deviations of a crossing that, with the grid, blames one pass
_STARK = 6.0  # and of one that is worth a person's time by itself
_TIMES_LEAST = 1.5  # the least error worth an edit
_RECOVERED = 0.3  # share of the misfit within which values have come back to the grid
_WITNESSES = 2  # crossings that must agree before values are removed
_LONGEST_REMOVED = 100.0  # km; the grid cannot draw the limits of more
_OFF_GRID = 4.0  # standard deviations, kept up for several cells of the grid
_CELLS = 3
_LEAST_CELL = {"depth": 10.0, "faa": 25.0, "mag": 75.0}  # km; real features are as wide
_BLOCK = 9  # places along the track that are taken together, in each cell


def check_misfits(survey: Survey) -> list[Finding]:
    """Return removals where crossings and a grid agree, and questions where one speaks alone."""
    findings = []
    for names in (("depth", "twt"), ("faa", "gobs"), ("mag", "mtf1")):
        name = next(filter(survey.has, names), None)
        if name and len(series := Series(survey, name)) >= _FEWEST:
            findings += _at_crossings(series) + _off_the_grid(series)
    return findings


def _at_crossings(series: Series) -> list[Finding]:
    crossings = crossings_of(series)
    size = np.abs(crossings.difference)
    is_clear = size > np.maximum(
        _CLEAR * crossings.sigma, _TIMES_LEAST * series.least_error(crossings.other)
    )
    findings, settled = [], np.zeros(len(series), bool)
    # Only a depth is known outright. An anomaly's datum is in doubt, so either pass may be off it.
    can_blame = series.has_grid and series.family == "depth"
    for k in np.flatnonzero(is_clear)[np.argsort(-size[is_clear])] if can_blame else ():
        if settled[crossings.at[k]]:
            continue
        start, end = _run_off_grid(series, crossings, k)
        if finding := _removal(series, crossings, is_clear, start, end):
            findings.append(finding)
            settled[start:end] = True
    is_settled = settled[crossings.at] | (settled[crossings.other_at] & (crossings.other_at >= 0))
    stark = is_clear & (size > _STARK * crossings.sigma) & ~is_settled
    if stark.any():
        own = crossings.neighbour < 0
        count, total = (int((x & own).sum() // 2 + (x & ~own).sum()) for x in (stark, size >= 0))
        message = (
            f"{series.name} differs by up to {size[stark].max():.0f} {series.nature.units} "
            f"at {max(count, 1)} of {total} crossings"
        )
        reason = "no other witness shows which pass is wrong, or how far"
        records = np.unique(series.rows[crossings.at[stark]])
        findings.append(referral("crossing", series.name, message, reason, records))
    return findings


def _run_off_grid(series: Series, crossings: Crossings, k: int) -> tuple[int, int]:
    """Return the values round a crossing that the grid finds wrong as the crossing does."""
    share = (series.values - series.expected) / crossings.difference[k]
    at = crossings.at[k]
    can_tell = abs(crossings.difference[k]) > _CLEAR * series.unresolved(np.array([at]))[0]
    if not (can_tell and 0.6 < share[at] < 1.6):
        return at, at
    sound = np.r_[-1, np.flatnonzero(~(share > _RECOVERED)), len(series)]
    after = np.searchsorted(sound, at)
    return int(sound[after - 1]) + 1, int(sound[after])


def _removal(
    series: Series, crossings: Crossings, is_clear: np.ndarray, start: int, end: int
) -> Finding | None:
    inside = (crossings.at >= start) & (crossings.at < end)
    inside &= (crossings.other_at < start) | (crossings.other_at >= end)
    against = inside & is_clear
    if against.sum() < max(_WITNESSES, 0.75 * inside.sum()):
        return None
    first, last = series.km[[start, end - 1]]
    error, units = median(crossings.difference[against]), series.nature.units
    if last - first > _LONGEST_REMOVED:
        return None
    misfit = median(series.misfit(crossings.at[against]))
    said = f"{against.sum()} crossings {error:+.0f} {units}, the grid {misfit:+.0f} {units}"
    pull = pull_over(series.survey, first, last, -error, median(crossings.other[against]))
    if pull.confirms:
        return None
    said += f", {pull}" if np.isfinite(pull.seen) else ""
    message = f"Values differ from other passes over the same place; witnesses: {said}"
    reason = "the other passes agree with the grid, and no one repair fits"
    return range_proposal(
        "crossing", series.name, "08", message, series.rows[start], series.rows[end - 1], reason
    )


def _off_the_grid(series: Series) -> list[Finding]:
    """Return a question about each stretch that stays further from the grid than real ones do."""
    if not series.has_grid and series.family != "mag":
        return []
    cell = max(series.spacing, _LEAST_CELL[series.family])
    places = np.arange(series.km[0], series.km[-1], cell / _BLOCK)
    at = np.unique(np.searchsorted(series.km, places))
    at = at[np.isfinite(series.expected[at])]
    at = at[: len(at) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    if len(at) < 2 * _CELLS:
        return []
    misfit = row_medians(series.misfit(at))
    if series.family != "depth":
        misfit -= median(misfit)
    middle = at[:, _BLOCK // 2]
    least = np.maximum(
        2 * series.least_error(series.expected[middle]), _OFF_GRID * robust_scatter(np.diff(misfit))
    )
    least = np.maximum(least, _OFF_GRID * series.nature.unresolved)
    findings = []
    for sign in (1, -1):
        for start, end in runs(sign * misfit > least):
            if end - start < _CELLS:
                continue
            error, sigma = median(misfit[start:end]), median(series.unresolved(middle[start:end]))
            if abs(error) < _OFF_GRID * sigma:
                continue
            first, last = at[start, 0], at[end - 1, -1]
            units = series.nature.units
            message = (
                f"Extended offset from {series.yardstick}, {error:+.0f} {units} over "
                f"{series.km[last] - series.km[first]:.0f} km, where {sigma:.0f} {units} is usual"
            )
            finding = range_proposal(
                "off-grid", series.name, "10", message, series.rows[first], series.rows[last], ""
            )
            findings.append(
                finding.referred("it has no sharp edges, and the grid is the only witness")
            )
    return findings
