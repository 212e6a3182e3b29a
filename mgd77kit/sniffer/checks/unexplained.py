"""What the best account of a column leaves unexplained: a lone jump, or a large crossover error."""

from dataclasses import replace

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.sniffer.evidence.crossings import fix_error
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.evidence.witnesses import Witness
from mgd77kit.sniffer.finding import Finding, range_proposal, referral
from mgd77kit.sniffer.review import numbers
from mgd77kit.sniffer.review.account import Account
from mgd77kit.sniffer.review.faults import SOUND
from mgd77kit.sniffer.review.rulings import Ruling

_STARK_CROSSOVER = 6.0  # standard deviations
_UPSET_TURNS, _UPSET_SHARE = 3, 0.15  # of a cruise's turns, from which the rest are in doubt
_WORST_FIX = 4.0  # times the usual error of a position
_TIMES_RELIEF = 1.5  # that the track shows within that distance, as it misses what lies beside it
_SPREAD_OVER = (1, 4, 16)  # steps; a filter spreads a jump, and noise excuses each of its parts
_STARK_SIZE = 2 * numbers.WORTH_ASKING  # times the least error, since no edit is on offer


def unexplained(account: Account, rulings: list[Ruling]) -> list[Finding]:
    """Return questions about the values that no ruling has edited or asked about."""
    is_left, stays = np.ones((2, len(account.series)), bool)
    for ruling in rulings:
        is_left[ruling.run.at], stays[ruling.run.at] = False, ruling.action == "ask"
    found = _jumps(account, np.flatnonzero(is_left)) + _off_the_grid(account, is_left, stays)
    at_crossovers = [x for x in account.witnesses if x.name != account.series.yardstick]
    found += [x for each in at_crossovers for x in _crossovers(account, each)]
    return found + _other_turns(account, rulings)


def _jumps(account: Account, left: np.ndarray) -> list[Finding]:
    """Return a question about the jumps, over the fewest values in which any shows."""
    series = account.series
    values, least = series.values[left], _STARK_SIZE * series.least[left]
    for apart in _SPREAD_OVER:
        size = np.abs(values[apart:] - values[:-apart])
        if not (at := np.flatnonzero(size > least[apart:])).size:
            continue
        (cost,), _, (sigma,) = account.steps.between(left[at], left[at + apart], [(SOUND, SOUND)])
        if (at := at[stark := cost > numbers.STARK_STEP]).size:
            usual, units = sigma[stark][size[at].argmax()], series.nature.units
            by = f"{size[at].max():.0f} {units} where {usual:.0f} {units} is usual"
            message = f"{series.name} jumps by up to {by}"
            records = series.rows[left[np.unique(at[:, None] + np.arange(apart + 1))]]
            reason = "no witness shows what is wrong, or how far"
            finding = referral("jump", series.name, message, reason, records)
            return [replace(finding, evidence={"size": float(size[at].mean())})]
    return []


def _off_the_grid(account: Account, is_left: np.ndarray, stays: np.ndarray) -> list[Finding]:
    """Return a question about the stretch that the grid objects to most, if a fault is likelier."""
    series = account.series
    if not series.has_grid or not series.covered.size:
        return []
    grid = account.witnesses[0]
    costs = np.where(stays[grid.at], grid.costs(series, SOUND, account.datum), -grid.weight)
    total = np.r_[0, np.cumsum(costs)]
    end = (total - np.minimum.accumulate(total)).argmax()
    start = end - total[end::-1].argmin()
    at = grid.at[start:end]
    error = median(np.abs(series.misfit[at] - account.datum))
    # A smooth grid lacks a little of many a ridge and trench, but not along most of a cruise.
    is_small = 2 * len(at) < len(grid.at) and error < _STARK_SIZE * median(series.least[at])
    if total[end] - total[start] < numbers.COMMON_FAULT or is_small or is_left[at].mean() < 1 / 2:
        return []
    message = f"Values differ from the grid, typically by {error:.0f} {series.nature.units}"
    first, last = series.rows[at[[0, -1]]]
    finding = range_proposal("off-grid", series.name, "10", message, first, last, "")
    finding.evidence = {"size": error}
    return [finding.referred("the grid is the only witness, and may be the one that is wrong")]


def _other_turns(account: Account, rulings: list[Ruling]) -> list[Finding]:
    """Return a question about the gravity that is kept in turns, if many upset the meter."""
    turns, series = account.pieces.turns, account.series
    upset = min(sum(x.action == "remove" and x.run.in_turn for x in rulings), len(turns))
    records = series.rows[account.steps.in_turn & (account.state == 0)]
    if upset < max(_UPSET_TURNS, _UPSET_SHARE * len(turns)) or not records.size:
        return []
    message = f"{series.name} may be disturbed in the rest of its turns"
    reason = f"it swings in {upset} of {len(turns)}, and a lesser swing cannot be told"
    return [referral("turn", series.name, message, reason, records)]


def _crossovers(account: Account, witness: Witness) -> list[Finding]:
    series, is_sound = account.series, account.state == 0
    error, chosen = witness.ship - witness.says, is_sound[witness.at]
    if witness.other_at is not None:
        chosen &= is_sound[witness.other_at]
    elif series.family != "depth":
        error = error - median(error)  # levelling removes a constant
    size = np.abs(error)
    stark = chosen & (size > _STARK_CROSSOVER * witness.sigma)
    stark &= size > _STARK_SIZE * series.least[witness.at]
    if witness.other_at is None and series.has_grid:  # which may clear this pass, if not the other
        own = witness.ship - series.expected[witness.at]
        stark &= ~(np.abs(own) <= np.maximum(np.abs(own - error), series.unresolved[witness.at]))
    for k in np.flatnonzero(stark):
        ends = [witness.at[k], *([] if witness.other_at is None else [witness.other_at[k]])]
        stark[k] = size[k] > _TIMES_RELIEF * max(_relief_round(series, at) for at in ends)
    if not stark.any():
        return []
    passes, records = 1 if witness.other_at is None else 2, series.rows[witness.at[stark]]
    message = (
        f"{series.name} has a crossover error of up to {size[stark].max():.0f} "
        f"{series.nature.units} at {max(stark.sum() // passes, 1)} of {len(size) // passes} "
        f"crossovers with {'other cruises' if passes == 1 else 'its own track'}"
    )
    reason = "no other witness is sure which pass is wrong, or how far"
    finding = referral("crossing", series.name, message, reason, np.unique(records))
    finding.evidence = {"size": float(size[stark].mean())}
    return [finding]


def _relief_round(series: Series, at: int) -> float:
    """Return the range of the values within the worst error of position from one of them."""
    reach = _WORST_FIX * fix_error(series.survey)
    start, end = np.searchsorted(series.km, series.km[at] + np.array([-reach, reach]))
    return float(np.ptp(series.values[max(start - 1, 0) : end + 1]))
