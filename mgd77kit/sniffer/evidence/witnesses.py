"""What each witness says of a stretch of values, and how sure it is at that place."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.regression import robust_scatter
from mgd77kit.sniffer.evidence import twins
from mgd77kit.sniffer.evidence.crossings import Crossings, crossings_of
from mgd77kit.sniffer.evidence.cuts import Cut
from mgd77kit.sniffer.evidence.series import SOUND_SPEED_SHARE, Series, spread

_FLANK = 500  # values on each side, at the least, that show the level of sound data
_WIDE_FLANK = 3  # times the stretch: with no grid, the track this far around stands in for one
_MOST_CROSSINGS = 3  # more share their errors of navigation, and say no more
_TEXTURE = 40  # values on each side of a cut that show how much they vary
_TEXTURE_DOUBT = 0.6  # in the logarithm of a ratio: real roughness often doubles at a boundary
# The slope of sound values on a grid, and its spread. A smooth grid understates anomalies.
_HONEST_SLOPE = {"depth": (1.0, 0.1), "faa": (1.3, 0.6), "mag": (1.3, 0.8)}
_MOST_SCATTER = 3.0  # times what a grid leaves unresolved; values that stray more may be at fault
_FEWEST = 10  # values


class Stretch(NamedTuple):
    """The values from index `start` to before `end`, and the cuts at which it begins and ends."""

    start: int
    end: int
    opening: Cut | None
    closing: Cut | None
    fades: bool = False  # whether one end is where the values come back to the grid

    @property
    def size(self) -> int:
        return self.end - self.start

    @property
    def cuts(self) -> list[Cut]:
        return [cut for cut in (self.opening, self.closing) if cut]


@dataclass(frozen=True)
class Testimony:
    """A witness says that some of the ship's values should be `says`, give or take `sigma`."""

    witness: str
    ship: np.ndarray
    says: np.ndarray
    eotvos: np.ndarray  # the correction at those values
    sigma: float
    voices: int = 1  # crossings speak each for itself, and a grid once for all the values

    @cached_property
    def error(self) -> float:
        """By how much the ship's values are too large, if the witness is right."""
        return median(self.ship - self.says)

    @property
    def clarity(self) -> float:
        return abs(self.error) / self.sigma

    def __str__(self) -> str:
        return f"{self.witness} {self.error:+.0f} +-{max(self.sigma, 1):.0f}"


class Ratio(NamedTuple):
    """How large the ship's variations are, for each unit that a witness expects."""

    witness: str
    value: float
    sigma: float
    is_signed: bool  # a slope, whose sigma is plain; else a ratio of sizes, with sigma in its log

    def misfit(self, factor: np.ndarray | float) -> np.ndarray:
        """Return how many standard deviations it is from 1, once the values are times `factor`."""
        scaled = np.multiply(factor, self.value)
        return np.asarray((scaled - 1 if self.is_signed else np.log(np.abs(scaled))) / self.sigma)


class Witnesses:
    """Those who can speak of one series."""

    def __init__(self, series: Series) -> None:
        self.series = series

    @cached_property
    def crossings(self) -> Crossings:
        return crossings_of(self.series)

    @cached_property
    def twin(self) -> np.ndarray | None:
        """The twin column at each value of the series, in the same terms."""
        name = twins.twin_of(self.series.survey, self.series.name)
        return twins.comparable(self.series.survey, name)[self.series.rows] if name else None

    def of_level(self, stretch: Stretch) -> dict[str, Testimony]:
        """Return the testimonies about the level of a stretch, by the kind of witness."""
        found = {
            "opening": self._step(stretch.opening, True),
            "closing": self._step(stretch.closing, False),
            "level": self.grid(stretch) or self._surroundings(stretch),
            "twin": self._twin(stretch),
            "own": self._crossings(stretch, False),
            "neighbours": self._crossings(stretch, True),
        }
        return {kind: testimony for kind, testimony in found.items() if testimony}

    def of_scale(self, stretch: Stretch) -> list[Ratio]:
        """Return the testimonies about the size of the variations within a stretch."""
        found = self._slope(stretch), self._texture(stretch), self._range(stretch)
        return [each for each in found if each]

    def _says(self, witness: str, at: np.ndarray, says: np.ndarray, sigma: float) -> Testimony:
        eotvos = np.nan_to_num(self.series.eotvos[at])
        return Testimony(witness, self.series.values[at], says, eotvos, sigma)

    def _step(self, cut: Cut | None, opens: bool) -> Testimony | None:
        if cut is None:
            return None
        at = np.array([cut.right if opens else cut.left])
        name = f"the {'gap' if cut.is_gap else 'step'} {'before' if opens else 'after'}"
        return self._says(
            name, at, self.series.values[at] - (cut.jump if opens else -cut.jump), cut.sigma
        )

    def flanks(self, stretch: Stretch) -> np.ndarray:
        """Return indices on the two sides of a stretch at which the grid is known."""
        series, width = self.series, max(stretch.size, _FLANK)
        before = series.covered(stretch.start - width, stretch.start)
        return np.concatenate([before, series.covered(stretch.end, stretch.end + width)])

    def grid(self, stretch: Stretch) -> Testimony | None:
        """A grid gives depths outright. For anomalies, the data on each side give its datum."""
        series = self.series
        inside, outside = series.covered(stretch.start, stretch.end), self.flanks(stretch)
        if 2 * len(inside) <= len(spread(stretch.start, stretch.end)) or len(outside) < _FEWEST:
            return None
        scatter = self._scatter(outside)
        if series.family == "depth":
            datum, doubt = 0.0, SOUND_SPEED_SHARE * median(series.expected[inside])
        else:
            datum = median(series.misfit(outside))
            doubt = float(np.hypot(series.level_error(outside, scatter), series.nature.datum / 3))
        sigma = float(np.hypot(series.level_error(inside, scatter), doubt))
        return self._says(series.yardstick, inside, series.expected[inside] + datum, sigma)

    def _scatter(self, at: np.ndarray) -> float:
        """Return the scatter about the grid, as far as that of sound values goes."""
        series = self.series
        return min(robust_scatter(series.misfit(at)), _MOST_SCATTER * median(series.unresolved(at)))

    def _surroundings(self, stretch: Stretch) -> Testimony | None:
        """With no grid, this tells a bad stretch from a good one that lies between two bad."""
        series, width = self.series, _WIDE_FLANK * stretch.size
        if len(stretch.cuts) < 2:
            return None
        before = spread(max(stretch.start - width, 0), stretch.start)
        around = series.values[
            np.r_[before, spread(stretch.end, min(stretch.end + width, len(series)))]
        ]
        inside = spread(stretch.start, stretch.end)
        sigma = float(np.hypot(robust_scatter(around), 2 * series.least_error(median(around))))
        return self._says("the track around", inside, np.full(len(inside), median(around)), sigma)

    def _twin(self, stretch: Stretch) -> Testimony | None:
        """A twin speaks only if it runs on smoothly where the series jumps.

        One that jumps too was computed from the series, or the series from it.
        """
        series, twin = self.series, self.twin
        if twin is None:
            return None
        at, says = [], []
        for cut, opens in ((stretch.opening, True), (stretch.closing, False)):
            if cut and abs(twin[cut.right] - twin[cut.left] - cut.expected) < abs(cut.jump) / 2:
                inner, outer = (cut.right, cut.left) if opens else (cut.left, cut.right)
                at.append(inner)
                says.append(twin[inner] + series.values[outer] - twin[outer])
        if not at:
            return None
        near = slice(max(at[0] - _TEXTURE, 0), at[0] + _TEXTURE)
        changes = np.abs(np.diff(series.values[near] - twin[near]))
        sigma = series.nature.noise + 2 * median(changes[np.isfinite(changes)])
        if series.family == "depth":
            sigma += SOUND_SPEED_SHARE * abs(says[0])
        name = twins.twin_of(series.survey, series.name) or ""
        return self._says(
            name, np.array(at), np.array(says), float(np.nan_to_num(sigma, nan=np.inf))
        )

    def _crossings(self, stretch: Stretch, of_neighbours: bool) -> Testimony | None:
        crossings = self.crossings
        inside = (crossings.at >= stretch.start) & (crossings.at < stretch.end)
        other_inside = (crossings.other_at >= stretch.start) & (crossings.other_at < stretch.end)
        chosen = inside & ~other_inside & ((crossings.neighbour >= 0) == of_neighbours)
        count = int(chosen.sum())
        if not count:
            return None
        independent = len(np.unique(crossings.neighbour[chosen])) if of_neighbours else count
        voices = min(independent, _MOST_CROSSINGS)
        sigma = median(crossings.sigma[chosen]) / np.sqrt(voices)
        name = f"{count} crossing{'s' * (count > 1)}"
        name += (
            f" with {independent} other cruise{'s' * (independent > 1)}" if of_neighbours else ""
        )
        eotvos = np.nan_to_num(self.series.eotvos[crossings.at[chosen]])
        return Testimony(
            name, crossings.ship[chosen], crossings.other[chosen], eotvos, float(sigma), voices
        )

    def neighbours(self) -> Testimony | None:
        """Return what other cruises say of the level of the whole series."""
        if not self.series.survey.settings.neighbours:
            return None
        return self._crossings(Stretch(0, len(self.series), None, None), True)

    def _slope(self, stretch: Stretch) -> Ratio | None:
        series = self.series
        inside, outside = series.covered(stretch.start, stretch.end), self.flanks(stretch)
        if min(len(inside), len(outside)) < _FEWEST or not series.expected[inside].std():
            return None
        grid = series.expected[inside] - series.expected[inside].mean()
        slope = float(grid @ series.values[inside] / (grid @ grid))
        usual, doubt = _HONEST_SLOPE[series.family]
        error = series.level_error(inside, self._scatter(outside)) / grid.std()
        return Ratio(
            "the slope on the grid", slope / usual, float(np.hypot(error, doubt) / usual), True
        )

    def range_ratio(self, at: np.ndarray) -> float:
        """Return how much some values vary, over how much the grid says that they should."""
        series = self.series
        expected = np.hypot(series.expected[at].std(), median(series.unresolved(at)))
        return float(series.values[at].std() / expected)

    def _range(self, stretch: Stretch) -> Ratio | None:
        series = self.series
        inside = series.covered(stretch.start, stretch.end)
        if series.family == "depth" or len(inside) < _TEXTURE:
            return None
        ratio = self.range_ratio(inside)
        # Over less than a cell of the grid, sound values vary less than it leaves unresolved.
        if not ratio or (ratio < 1 and series.cells(inside) < 2):
            return None
        return Ratio("the range against that expected", float(ratio), _TEXTURE_DOUBT, False)

    def _texture(self, stretch: Stretch) -> Ratio | None:
        values, ratios = self.series.values, []
        for cut, opens in ((stretch.opening, True), (stretch.closing, False)):
            if cut is None:
                continue
            count = min(_TEXTURE, stretch.size)
            before = values[max(cut.left + 1 - count, 0) : cut.left + 1]
            after = values[cut.right : cut.right + count]
            if min(len(before), len(after)) >= _FEWEST:
                sizes = [
                    np.sort(np.abs(np.diff(side)))[-len(side) // 4] for side in (before, after)
                ]
                if min(sizes) > 0:
                    ratios.append(sizes[1] / sizes[0] if opens else sizes[0] / sizes[1])
        if not ratios:
            return None
        ratio = float(np.exp(np.mean(np.log(ratios))))
        return Ratio("the roughness against that beside it", ratio, _TEXTURE_DOUBT, False)
