"""Values that fit the grids at another place or time: a lost sign of position, or a wrong zone."""

from collections.abc import Iterator

import numpy as np

from mgd77kit.columns.corrected import approximate_years
from mgd77kit.geophysics import igrf
from mgd77kit.geophysics.regression import level_and_scatter
from mgd77kit.geophysics.runs import first_in_each, first_not_before
from mgd77kit.geophysics.track import cartesian
from mgd77kit.model.errors import GmtError
from mgd77kit.sniffer.checks.twins import check_twins
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.finding import Finding, proposal, range_proposal
from mgd77kit.sniffer.review.numbers import surprise, voice
from mgd77kit.sniffer.survey import Survey

_SAMPLES, _FEWEST = 1000, 50  # values
_SURE, _PROBABLE = 12.0, 5.0  # costs saved; these edits are large, and many of them are tried
_MIRRORS = {("lat",): (1, -1), ("lon",): (-1, 1), ("lon", "lat"): (-1, -1)}
# What a ship commonly differs by from a coarse grid or IGRF: about its level, and in that level.
_SCATTER = {"depth": 50.0, "faa": 4.0, "mtf1": 100.0}
_LEVEL = {"depth": 150.0, "faa": 25.0, "mtf1": 200.0}
_APART, _MOST_VOICES = 100.0, 12  # km between independent comparisons, and how many there can be
_EXPLAINED = 0.7  # share of the ship's own scatter; a grid that leaves less is in the right place
_HOUR, _MOST_HOURS = 3600.0, 14  # s; and the widest time zone
_ON_TRACK = 900.0  # s from a fix, within which the ship's place is known


def check_hemisphere(survey: Survey) -> list[Finding]:
    """Return a change of sign for lat or lon, if the grids or IGRF fit the mirrored track."""
    rows = np.flatnonzero(survey.trusted)
    rows = rows[:: len(rows) // _SAMPLES + 1]
    as_given = {name: survey.reference(name)[rows] for name in ("depth", "faa")}
    as_given["mtf1"] = survey.main_field[rows] if survey.has("mtf1") else np.full(len(rows), np.nan)
    if len(rows) < _FEWEST or not _may_be_elsewhere(survey, rows, as_given):
        return []
    signs = np.array([(1, 1), *_MIRRORS.values()])
    lon, lat = signs[:, :1] * survey["lon"][rows], signs[:, 1:] * survey["lat"][rows]
    across = np.linalg.norm(np.ptp(cartesian(lon[0], lat[0]), axis=1)) / 1000
    voices = np.clip(across / _APART, 1, _MOST_VOICES)
    costs, witnesses = np.zeros(len(signs)), []
    for name, witness, expected in _expected_at(survey, rows, lon, lat):
        misfits = survey[name][rows] - expected
        if np.isfinite(misfits).sum(1).min() >= _FEWEST:
            level, scatter = np.array([level_and_scatter(each) for each in misfits]).T
            costs += voices * np.log(np.hypot(scatter, _SCATTER[name]))
            costs += (
                surprise(level / _LEVEL[name]) if name == "mtf1" else voice(level / _LEVEL[name])
            )
            witnesses.append((f"{name} less {witness}", np.abs(level) + scatter))
    best, rival = np.argsort(costs)[:2]
    if not best or costs[0] - costs[best] < _PROBABLE * (1 + len(witnesses)) / 2:
        return []
    said = ", ".join(f"{name} falls from {x[0]:.0f} to {x[best]:.0f}" for name, x in witnesses)
    message = (
        f"Values are of the wrong sign, so the track is mirrored; witnesses: {said}. Recommended:"
    )
    reason = "the data fit the mirrored track, and no other"
    names = list(_MIRRORS)[best - 1]
    findings = [proposal("hemisphere", name, "02", message, "-1", reason) for name in names]
    agree = all(x[best] <= x[0] for _, x in witnesses)
    if costs[rival] - costs[best] > _SURE and agree and np.nanmax(survey["lon"]) <= 180:
        return findings
    return [each.referred("the fit there may be chance") for each in findings]


def _may_be_elsewhere(survey: Survey, rows: np.ndarray, as_given: dict[str, np.ndarray]) -> bool:
    """Whether IGRF or all grids fit so ill that trying the mirrored tracks is worth the time."""
    has_grid = {name for name, _ in survey.settings.grids}
    fits = []
    for name, expected in as_given.items():
        ship = survey[name][rows]
        if np.isfinite(ship).sum() >= _FEWEST and (name in has_grid or name == "mtf1"):
            level, scatter = level_and_scatter(ship - expected)
            if name != "mtf1":
                fits.append(scatter < _EXPLAINED * level_and_scatter(ship)[1])
            elif abs(level) > 5 * _LEVEL[name]:
                return True
    return bool(fits) and not any(fits)


def _expected_at(
    survey: Survey, rows: np.ndarray, lon: np.ndarray, lat: np.ndarray
) -> Iterator[tuple[str, str, np.ndarray]]:
    """Yield a field, its witness, and what that expects along each of several tracks."""
    if survey.has("mtf1"):
        years = np.broadcast_to(approximate_years(survey.good_time)[rows], lon.shape).ravel()
        yield "mtf1", "IGRF", igrf.total_field(lon.ravel(), lat.ravel(), years).reshape(lon.shape)
    in_use = {each.grid for each in survey.references}
    for name, grid in survey.settings.grids:
        # Tiles of the far side of the Earth are fetched only if those of this side are of no use.
        if name in ("depth", "faa") and survey.has(name) and not (grid.remote and grid in in_use):
            try:
                values = grid.sample_few(lon.ravel(), lat.ravel()).reshape(lon.shape)
            except GmtError:  # the mirrored track is only a guess, and no reason to fail
                continue
            yield name, grid.name, -values if name == "depth" else values


def check_lags(survey: Survey) -> list[Finding]:
    """Return the removal of a column that fits its grid whole hours earlier or later."""
    gridded = {each.field for each in survey.references} if survey.has("time") else set()
    names = [name for name in ("depth", "faa") if name in gridded]
    found = [finding for name in names for finding in _lag(Series(survey, name))]
    return found + check_twins(survey, found)


def _lag(series: Series) -> list[Finding]:
    survey, grid = series.survey, series.survey.reference(series.name)
    timed = np.flatnonzero(np.isfinite(grid + survey.good_time))
    timed = timed[np.argsort(survey.good_time[timed], kind="stable")]
    at = first_in_each(series.km, series.cell / 4)
    at = at[np.isfinite(series.time[at] + series.expected[at])][:: len(at) // _SAMPLES + 1]
    if len(at) < _FEWEST:
        return []
    hours, time = np.arange(-_MOST_HOURS, _MOST_HOURS + 1), survey.good_time[timed]
    wanted = series.time[at] + _HOUR * hours[:, None]
    nearest = np.minimum(first_not_before(time, wanted), len(time) - 1)
    is_known = np.abs(time[nearest] - wanted) < _ON_TRACK
    # The changes over a cell are compared, since a wrong level or a tare would hide a lag.
    misfit = np.where(is_known, series.values[at] - grid[timed][nearest], np.nan)
    change = np.abs(misfit[:, 4:] - misfit[:, :-4])
    least = np.nanmedian(change[_MOST_HOURS]) / 2 + series.nature.quietest
    size = np.log(change**2 + least**2) / 2
    saved = (size[_MOST_HOURS] - size) * np.diff(series.km[at])[3:].clip(0, series.cell)
    saved[np.isnan(saved)] = 0
    halves = np.array([part.sum(1) for part in np.array_split(saved, 2, axis=1)]) / series.cell
    best = int(halves.sum(0).argmax())
    if halves[:, best].sum() < _PROBABLE or halves[:, best].min() <= 0:
        return []
    lag, units = int(hours[best]), series.nature.units
    before, after = np.nanmedian(change[[_MOST_HOURS, best]], axis=1)
    message = (
        f"Values are stamped {abs(lag)} h too {'early' if lag > 0 else 'late'}, as if logged in "
        f"another time zone, and so lie at the wrong places; witnesses: their changes miss the "
        f"grid's by {before:.0f} {units}, and by {after:.0f} {units} without the lag"
    )
    reason = "each half of the cruise shows the same lag by itself, and no table can undo one"
    first, last = series.rows[[0, -1]]
    finding = range_proposal("lag", series.name, "10", message, first, last, reason)
    finding.evidence = {"hours": lag, "size": float(before), "margin": float(halves[:, best].sum())}
    is_sure = halves[:, best].sum() > _SURE and (np.abs(halves.argmax(1) - best) <= 1).all()
    return [finding if is_sure else finding.referred("the grid is too coarse here to be sure")]
