"""Bad and missing samples among a gravimeter's readings of the waves.

No limit on size can find them, as the waves are larger than most. But the sea is regular enough
that each sample follows from those around it, by an autoregression fitted to an hour at a time.
A sample is bad if it is far from that value, and it is then replaced by that value, as a missing
one is. The waves go on cancelling, which they would not if any were clipped.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mgd77kit.geophysics import filters
from mgd77kit.geophysics.regression import SIGMA_PER_MAD
from mgd77kit.geophysics.runs import runs

_BLOCK, _OVERLAP = 3600, 300  # samples; the sea stays much the same for an hour
_ORDER = 100  # samples on each side; with fewer, the errors of a fill do not cancel in the filter
_LEAST_ORDER, _SAMPLES_PER_TERM = 2, 10
_LEAST_ERROR = 40.0  # mGal; one sample that is out by less moves the filtered value by under 0.2
_NOISE = 1.5  # mGal that any sample may be out by, so that smooth data give a steady fit
_SUSPECT = 5.0  # standard deviations from which a sample is kept out of the fit
_NEARBY = 121  # samples over which the roughness of the sea is judged
_SIXTH_DIFFERENCE = np.array([1, -6, 15, -20, 15, -6, 1]) / 20  # which waves hardly pass
_MOST_ROUNDS = 20  # of the search, each of which finds the worst sample in every stretch
_MOST_ASIDE = 0.3  # share of the samples; the rest could not predict more
_COUPLED = 400  # samples, beyond which one says nothing of another
LONGEST_RUN = 20  # samples; over more, the waves cannot be predicted
_SMOOTHER = 0.5  # the most that may be left of a bump, once its cause is taken out
_SLOW = 121  # samples, over which waves cancel and a bad count does not
_LEAST_STUCK = 8  # equal samples; fewer are found as bad ones are, if they matter
_LEAST_MISSED = 1000.0  # mGal that the readings would have gone up and down meanwhile
_BESIDE = 30  # samples that show how lively the readings are


def stuck_runs(values: np.ndarray) -> list[tuple[int, int]]:
    """Return the start and exclusive end of each run of equal readings (mGal) among lively ones.

    A ship in port may give one value for long, but no sea goes flat from one second to the next.
    """
    steps, found = np.abs(np.diff(values)), []
    level = runs(steps == 0)
    for first, last in level[level[:, 1] - level[:, 0] + 1 >= _LEAST_STUCK].tolist():
        sides = steps[max(first - _BESIDE, 0) : first], steps[last : last + _BESIDE]
        usual = max((np.median(side) for side in sides if len(side) == _BESIDE), default=0)
        if usual * (last - first) > _LEAST_MISSED:
            found.append((first, last + 1))
    return found


def mended(values: np.ndarray, limit: float) -> tuple[np.ndarray, np.ndarray]:
    """Return even samples in mGal with each NaN and each bad one replaced, and a mask of the bad.

    A bad one is over `limit` standard deviations from what the others predict; 0 finds none.
    """
    result, bad = values.copy(), np.zeros(len(values), bool)
    count = max(round(len(values) / _BLOCK), 1)
    for part in np.array_split(np.arange(len(values)), count):
        first, stop = max(part[0] - _OVERLAP, 0), part[-1] + 1 + _OVERLAP
        if limit or np.isnan(values[part]).any():
            filled, is_bad = _mend_block(values[first:stop], limit)
            result[part], bad[part] = filled[part - first], is_bad[part - first]
    return result, bad


def _mend_block(values: np.ndarray, limit: float) -> tuple[np.ndarray, np.ndarray]:
    missing, level, index = np.isnan(values), np.nanmedian(values), np.arange(len(values))
    given = np.interp(index, index[~missing], values[~missing]) - level
    bad, suspect = np.zeros(len(values), bool), _suspects(given)
    model = _Model.fitted(given, missing | suspect)
    if model is None:
        return _by_spline(values), bad
    if limit and (bad := _search(model, given, missing, suspect, limit)).any():
        bad = _confirmed(given, model.filled(given, missing | bad), bad)
    return np.where(missing | bad, model.filled(given, missing | bad) + level, values), bad


def _by_spline(values: np.ndarray) -> np.ndarray:
    """Return the samples with each NaN interpolated, for when they are too few to be modelled."""
    from scipy.interpolate import CubicSpline

    known = np.flatnonzero(np.isfinite(values))
    return np.asarray(CubicSpline(known, values[known])(np.arange(len(values))))


def _suspects(values: np.ndarray) -> np.ndarray:
    """Return a mask of the samples that are very large or near a kink, lest they spoil the fit."""
    kinks = np.convolve(values - values[0], _SIXTH_DIFFERENCE)[3:-3]
    return np.asarray(_are_large(values) | _are_large(kinks))


def _are_large(values: np.ndarray) -> np.ndarray:
    return np.asarray(np.abs(values) > max(_SUSPECT * _spread(values), _LEAST_ERROR))


def _spread(values: np.ndarray) -> float:
    """Return the standard deviation about 0, from the median size."""
    return SIGMA_PER_MAD * float(np.median(np.abs(values)))


class _Model:
    """An autoregression, run forward and backward. Its errors are what the sea cannot explain."""

    def __init__(self, weights: np.ndarray, size: int) -> None:
        self.order, self._both = len(weights) - 1, (weights, weights[::-1])
        rows = np.ones(size - self.order)
        self.stiffness = np.convolve(rows, weights**2 + weights[::-1] ** 2)

    @classmethod
    def fitted(cls, values: np.ndarray, suspect: np.ndarray) -> "_Model | None":
        """Return the fit to the stretches with no suspect sample; None if they are too few."""
        order = _ORDER
        while order >= _LEAST_ORDER:
            if order < len(values):
                is_clean = np.convolve(suspect, np.ones(order + 1), "valid") == 0
                if is_clean.sum() >= _SAMPLES_PER_TERM * order:
                    rows = sliding_window_view(values, order + 1)[is_clean]
                    weights = _weights(rows)
                    # What the first fit cannot explain is left out of a second.
                    is_odd = _are_large(rows @ weights) | _are_large(rows @ weights[::-1])
                    return cls(_weights(rows[~is_odd]) if is_odd.any() else weights, len(values))
            order //= 2
        return None

    def pull(self, values: np.ndarray) -> np.ndarray:
        """Return by how much each sample exceeds what the others predict, times `stiffness`."""
        errors = (np.convolve(values, each, "valid") for each in self._both)
        return np.asarray(sum(map(np.convolve, errors, self._both[::-1])))

    def filled(self, values: np.ndarray, unknown: np.ndarray) -> np.ndarray:
        """Return the samples with the values for the unknown ones that leave the least error."""
        result, rows = np.where(unknown, 0, values), np.flatnonzero(unknown)
        if rows.size:
            result[rows] = np.linalg.solve(self.coupling(rows), -self.pull(result)[rows])
        return result

    def coupling(self, rows: np.ndarray) -> np.ndarray:
        """Return the `pull` on each of some samples that a unit in each of them gives."""
        ends = np.unique(rows[:, None] + np.arange(self.order + 1))
        ends = ends[(ends >= self.order) & (ends < len(self.stiffness))]
        lag = ends[:, None] - rows
        is_reached = (lag >= 0) & (lag <= self.order)
        parts = (np.where(is_reached, each[np.clip(lag, 0, self.order)], 0) for each in self._both)
        return np.asarray(sum(part.T @ part for part in parts))


def _weights(rows: np.ndarray) -> np.ndarray:
    """Return the weights, the first being 1, that bring the rows nearest to 0 read either way."""
    sums = rows.T @ rows + len(rows) * _NOISE**2 * np.eye(rows.shape[1])
    sums = sums + sums[::-1, ::-1]
    return np.asarray(np.r_[1, -np.linalg.solve(sums[1:, 1:], sums[0, 1:])])


def _search(
    model: _Model, given: np.ndarray, missing: np.ndarray, suspect: np.ndarray, limit: float
) -> np.ndarray:
    """Return a mask of the bad samples.

    A bad sample makes its neighbours look bad, and a run of them hides its own middle. So whole
    suspect stretches are set aside first, and the samples that fit are taken back one by one.
    """
    from scipy.ndimage import maximum_filter1d

    aside, rows = np.zeros(len(given), bool), np.flatnonzero(suspect)
    for group in (rows[part] for part in filters.segments(rows, LONGEST_RUN / 2)):
        if group[-1] - group[0] <= 2 * LONGEST_RUN:  # a longer one is a rough patch of sea
            aside[max(group[0] - 1, 0) : group[-1] + 2] = True
    if aside.mean() > _MOST_ASIDE:
        aside[:] = False
    bad = _without_those_that_fit(model, given, missing, aside & ~missing, limit)
    found, root = bad.copy(), np.sqrt(model.stiffness)
    for _ in range(_MOST_ROUNDS):  # then come those that were too small to be suspected
        size = np.abs(model.pull(model.filled(given, missing | found))) / root
        is_out = (size > limit * _spread(size)) & (size / root > _LEAST_ERROR)
        worst = is_out & (size == maximum_filter1d(size, 2 * model.order + 1))
        if not worst.any() or found.mean() > _MOST_ASIDE:
            break
        found |= worst
    if np.array_equal(found, bad):
        return bad
    return _without_those_that_fit(model, given, missing, found, limit)


def _without_those_that_fit(
    model: _Model, given: np.ndarray, missing: np.ndarray, aside: np.ndarray, limit: float
) -> np.ndarray:
    """Return the mask of samples set aside, less those that the sea around them explains."""
    if not aside.any():
        return aside
    unknown = missing | aside
    rows, filled = np.flatnonzero(unknown), model.filled(given, unknown)
    size = (np.abs(model.pull(filled)) / np.sqrt(model.stiffness))[~unknown]
    nearby = np.maximum(SIGMA_PER_MAD * filters.running_median(size, _NEARBY), _spread(size))
    noise = np.interp(rows, np.flatnonzero(~unknown), nearby)
    # By how much each exceeds its predicted value, and how those amounts vary together.
    excess, covariance = (given - filled)[rows], np.linalg.inv(model.coupling(rows))
    is_aside = aside[rows]
    while is_aside.any():
        error = noise * np.sqrt(np.abs(covariance.diagonal()))
        score = np.abs(excess) / np.maximum(limit * error, _LEAST_ERROR)
        mildest = int(np.where(is_aside, score, np.inf).argmin())
        if score[mildest] >= 1:
            break
        # Taking its value as true moves what is predicted of the others.
        near = slice(*np.searchsorted(rows, rows[mildest] + _COUPLED * np.array([-1, 1])))
        share = covariance[near, mildest] / covariance[mildest, mildest]
        excess[near] -= share * excess[mildest]
        covariance[near, near] -= np.outer(share, covariance[mildest, near])
        is_aside[mildest] = False
    result = np.zeros(len(given), bool)
    result[rows[is_aside]] = True
    return result


def _confirmed(given: np.ndarray, filled: np.ndarray, bad: np.ndarray) -> np.ndarray:
    """Return the bad samples whose removal leaves the slow part of the record smoother.

    A real jolt is unforeseen too. But the ship comes down as far as it went up, so a jolt sums to
    nothing, and taking out a part of one would leave a bump where there was none.
    """
    from scipy.signal import oaconvolve

    def slow(values: np.ndarray, width: int) -> np.ndarray:
        window = np.blackman(width)
        return np.asarray(
            oaconvolve(values, window, "same") / oaconvolve(np.ones(len(values)), window, "same")
        )

    bump = slow(filled, _SLOW) - slow(filled, 3 * _SLOW)
    per_mgal = 1 / np.blackman(_SLOW).sum() - 1 / np.blackman(3 * _SLOW).sum()
    rows, kept = np.flatnonzero(bad), bad.copy()
    for group in (rows[part] for part in filters.segments(rows, LONGEST_RUN)):
        without, added = bump[group].mean(), per_mgal * (given - filled)[group].sum()
        is_inside = group[0] >= _SLOW // 2 and group[-1] < len(given) - _SLOW // 2
        if len(group) > LONGEST_RUN or (
            is_inside and abs(without) >= _SMOOTHER * abs(without + added)
        ):
            kept[group] = False
    return kept
