"""Values that nobody measured: a stuck instrument, and zeros written where there were no data."""

import numpy as np

from mgd77kit.geophysics.medians import percentile
from mgd77kit.geophysics.runs import runs
from mgd77kit.model.fields import MEASURED
from mgd77kit.sniffer.evidence.profile import FLOORS, PROFILED
from mgd77kit.sniffer.evidence.twins import FAMILY
from mgd77kit.sniffer.finding import Finding, referral, value_findings
from mgd77kit.sniffer.review.numbers import LEAST_SHARE_OF_DEPTH
from mgd77kit.sniffer.survey import Survey

MAX_REPEATS = 250
_LEAST_REPEATS = 10
_UNDER_WAY = 5.0  # km sailed during a run; in port, any instrument may rest on one value
_FAR = 20.0  # km
_FEWEST_STUCK, _MOVED = 6, 1.0  # repeats, and km sailed meanwhile
_BESIDE = 30  # values on each side that show how often a working instrument repeats itself there
_RARE = 12.0  # the cost of a run that chance makes less than once in a long cruise
_HABIT = 3  # runs


class _Runs:
    """The runs of one repeated value in a field, as positions among its known values."""

    def __init__(self, survey: Survey, name: str) -> None:
        self.size, self.rows = survey.size, np.flatnonzero(np.isfinite(survey[name]))
        self.values = survey[name][self.rows]
        self.first, self.last = runs(np.diff(self.values) == 0).T
        self.repeats = self.last - self.first
        km = np.maximum.accumulate(np.fmax(survey.good_distance[self.rows], 0))
        self.km = km[self.last] - km[self.first]
        self._next_km = km.take(self.last + 1, mode="clip") - km[self.last]

    def mask(self, chosen: np.ndarray, with_first: bool = False) -> np.ndarray:
        marked = np.zeros(self.size, bool)
        for first, last in zip(self.first[chosen], self.last[chosen], strict=True):
            marked[self.rows[first + (not with_first) : last + 1]] = True
        return marked

    def rarity(self) -> np.ndarray:
        """Return the cost that each run is chance, where values repeat as often as beside it."""
        repeated = np.r_[0, np.cumsum(np.diff(self.values) == 0)]
        start = np.maximum(self.first - _BESIDE, 0)
        end = np.minimum(self.last + _BESIDE, len(repeated) - 1)
        sides = [(start, self.first), (self.last, end)]
        share = np.max([(repeated[b] - repeated[a] + 1) / (b - a + 2) for a, b in sides], axis=0)
        return np.asarray(-self.repeats * np.log(share) * (self.repeats >= _FEWEST_STUCK))

    def catches_up(self, name: str, share_of_depth: float) -> np.ndarray:
        """Whether each run ends with a leap, as when an instrument comes back to life."""
        steps = np.abs(np.diff(self.values, append=self.values[-1]))
        usual = percentile(np.sort(steps[steps > 0]), 90) if steps.any() else 0
        doubt = share_of_depth * self.values[self.last] * (FAMILY[name] == "depth")
        least = np.maximum(max(FLOORS[name] / 3, 3 * steps[steps > 0].min(initial=usual)), doubt)
        is_leap = steps[self.last] > np.clip(3 * usual, least, 3 * least)
        return np.asarray(is_leap & (self._next_km <= self.km))  # after a gap, any value may come


def check_zero_filler(survey: Survey) -> list[Finding]:
    findings = []
    for name in filter(survey.has, ("twt", "depth", "mag", "faa")):
        filler = zero = (survey.cruise[name] == 0) & np.isfinite(survey[name])
        if not zero.any():
            continue
        reason = "no ship floats in no water"
        if name in ("mag", "faa"):
            # Zero is a legal anomaly, but it has no cause to last longer than any other value.
            each = _Runs(survey, name)
            is_zero = zero[each.rows[each.first]]
            others = each.repeats[~is_zero & (each.km > 0.01 * each.repeats)]
            longest = np.sort(others)[-3:].min() if others.size else 0
            lasting = (each.repeats >= max(_LEAST_REPEATS, 3 * longest)) & (each.km > _UNDER_WAY)
            lasting |= each.repeats >= 3 * each.repeats[~is_zero].max(initial=_LEAST_REPEATS)
            filler = each.mask(is_zero & lasting, with_first=True)
            source = np.isfinite(survey["mtf1" if name == "mag" else "gobs"])
            if (zero & ~source).sum() > 10 * (
                np.isfinite(survey[name]) & ~zero & ~source
            ).sum() + 10:
                filler |= zero & ~source
            reason = "zero lasts far longer than any other value, or has no measurement behind it"
        findings += value_findings(survey, "zero-filler", name, filler, "is 0 for unknown", reason)
    return findings


def check_repeats(survey: Survey) -> list[Finding]:
    """The first of a run is taken as measured. A sensor's depth may well be set, not measured."""
    findings = []
    for name in (name for name in MEASURED if name != "msd" and survey.has(name)):
        each = _Runs(survey, name)
        if not (each.repeats >= _FEWEST_STUCK).any():
            continue
        endless = each.repeats > MAX_REPEATS
        dead = np.zeros(len(endless), bool)
        if name in PROFILED and (is_odd := endless | (each.rarity() > _RARE)).any():
            # An abyssal plain can be level for hours, but does not end with a leap.
            may_be_plain = FAMILY[name] == "depth" and each.repeats.size > 1
            dead = endless & (each.km > _FAR) & (not may_be_plain)
            is_odd &= each.km > _MOVED
            # The error of a stuck value grows to the leap, which must make it worth an edit.
            dead |= is_odd & each.catches_up(name, LEAST_SHARE_OF_DEPTH / 2)
            is_prone = (is_odd & each.catches_up(name, 0)).sum() >= _HABIT
            if is_prone and (is_odd & ~dead).any() and name == FAMILY[name]:
                reason = "it sticks elsewhere, but these runs end with no large leap"
                rows = np.flatnonzero(each.mask(is_odd & ~dead))
                findings.append(referral("stuck", name, f"{name} may be stuck", reason, rows))
        many = f"repeated over {MAX_REPEATS} times"
        reason = "it does not change while the ship sails on"
        findings += value_findings(survey, "repeats", name, each.mask(dead & endless), many, reason)
        stuck = each.mask(dead & ~endless)
        findings += value_findings(survey, "stuck", name, stuck, "stuck", reason)
        reason = "a ship at rest, a level sea floor or a steady correction would do the same"
        findings += value_findings(
            survey, "repeats", name, each.mask(endless & ~dead), many, reason, sound=False
        )
    return findings
