"""Finding the stretches that are worth judging, and choosing among those that overlap."""

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.sniffer.evidence.cuts import Cut
from mgd77kit.sniffer.evidence.series import SOUND_SPEED_SHARE, Series
from mgd77kit.sniffer.evidence.witnesses import Stretch, Witnesses
from mgd77kit.sniffer.review.explanations import surprise
from mgd77kit.sniffer.review.judge import LOST_BOTTOM, Ruling, habit_of_jumping, judge

_MOST_SEEDS = 40  # the clearest jumps from which a stretch is sought, in one pass
_MOST_ENDS = 3  # cuts that are tried as the other end, in each direction
_NEARLY_A_SECOND = 550.0  # m
_PROMISING = 5.5  # the cost of "it is real" by those alone; any fault costs about as much
_WITHOUT_GRID = 3.0  # more, where only the steps speak
_SHORTEST = 2  # values; one alone is a spike
_DISSENT = 3.0  # the cost by which a segment within a stretch may prefer to be left alone
_MOST_SUPPORT = 6.0  # and the most that one adds, in choosing between a stretch and a part of it
_RECOVERED = 0.25  # share of the jump within which values have come back to the grid
_CLEAR = 6.0  # standard deviations of a jump, from which a gradual recovery is sought
_CLEAR_ALONE = 3.5  # and from which it may begin a stretch that no other jump ends


def rulings_on(witnesses: Witnesses, cuts: list[Cut]) -> list[Ruling]:
    """Return rulings that share no value and no cut. Edits come before questions."""
    ranked = []
    for stretch in _candidates(witnesses.series, cuts):
        if _is_promising(witnesses, stretch) and (ruling := judge(witnesses, stretch)):
            support = _support_of_segments(witnesses, ruling, cuts)
            if min(support) > -_DISSENT:
                ranked.append((ruling.gain + sum(min(x, _MOST_SUPPORT) for x in support), ruling))
    # One fault may lie within another. The outer is repaired first, and the rest judged again.
    repairs = [ruling.stretch for _, ruling in ranked if ruling.action == "repair"]
    ranked = [x for x in ranked if x[1].action == "repair" or not _is_within(x[1].stretch, repairs)]
    chosen: list[Ruling] = []
    for _, ruling in sorted(ranked, key=lambda each: (each[1].action == "ask", -each[0])):
        mine = ruling.stretch
        if all(mine.start > x.stretch.end or mine.end < x.stretch.start for x in chosen):
            chosen.append(ruling)
    return sorted(chosen, key=lambda each: each.stretch.start)


def _is_within(stretch: Stretch, others: list[Stretch]) -> bool:
    return any(
        x.start <= stretch.start and stretch.end <= x.end and x.size > stretch.size for x in others
    )


def _candidates(series: Series, cuts: list[Cut]) -> list[Stretch]:
    found: dict[Stretch, None] = {}
    seeds = sorted(
        (k for k, cut in enumerate(cuts) if _is_seed(series, cut)), key=lambda k: -cuts[k].clarity
    )
    for k in seeds[:_MOST_SEEDS]:
        seed = cuts[k]
        stands_alone = _may_stand_alone(series, seed)
        for other in _other_ends(seed, cuts[k + 1 :], stands_alone):
            found[Stretch(seed.right, other.left + 1 if other else len(series), seed, other)] = None
        for other in _other_ends(seed, cuts[:k][::-1], stands_alone):
            found[Stretch(other.right if other else 0, seed.left + 1, other, seed)] = None
        if series.family == "depth" and seed.clarity > _CLEAR:
            found |= dict.fromkeys(_gradual_recoveries(series, seed))
    return [stretch for stretch in found if stretch.size >= _SHORTEST]


def _is_seed(series: Series, cut: Cut) -> bool:
    """Whether a jump is suspect, and in soundings also large enough for a known fault."""
    if series.family != "depth":
        return cut.is_suspect
    deeper = max(series.values[cut.left], series.values[cut.right])
    return cut.is_suspect and abs(cut.jump) > min(_NEARLY_A_SECOND, LOST_BOTTOM * deeper)


def _is_promising(witnesses: Witnesses, stretch: Stretch) -> bool:
    """Whether the steps and a glance at the grid make it worth the time to ask every witness."""
    series = witnesses.series
    if any(cut.changes_scale for cut in stretch.cuts):
        return True
    cost = sum(float(surprise(cut.clarity)) for cut in stretch.cuts) - habit_of_jumping(stretch)
    inside = series.covered(stretch.start, stretch.end)
    if not inside.size:
        return cost > _PROMISING + _WITHOUT_GRID
    misfit, least = series.misfit(inside), series.nature.unresolved
    if series.family == "depth":
        least += 2 * SOUND_SPEED_SHARE * abs(series.expected[inside[0]])
    elif (outside := witnesses.flanks(stretch)).size:
        misfit = misfit - median(series.misfit(outside))
    return cost + float(surprise(median(np.abs(misfit)) / least)) > _PROMISING


def _may_stand_alone(series: Series, cut: Cut) -> bool:
    """Whether a jump is clear enough, or the level changes enough there, to need no second jump."""
    if cut.changes_scale or (
        not cut.is_gap and cut.clarity > _CLEAR_ALONE and series.family != "depth"
    ):
        return True
    before, after = (
        series.covered(cut.left - 49, cut.left + 1),
        series.covered(cut.right, cut.right + 50),
    )
    if not (before.size and after.size):
        return cut.clarity > _CLEAR_ALONE
    change = median(series.misfit(after)) - median(series.misfit(before))
    return bool(change / cut.jump > 0.5)


def _other_ends(seed: Cut, onward: list[Cut], stands_alone: bool) -> list[Cut | None]:
    """Return the next cuts that could undo the seed's jump. None is the end of the series."""
    ends: list[Cut | None] = []
    for cut in onward:
        share = -cut.jump / (seed.jump or np.inf)
        is_return = cut.is_suspect and share > 0.3
        may_hide_it = abs(cut.jump + seed.jump) < 3 * np.hypot(cut.sigma, seed.sigma)
        if is_return or (may_hide_it and stands_alone):
            ends.append(cut)
        is_closed = is_return and may_hide_it and not cut.is_gap and cut.clarity > _CLEAR
        if is_closed and not seed.changes_scale:
            return ends
        if len(ends) == _MOST_ENDS:
            break
    return [*ends, None] if stands_alone else ends


def _gradual_recoveries(series: Series, seed: Cut) -> list[Stretch]:
    """Return the stretches that leave the grid at a jump, and find their way back with none."""
    misfit, found = series.values - series.expected, []
    after = np.flatnonzero(~(misfit[seed.right :] / seed.jump > _RECOVERED))
    if after.size:
        found.append(Stretch(seed.right, seed.right + int(after[0]), seed, None, fades=True))
    before = np.flatnonzero(~(misfit[: seed.left + 1] / -seed.jump > _RECOVERED))
    if before.size:
        found.append(Stretch(int(before[-1]) + 1, seed.left + 1, None, seed, fades=True))
    return found


def _support_of_segments(witnesses: Witnesses, ruling: Ruling, cuts: list[Cut]) -> list[float]:
    """Return the cost that the ruling saves in each segment of its stretch, by the grid alone."""
    series, stretch, level = witnesses.series, ruling.stretch, ruling.testimonies.get("level")
    inner = [cut for cut in cuts if stretch.start <= cut.left and cut.right < stretch.end]
    is_broken = any(x.clarity > _CLEAR and abs(x.jump) > abs(ruling.error) / 2 for x in inner)
    if level is None or level.witness != series.yardstick:
        return [-np.inf if is_broken else 0.0]
    # A grid of anomalies is too weak to say that a fault runs on past such a jump.
    if is_broken and series.family == "faa" and abs(ruling.explanation.factor) == 1:
        return [-np.inf]
    support = [0.0]
    datum = 0.0 if series.family == "depth" else median(series.misfit(witnesses.flanks(stretch)))
    starts = [stretch.start, *(cut.right for cut in inner)]
    for start, end in zip(starts, [*(cut.left + 1 for cut in inner), stretch.end], strict=True):
        at = series.covered(start, end)
        if not at.size:
            continue
        misfit = series.misfit(at) - datum
        if np.isinf(ruling.explanation.sigma):
            change = np.full(len(at), -ruling.error)
        else:
            change = ruling.explanation.changes(series, at)
        sigma = max(series.level_error(at), level.sigma)
        as_it_is, as_ruled = (
            surprise(median(np.abs(x)) / sigma) for x in (misfit, misfit + change)
        )
        support.append(float(as_it_is - as_ruled))
    return support
