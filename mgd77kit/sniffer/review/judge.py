"""What to do about a stretch: repair it, remove it, ask a person, or leave it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.regression import robust_scatter
from mgd77kit.sniffer.evidence.gravimeter import Pull, pull_over
from mgd77kit.sniffer.evidence.series import Series, spread
from mgd77kit.sniffer.evidence.witnesses import Ratio, Stretch, Testimony, Witnesses
from mgd77kit.sniffer.review.explanations import Explanation, pooled, surprise, weigh

Action = Literal["repair", "remove", "ask"]
# The cost that a fault must save is this plus log10 of the number of values that it edits.
_LEAST_GAIN = 2.0
_WORTH_ASKING = 2.0  # a fault that is 7 times as likely as none
_RIVAL = 1.5  # an explanation that costs no more than this above the best is as good
_CLEAR_SIDE = 1.5  # the cost that tells which side of a step is the wrong one
_RANGE_DOUBT = 0.5  # in the logarithm of how much sound values vary, against a grid
_CLEAR = 3.5  # standard deviations, from which one witness points at a fault
_SOME = 1.5  # and from which it supports the others
_GRAVITY_DOUBT = 8.0  # the cost added to a known fault of soundings that gravity follows
LOST_BOTTOM = 0.25  # share of the depth; real scarps and a tracker's jumps are mostly less
_SHORTEST_REPAIR = 30  # values; a shorter stretch fits some repair by chance
_SHORTEST_DIGIT = 10  # or, for an offset of a known size, this many
_UNEQUAL = 3.0  # times; two jumps that differ more are not the two ends of one fault
_SHORTEST_LEG = 50.0  # km; nobody changes a unit for less
_WIDEST_FEATURE = 30.0  # km: a seamount or a trough that a coarse grid may lack
_LONGEST_UNAIDED = 100  # values that are removed on the word of their two edges
_MOST_REMOVED = 0.5  # share of a column; more is for a person to decide


@dataclass(frozen=True)
class Ruling:
    stretch: Stretch
    action: Action
    explanation: Explanation
    error: float  # by how much the values are too large, in the family's unit
    gain: float  # the cost of "it is real", less the explanation's
    testimonies: dict[str, Testimony]
    ratios: list[Ratio]
    pull: Pull | None
    reason: str


def judge(witnesses: Witnesses, stretch: Stretch) -> Ruling | None:
    """Return the ruling on a stretch, or None if it may well be real."""
    series, said = witnesses.series, witnesses.of_level(stretch)
    if not said or ("level" in said and _is_against(said)):
        return None
    ratios = witnesses.of_scale(stretch)
    real, *faults = weigh(series, list(said.values()), ratios)
    best, *others = [each for each in faults if _is_allowed(series, stretch, each, said, ratios)]
    error = pooled(list(said.values()))[0]
    gain = real.cost - best.cost - habit_of_jumping(stretch)
    if gain < _WORTH_ASKING or not _is_worth_an_edit(series, stretch, best, error):
        return None
    is_exact = best.sigma <= series.nature.exact and not any(
        each.cost < best.cost + _RIVAL and _differ(series, stretch, best, each) for each in others
    )

    pull = None
    if series.family == "depth":
        depth = median(series.values[stretch.start : stretch.end]) - error
        pull = pull_over(
            series.survey, series.km[stretch.start], series.km[stretch.end - 1], -error, depth
        )
        if _is_exposed(said):  # another sounding of the same place outweighs the gravimeter
            pull = None if pull.confirms else pull
        else:
            is_small = abs(error) < LOST_BOTTOM * max(depth, depth + error)
            if not is_exact and (pull.confirms or is_small):
                return None
            gain -= _GRAVITY_DOUBT * pull.confirms
            if gain < _WORTH_ASKING:
                return None
    if np.isinf(best.sigma) and not _is_delimited(stretch, said):
        return None
    side = _side(witnesses, stretch, said, best)
    if side < -_CLEAR_SIDE:
        return None

    action: Action = "ask"
    if side < _CLEAR_SIDE:
        reason = "nothing tells which side of the step is the wrong one"
    elif gain < _LEAST_GAIN + np.log10(stretch.size):
        reason = f"the odds of a fault, {_odds(gain)}, are too low for an edit of this size"
    elif pull and pull.confirms and _is_narrow(series, stretch):
        reason = "its size is that of a known fault, but gravity follows it"
    elif _may_be_seamount(series, stretch, said, pull):
        reason = "a seamount can have one cliff, and be missing from the grid"
    elif is_exact:
        action, reason = "repair", f"the odds are {_odds(gain)} against its being real"
    elif stretch.size > _MOST_REMOVED * len(series):
        reason = "the size of the fault is not known, and too much would be lost"
    elif not _is_opposed(series, stretch, said, pull):
        reason = "only its edges speak against it"
    else:
        action = "remove"
        reason = f"the odds are {_odds(gain)} against its being real, and no one repair fits"
    return Ruling(stretch, action, best, error, gain, said, ratios, pull, reason)


def _is_allowed(
    series: Series,
    stretch: Stretch,
    fault: Explanation,
    said: dict[str, Testimony],
    ratios: list[Ratio],
) -> bool:
    """Whether a fault can be told at all: a repair must close the steps, and a scale must show."""
    if np.isinf(fault.sigma):
        return True
    if stretch.fades or stretch.size < (
        _SHORTEST_DIGIT if fault.offset and not fault.sigma else _SHORTEST_REPAIR
    ):
        return False
    if fault.factor != 1 and _km(series, stretch) < _SHORTEST_LEG:
        return False
    for step in (said[x] for x in ("opening", "closing") if x in said):
        if abs(fault.applied(step.ship, step.eotvos) - step.says)[0] > _CLEAR * step.sigma:
            return False
    if fault.eotvos:
        return _mends_turns(series, stretch, fault)
    if abs(fault.factor) in (0.1, 10) or fault.factor < 0:
        saved = sum(surprise(x.misfit(1)) - surprise(x.misfit(fault.factor)) for x in ratios)
        return bool(saved > _WORTH_ASKING) and all(
            abs(x.misfit(fault.factor)) < 2 * _SOME for x in ratios
        )
    return True


def _mends_turns(series: Series, stretch: Stretch, fault: Explanation) -> bool:
    """Whether the values change less with the ship's course once an Eotvos fault is undone."""
    at = spread(stretch.start, stretch.end)
    of_eotvos, of_faa = np.diff(series.eotvos[at]), np.diff(series.values[at])
    turning = np.abs(of_eotvos) > series.nature.least
    before, after = (np.abs(x[turning]).sum() for x in (of_faa, of_faa + fault.eotvos * of_eotvos))
    return bool(after < before / 2)


def habit_of_jumping(stretch: Stretch) -> float:
    """Return by how much less a stretch's steps surprise, where the field often jumps as far."""
    steps = [cut for cut in stretch.cuts if not cut.is_gap]
    return float(sum(np.log(max(cut.alike - len(steps), 0) + 1) for cut in steps))


def _is_narrow(series: Series, stretch: Stretch) -> bool:
    return _km(series, stretch) < _WIDEST_FEATURE


def _km(series: Series, stretch: Stretch) -> float:
    return float(series.km[stretch.end - 1] - series.km[stretch.start])


def _odds(gain: float) -> str:
    return (
        "over a million to 1" if gain > np.log(1e6) else f"{float(f'{np.exp(gain):.1g}'):.0f} to 1"
    )


def _is_against(said: dict[str, Testimony]) -> bool:
    """Whether the level is as it should be, and surely so, though the steps say otherwise."""
    level, steps = said["level"], [said[x].error for x in ("opening", "closing") if x in said]
    claimed = float(np.mean(steps))
    has_scale_fault = np.ptp(level.ship) > 2 * abs(claimed)  # its errors then change sign
    return not has_scale_fault and bool(
        surprise((level.error - claimed) / level.sigma) > surprise(level.clarity) + _RIVAL
    )


def _is_worth_an_edit(series: Series, stretch: Stretch, best: Explanation, error: float) -> bool:
    at = spread(stretch.start, stretch.end)
    size = abs(error) if best.sigma else np.abs(best.changes(series, at)).max()
    return bool(size >= series.least_error(series.values[stretch.start]))


def _differ(series: Series, stretch: Stretch, one: Explanation, other: Explanation) -> bool:
    """Whether two explanations would leave different values."""
    if np.isinf(other.sigma):
        return True
    at = spread(stretch.start, stretch.end)
    apart = np.abs(one.changes(series, at) - other.changes(series, at))
    return bool(np.percentile(apart, 90) > series.nature.exact + 2 * other.sigma)


def _is_exposed(said: dict[str, Testimony]) -> bool:
    """Whether another measurement of the same place is clearly different."""
    return any(said[x].clarity > _CLEAR for x in ("twin", "own", "neighbours") if x in said)


def _is_delimited(stretch: Stretch, said: dict[str, Testimony]) -> bool:
    """Whether nonsense is known to fill the stretch, and not only to lie near one end of it."""
    steps = [said[x] for x in ("opening", "closing") if x in said]
    if len(steps) == 2 and min(each.clarity for each in steps) > _CLEAR:
        ratio = steps[0].error / steps[1].error
        if ratio < 0 or 1 / _UNEQUAL < ratio < _UNEQUAL:
            return ratio > 0
    level = said.get("level")
    if level is None or level.witness == "the track around":
        return _is_exposed(said)
    return (
        level.clarity > _CLEAR
        and median(np.abs(level.ship - level.says - level.error)) < abs(level.error) / 2
    )


def _may_be_seamount(
    series: Series, stretch: Stretch, said: dict[str, Testimony], pull: Pull | None
) -> bool:
    """Whether narrow relief with one sharp side has no witness against it but the grid."""
    if series.family != "depth" or _is_exposed(said) or (pull and pull.denies):
        return False
    return _is_narrow(series, stretch) and sum(cut.is_suspect for cut in stretch.cuts) < 2


def _is_opposed(
    series: Series, stretch: Stretch, said: dict[str, Testimony], pull: Pull | None
) -> bool:
    """Whether enough speaks against a stretch for it to be removed."""
    if pull and pull.confirms:
        return False
    if _is_exposed(said) or (pull and pull.denies):
        return True
    level = said["level"].clarity if "level" in said else 0
    if series.family != "depth":
        return level > _CLEAR or (len(stretch.cuts) == 2 and stretch.size <= _LONGEST_UNAIDED)
    return level > (2 * _SOME if series.has_grid else _SOME)


def _side(
    witnesses: Witnesses, stretch: Stretch, said: dict[str, Testimony], best: Explanation
) -> float:
    """Return the cost that is saved by blaming this side of a step, and not the other.

    A stretch with sound data on both sides is the odd one. Otherwise length counts for nothing.
    """
    series = witnesses.series
    if "twin" in said and _twin_blames(witnesses, stretch):
        return np.inf
    is_enclosed = len(stretch.cuts) == 2 and min(cut.clarity for cut in stretch.cuts) > _CLEAR
    saved = 0.0
    if "neighbours" in said:
        theirs = said["neighbours"]
        error = pooled(list(said.values()))[0]
        saved += float(surprise(theirs.clarity) - surprise((theirs.error - error) / theirs.sigma))
    if "level" not in said:
        return saved
    if said["level"].witness != series.yardstick:
        return np.inf if is_enclosed else saved
    if series.family == "depth" or best.factor == -1:  # the grid has judged these outright
        return np.inf
    inside, outside = series.covered(stretch.start, stretch.end), witnesses.flanks(stretch)
    if best.factor != 1:
        own, rest = (
            np.log(witnesses.range_ratio(x) + 1e-9) / _RANGE_DOUBT for x in (inside, outside)
        )
        return float(surprise(own) - surprise(rest)) + 2 * _CLEAR_SIDE * is_enclosed
    scatter = min(robust_scatter(series.misfit(each)) for each in (inside, outside))
    own, rest = (
        median(series.misfit(each))
        / np.hypot(series.level_error(each, scatter), series.nature.datum)
        for each in (inside, outside)
    )
    return saved + float(surprise(own) - surprise(rest)) + 2 * _CLEAR_SIDE * is_enclosed


def _twin_blames(witnesses: Witnesses, stretch: Stretch) -> bool:
    """Whether the series is further from its twin within the stretch than outside it."""
    assert witnesses.twin is not None
    apart = np.abs(witnesses.series.values - witnesses.twin)
    inside = apart[stretch.start : stretch.end]
    outside = np.r_[apart[: stretch.start], apart[stretch.end :]]
    return median(inside[np.isfinite(inside)]) > 2 * median(outside[np.isfinite(outside)])
