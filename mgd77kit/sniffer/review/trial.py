"""Trying one edit on the data that did not suggest it: do they agree better afterwards?"""

from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics import relief_pull
from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.runs import runs
from mgd77kit.sniffer.evidence.witnesses import Witness, cost_of_shrinking
from mgd77kit.sniffer.review import numbers
from mgd77kit.sniffer.review.account import Account, Run
from mgd77kit.sniffer.review.faults import SOUND
from mgd77kit.sniffer.review.numbers import voice

_SAME_PLACE = 0.5  # km between two passes that should measure much the same
_ANOTHER_PASS = 4.0  # km along the track, which is longer than a turn upsets a meter for
_MOST_COMPARED = 200  # values of a run
_OBJECTION = 4.0  # standard deviations of a crossover error
_SAME_MISFIT = 0.4  # share of that error, for as long as the grid shows which it goes on
_FOOTPRINT = 0.25  # water depths, of a beam 15 degrees wide
_WIDEST_PIT = 3.0  # water depths; a wider low is a trough or a basin
_AGREEING = 0.25  # share of a feature's height within which two passes see the same feature


class Testimony(NamedTuple):
    """What one witness makes of an edit. It speaks for the edit if `saved` is above 0."""

    witness: str
    saved: float  # the cost of the values as recorded, less that of the values as edited
    error: float = np.nan  # by how much it finds the recorded values too large
    sigma: float = np.nan
    is_gap: bool = False  # for a step


class Trial:
    """A run as it was recorded and as the account would have it, with all else put right."""

    def __init__(self, account: Account, run: Run) -> None:
        self.account, self.run, self.series = account, run, account.series
        mended, series, self.kept = account.mended, account.series, account.kept
        self.km = float(series.km[run.end - 1] - series.km[run.start])
        first, end = np.searchsorted(self.kept, [run.start, run.end])
        self.before = self.kept[max(first - 1, 0) : first]  # one index, or none at an end
        self.after = self.kept[end : end + 1]
        self.inside = self.kept[first:end] if run.fault else np.arange(run.start, run.end)
        self.recorded, self.edited = series.values[self.inside], mended[self.inside]
        self.height = np.abs(self.edited - self.recorded)  # how wrong each value is
        if not run.fault:  # what is left is the line across it
            ends, km = np.r_[self.before, self.after], account.steps.km
            self.edited = np.interp(km[self.inside], km[ends], mended[ends])
            # A value between its two neighbours lies on a slope, and does no harm.
            low, high = mended[ends].min(), mended[ends].max()
            self.height = np.abs(self.recorded - np.clip(self.recorded, low, high))
            if self.km > series.cell:
                self.height = np.fmax(self.height, np.abs(series.misfit[run.at] - account.datum))
        self.change = self.edited - self.recorded

    def edges(self) -> list[Testimony]:
        """Return the step into the run and the step out of it."""
        into = [self._edge("the step before", x, self.inside[0]) for x in self.before]
        return into + [self._edge("the step after", x, self.inside[-1]) for x in self.after]

    def _edge(self, name: str, outer: int, inner: int) -> Testimony:
        account, way = self.account, 1 if outer < inner else -1
        beside = account.states[account.state[outer]]
        left, right = np.array([[outer], [inner]])[::way]
        pairs = [(beside, x) if way > 0 else (x, beside) for x in (SOUND, self.run.fault) if x]
        price = account.steps.between(left, right, pairs)
        saved = price.total[0, 0] - price.total[1:].sum()
        error = self.series.values[inner] - account.mended[outer]
        is_gap = bool(account.steps.is_gap[left[0] : right[0]].any())
        return Testimony(name, saved, error, price.sigma[0, 0], is_gap)

    def character(self) -> float:
        """Return the cost that the edit saves on the steps within the run."""
        account, fault = self.account, self.run.fault
        within = self.inside[:-1][np.diff(self.inside) == 1]
        edited = account.steps.within(fault).total if fault else account.model.steps_of_junk
        return float(account.steps.within().total[within].sum() - edited[..., within].sum(-1).min())

    def levels(self) -> list[Testimony]:
        """Return what the grid and the crossovers say. The grid, if it speaks, is the first."""
        return [each for each in map(self._level, self.account.witnesses) if each]

    def _level(self, witness: Witness) -> Testimony | None:
        account, run, values = self.account, self.run, self.series.values
        chosen = np.arange(*np.searchsorted(witness.at, [run.start, run.end]))
        if run.fault:
            chosen = chosen[np.isfinite(account.mended[witness.at[chosen]])]
        says = witness.says[chosen] + account.datum
        if witness.other_at is not None:  # a pass that is edited too is no witness
            other = witness.other_at[chosen]
            chosen = chosen[account.mended[other] == values[other]]
            says = witness.says[chosen]
        if not chosen.size:
            return None
        at, sigma, weight = witness.at[chosen], witness.sigma[chosen], witness.weight[chosen]
        misfit = witness.ship[chosen] - says
        if run.fault:
            change = account.mended[at] - values[at]
            saved = voice(misfit / sigma) - voice((misfit + change) / sigma)
            saved -= cost_of_shrinking(run.fault)
            weight = weight / np.clip(weight.sum(), 1e-9, 1)  # however short, it is one comparison
        else:
            saved = voice(misfit / sigma) - numbers.VOICE_ON_JUNK
        return Testimony(witness.name, float(weight @ saved), median(misfit), median(sigma))

    def unproven(self) -> np.ndarray:
        """Return a mask of the run's values for which its repair may not hold.

        Another state fits them nearly as well, or a crossover and the grid still object to them.
        """
        account, run = self.account, self.run
        unsure = (account.certainty < numbers.MARGIN_TO_ACT) | np.isnan(account.mended)
        change, least = account.mended - self.series.values, self.series.least
        off_grid = (self.series.misfit + change - account.datum)[run.at]
        for witness in (x for x in account.witnesses if x.name != self.series.yardstick):
            other = account.datum if witness.other_at is None else change[witness.other_at]
            left = witness.ship + change[witness.at] - witness.says - other
            objects = np.abs(left) > np.maximum(_OBJECTION * witness.sigma, least[witness.at])
            for k in np.flatnonzero(objects & (witness.at >= run.start) & (witness.at < run.end)):
                for start, end in runs(off_grid / left[k] > _SAME_MISFIT) + run.start:
                    unsure[start:end] |= start <= witness.at[k] < end
        return np.asarray(unsure[run.at])

    def other_instrument(self) -> Testimony | None:
        """Return whether relief and gravity fit each other better after the edit."""
        series, other, saved = self.series, self.series.other_instrument, []
        if not other[0].size:
            return None
        km, is_depth = series.km[self.inside], series.family == "depth"
        depth = np.maximum(self.recorded, self.edited) if is_depth else np.interp(km, *other)
        ends = series.km[np.r_[self.before, self.after]]
        is_wide = not self.run.fault and 1000 * np.ptp(ends) > median(depth)
        for window in relief_pull.windows_round(km[0], km[-1], median(depth)):
            pairs = [(x, other) if is_depth else (other, x) for x in self._profiles(window)]
            recorded, edited = (relief_pull.discord(window, *pair) for pair in pairs)
            if not is_depth and is_wide:  # the relief vouches for as much as it explains
                level = other[0], np.broadcast_to(median(depth), len(other[0]))
                edited = np.fmax(edited, relief_pull.discord(window, level, pairs[0][1]))
            saved.append(recorded - edited)
        if np.isnan(saved).all():
            return None
        if is_depth:
            return Testimony("the gravimeter", float(np.nansum(saved)))
        # Smoother gravity fits any relief better, and the steps have been counted for that.
        return Testimony("the soundings", min(float(np.nansum(saved)), 0.0))

    def _profiles(self, window: np.ndarray) -> list[relief_pull.Profile]:
        """Return the values in a window of the track as recorded, and as edited."""
        km = self.series.km
        near = relief_pull.around(window, km)
        mine, profiles = (self.inside >= near.start) & (self.inside < near.stop), []
        for version in (self.recorded, self.edited):
            values = self.account.mended[near].copy()
            values[self.inside[mine] - near.start] = version[mine]
            profiles.append((km[near][np.isfinite(values)], values[np.isfinite(values)]))
        return profiles

    def shape(self) -> Testimony | None:
        """Return the word of the sea floor's usual shapes against a pit or a needle.

        It has many cones and few pits, and a beam draws nothing narrower than its footprint.
        """
        if self.series.family != "depth" or not (self.before.size and self.after.size):
            return None
        ends = np.r_[self.before, self.after]
        rim = self.account.mended[ends].max()
        width = 1000 * np.ptp(self.series.km[ends]) / max(rim, 1)  # in water depths
        is_odd = width < _FOOTPRINT or (self.recorded.min() > rim and width < _WIDEST_PIT)
        return Testimony("its shape", numbers.ODD_SHAPE) if is_odd else None

    def retraced(self) -> Testimony | None:
        """Return the ship's word for a feature that it saw going out and again coming back."""
        if self.run.fault:  # both passes would have it
            return None
        tall = np.flatnonzero(np.abs(self.change) > np.abs(self.change).max() / 2)
        tall = tall[:: len(tall) // _MOST_COMPARED + 1]
        at = self.inside[tall]
        places, km, values = self.series.places[:, at], self.series.km[at], self.recorded[tall]
        apart = np.linalg.norm(places[:, :, None] - places[:, None], axis=0)
        one, other = np.nonzero((apart < _SAME_PLACE) & (km[:, None] - km > _ANOTHER_PASS))
        if not one.size:
            return None
        share = np.abs(values[one] - values[other]) / np.abs(self.change[tall[one]])
        is_same = median(share) < _AGREEING
        return Testimony("its own track back", -numbers.LOUDEST_VOICE) if is_same else None
