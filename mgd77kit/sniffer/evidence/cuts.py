"""Where a field is cut into segments: at gaps, and at steps that are out of character."""

from dataclasses import dataclass

import numpy as np

from mgd77kit.geophysics.medians import row_medians
from mgd77kit.geophysics.runs import runs
from mgd77kit.sniffer.evidence.profile import local_median
from mgd77kit.sniffer.evidence.series import Series

_GAP = 5  # times the usual spacing
_SHORTEST_GAP = 5.0  # km
_CLOSEST = 0.05  # km; under this, the spacing says nothing about how much a field may change
_LONGEST_RAMP = 30  # steps over which a gravimeter's filter may spread one jump
_BESIDE = np.arange(4)  # steps on each side of such a ramp that must be calm
_WINDOWS = 12  # on each side, each as long as the cut, that show what change is usual
_USUAL = 0.85  # the quantile of those changes that is taken for one standard deviation
_SLOPE_DOUBT = 0.4  # share of the slope beside a cut by which that within may differ
_NOISE_SHARE = 0.005  # of the depth
_TURN_DOUBT = {"faa": 0.2, "gobs": 1.0}  # share of a change in Eotvos that may show in each
_GRID_HELPS = 20.0  # km of gap, from which a grid tells how the field changed
_SUSPECT = 2.5  # standard deviations
_BLOCK, _BLOCKS_OF_A_LEG = 25, 8  # values that show how much a field varies
_RESCALED = 5.0  # times; a change of unit makes ten
_MOST_CUTS = 150  # the clearest are kept; more is noise throughout, not segments


@dataclass(frozen=True)
class Cut:
    """The place between two segments. `left` and `right` index the values on each side."""

    left: int
    right: int
    expected: float  # the change that the field beside it would make
    jump: float  # the change beyond that
    sigma: float
    is_gap: bool
    is_suspect: bool
    changes_scale: bool
    alike: int  # how many suspect steps of the series, this too, are within twice its size

    @property
    def clarity(self) -> float:
        """The jump in standard deviations."""
        return abs(self.jump) / self.sigma


def find_cuts(series: Series) -> list[Cut]:
    """Return the gaps and the suspect steps in order, or nothing if no jump is suspect."""
    values, steps, lengths = series.values, np.diff(series.values), np.diff(series.km)
    usual = np.maximum(local_median(lengths), _CLOSEST)
    is_gap = (lengths > _GAP * usual) & (lengths > _SHORTEST_GAP)
    rescaled = _change_of_scale(steps) if series.name in ("faa", "mag") else None
    left, right = _places(series, steps, lengths, is_gap, rescaled)
    if not left.size:
        return []
    km, in_gap = series.km[right] - series.km[left], is_gap[left]
    lag = np.maximum(np.rint(km / usual[left]).astype(int), right - left)
    without_gaps = np.r_[0, np.cumsum(np.where(is_gap, 0, steps))]
    expected, sigma = _change_to_expect(without_gaps, left, right, lag)

    nature = series.nature
    unseen = np.maximum(km - usual[left] * (right - left), 0)
    doubts = [sigma, np.minimum(nature.wander * np.sqrt(unseen), nature.most_wander)]
    deeper = np.maximum(values[left], values[right])
    doubts.append(nature.noise + _NOISE_SHARE * deeper * (series.family == "depth"))
    if series.family == "faa":
        doubts.append(_TURN_DOUBT[series.name] * _turning(series, left, right))
    # The top of a swing is no level, and shows that by the steep steps beyond it.
    beside = np.abs(steps).take(
        np.c_[left[:, None] - _BESIDE - 1, right[:, None] + _BESIDE], mode="clip"
    )
    doubts.append(2 * beside.max(1) * (right - left > 1))
    by_grid = np.nan_to_num(series.expected[right] - series.expected[left])
    uses_grid = (km > _GRID_HELPS) & (by_grid != 0)
    expected = np.where(uses_grid, by_grid, expected)
    doubts.append(_SLOPE_DOUBT * by_grid * uses_grid)
    sigma = np.linalg.norm(doubts, axis=0)

    jump = values[right] - values[left] - expected
    is_suspect = np.abs(jump) > np.maximum(_SUSPECT * sigma, series.least_error(deeper))
    # Across a long gap anything may happen, so there the other witnesses must speak.
    is_suspect |= in_gap & (np.abs(jump) > np.maximum(sigma, 3 * series.least_error(deeper)))
    is_suspect |= left == rescaled
    if not is_suspect.any():
        return []
    sizes = np.sort(np.abs(jump[is_suspect & ~in_gap]))
    alike = np.searchsorted(sizes, 2 * np.abs(jump)) - np.searchsorted(sizes, np.abs(jump) / 2)
    kept = np.flatnonzero(is_suspect | in_gap)
    order = np.lexsort((-np.abs(jump / sigma)[kept], ~is_suspect[kept]))
    kept = np.sort(kept[order[:_MOST_CUTS]])
    columns = (left, right, expected, jump, sigma, in_gap, is_suspect, left == rescaled, alike)
    return [Cut(*each) for each in zip(*(x[kept].tolist() for x in columns), strict=True)]


def _places(
    series: Series, steps: np.ndarray, lengths: np.ndarray, is_gap: np.ndarray, rescaled: int | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the values before and after each gap, large step, or short run of steep steps."""
    least = series.least_error(series.values[1:])
    chosen, right = is_gap | (np.abs(steps) > least), np.arange(1, len(series))
    steep = np.sign(steps) * (
        np.abs(steps) > np.maximum(series.nature.steepest * lengths, least / 10)
    )
    steep[is_gap] = 0
    for start, last in runs((steep[1:] == steep[:-1]) & (steep[1:] != 0)):
        sizes = np.abs(steps[start : last + 1])
        # One step that makes nearly all of the jump is a cut by itself.
        if last - start < _LONGEST_RAMP and sizes.max() < 0.8 * sizes.sum():
            chosen[start : last + 1] = False
            chosen[start], right[start] = sizes.sum() > least[start], last + 1
    if rescaled is not None:
        chosen[rescaled], right[rescaled] = True, rescaled + 1
    return np.flatnonzero(chosen), right[chosen]


def _change_of_scale(steps: np.ndarray) -> int | None:
    """Return the step from which the values vary many times more, or less, than before it.

    An anomaly that is near zero there makes no jump.
    """
    blocks = len(steps) // _BLOCK
    if blocks < 2 * _BLOCKS_OF_A_LEG:
        return None
    sizes = np.abs(steps[: blocks * _BLOCK]).reshape(blocks, _BLOCK)
    level = np.log(np.minimum(sizes, 10 * row_medians(sizes)[:, None] + 1).mean(1) + 0.01)
    total = np.r_[0, np.cumsum(level)]
    at = np.arange(_BLOCKS_OF_A_LEG, blocks - _BLOCKS_OF_A_LEG + 1)
    before = (total[at] - total[at - _BLOCKS_OF_A_LEG]) / _BLOCKS_OF_A_LEG
    after = (total[at + _BLOCKS_OF_A_LEG] - total[at]) / _BLOCKS_OF_A_LEG
    best = np.abs(after - before).argmax()
    if abs(after - before)[best] < np.log(_RESCALED):
        return None
    first = (at[best] - 2) * _BLOCK
    near = np.abs(steps[first : first + 4 * _BLOCK])
    # How much better each step fits the size of those before than of those after.
    fits_before = after[best] - before[best] + near * (np.exp(-after[best]) - np.exp(-before[best]))
    return int(first + np.r_[0, np.cumsum(fits_before)][:-1].argmax())


def _change_to_expect(
    values: np.ndarray, left: np.ndarray, right: np.ndarray, lag: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the change over `lag` values that the two sides predict, and its uncertainty.

    The uncertainty is how well the same prediction does in the windows beside the cut.
    """

    def change(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        inside = (start >= 0) & (end < len(values))
        return np.where(
            inside, values.take(end, mode="clip") - values.take(start, mode="clip"), np.nan
        )

    reach = lag[:, None] * np.arange(_WINDOWS + 3)
    before = change(left[:, None] - reach[:, 1:], left[:, None] - reach[:, :-1])
    after = change(right[:, None] + reach[:, :-1], right[:, None] + reach[:, 1:])
    weight = np.where(lag <= 2, 0.5, 0.25)  # a slope carries over a step, and less over a gap
    misses = [
        np.abs(side[:, 1:-1] - weight[:, None] * (side[:, :-2] + side[:, 2:]))
        for side in (before, after)
    ]
    ranked = np.sort(np.hstack(misses))  # NaN comes last
    rank = (_USUAL * np.isfinite(ranked).sum(1)).astype(int)
    usual = np.nan_to_num(ranked[np.arange(len(lag)), rank])
    near = np.maximum(lag // 4, 1)
    slopes = np.nan_to_num([change(left - near, left), change(right, right + near)]) / near
    expected = weight * (np.nan_to_num(before[:, 0]) + np.nan_to_num(after[:, 0]))
    return expected, np.maximum(usual, _SLOPE_DOUBT * lag * np.abs(slopes).max(0))


def _turning(series: Series, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the change of the Eotvos correction round each cut, in mGal."""
    correction, margin = series.survey.eotvos[series.rows], 3
    ends = correction.take([left - margin, right + margin], mode="clip")
    return np.asarray(np.nan_to_num(np.abs(ends[1] - ends[0])))
