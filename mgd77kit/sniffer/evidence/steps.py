"""What it costs for a field to go from one value to the next, as a real field would."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.dead_reckoning import is_turning
from mgd77kit.geophysics.medians import local_median
from mgd77kit.sniffer.evidence import twins
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.evidence.steepest import steepest
from mgd77kit.sniffer.review import numbers
from mgd77kit.sniffer.review.faults import SOUND, Fault, Faults
from mgd77kit.sniffer.review.numbers import surprise

_SHORTEST_STEP = 0.02  # km; positions are no better
_LONGEST_DRIFT = 1.0  # km that a ship at rest is taken to move between two values, at the most
_LOOK_AHEAD = 2.0  # usual spacings, for which the slope on one side is expected to go on
_DENSE = 1.0  # km between values
_LONGEST_HOLE = 15.0  # and across which the same slope on both sides is
_GAP = 4.0  # usual spacings


class End(NamedTuple):
    """One end of some steps, with a fault undone. There may be a row for each of several faults."""

    at: np.ndarray | slice  # in the series
    value: np.ndarray
    slope: np.ndarray  # on its far side from the step, in the field's unit per km
    factor: np.ndarray | float = 1.0


class Price(NamedTuple):
    """The cost of some steps, and what it was judged by."""

    total: np.ndarray
    impossible: np.ndarray  # the part for being steeper than the field can be, or than its twin
    sigma: np.ndarray  # the size of a usual step there


class Steps:
    """The character of a series at each of its values, by which any step in it is priced."""

    def __init__(self, series: Series) -> None:
        self.series, values = series, series.values
        drift = np.clip(numbers.SLOWEST / 1000 * np.diff(series.time), 0, _LONGEST_DRIFT)
        lengths = np.fmax(np.maximum(np.diff(series.km), _SHORTEST_STEP), drift)
        self.km = np.r_[0, np.cumsum(lengths)]
        self.spacing = local_median(np.r_[lengths[0], lengths])
        self.roughness = local_median(np.abs(np.diff(np.pad(np.diff(values), 1, "reflect"))))
        # A turn upsets a gravimeter, which values far apart show only as a spike.
        self.in_turn = (self.spacing < _DENSE) & (series.family == "faa")
        if self.in_turn.any():
            self.in_turn &= is_turning(self.km, series.places)
        self._steepest = steepest(series, self.in_turn)
        along = np.maximum(self._steepest[:-1], self._steepest[1:]) * lengths
        self._climb = np.r_[0, np.cumsum(along)]  # the most that the field can change, summed
        self.is_gap = lengths > _GAP * self.spacing[1:]
        self._lengths, self._slope = lengths, _slopes(values, lengths)
        twin = twins.twin_of(series.survey, series.name)
        self._twin = twins.comparable(series.survey, twin)[series.rows] if twin else None
        self._within: dict[tuple[float, float], Price] = {}

    def within(self, fault: Fault = SOUND) -> Price:
        """Return the price of each step from one value to the next, with a fault undone in both."""
        fault = fault.on_steps
        key = fault.factor, fault.eotvos
        if key not in self._within:
            values = self.series.without(fault)
            slope = _slopes(values, self._lengths)
            left = End(slice(-1), values[:-1], slope[:-2], fault.factor)
            right = End(slice(1, None), values[1:], slope[2:], fault.factor)
            total, impossible, sigma = self._price(left, right)
            if fault.eotvos:  # slopes that it adds are not free, though each continues the last
                total = total + np.log(sigma / self.within().sigma)
            self._within[key] = Price(total + self._unlike_the_rest(fault), impossible, sigma)
        return self._within[key]

    def _unlike_the_rest(self, fault: Fault) -> np.ndarray | float:
        """Return the cost of each step that a scale leaves calmer or rougher than the cruise."""
        if abs(fault.factor) == 1:
            return 0.0
        roughness = np.maximum(self.roughness[1:], self.series.nature.quietest / 3)
        low, high = np.percentile(roughness, [25, 75])
        scaled = roughness * abs(fault.factor)
        return np.log(np.maximum(np.maximum(low / scaled, scaled / high) / numbers.ROUGHER, 1))

    def between(
        self, before: np.ndarray, after: np.ndarray, pairs: Sequence[tuple[Fault, Fault]]
    ) -> Price:
        """Return the price of steps between some values, with a row for each pair of faults.

        The first of a pair is undone before the step, and the second after it.
        """
        undone = [(x.on_steps, x.on_steps) if x == y else (x, y) for x, y in pairs]
        first, second = (Faults.of(side) for side in zip(*undone, strict=True))
        left, right = self._end(before, before, first), self._end(after, after + 1, second)
        # Undoing a fault adds to the uncertainty, since the size of one varies.
        changed = right.value - self._end(after, after, first).value
        slack = (numbers.FAULT_SLACK * changed) ** 2 + np.maximum(first.sigma, second.sigma) ** 2
        return self._price(left, right, np.sqrt(slack))

    def usual(self, before: int, after: int) -> float:
        """Return the size of a usual step between two values, where no slope leads up to it."""
        left, right = (End(np.array([at]), np.zeros(1), np.zeros(1)) for at in (before, after))
        return float(self._price(left, right).sigma[0])

    def _end(self, at: np.ndarray, into: np.ndarray, faults: Faults) -> End:
        """Return the values `at`, with the slopes that lead to the values `into`."""
        value = self.series.values[at] * faults.factor + faults.offset
        slope = self._slope[into] * faults.factor
        if faults.eotvos.any():
            value += faults.eotvos * self.series.known_eotvos[at]
            slope += faults.eotvos * self._slope_of_eotvos[into]
        return End(at, value, slope, faults.factor)

    @cached_property
    def _slope_of_eotvos(self) -> np.ndarray:
        return _slopes(self.series.known_eotvos, self._lengths)

    def _price(self, left: End, right: End, slack: np.ndarray | float = 0.0) -> Price:
        """Return the price of steps that skip any values between their ends."""
        a, b, nature = left.at, right.at, self.series.nature
        km, change = self.km[b] - self.km[a], right.value - left.value
        size, spacing = np.abs(change), np.minimum(self.spacing[a], self.spacing[b])

        # A step is no surprise as far as it continues the slope on one side, or on both.
        way = np.sign(change)
        into, out = way * left.slope, way * right.slope
        by_one = np.maximum(into, out) * np.minimum(km, _LOOK_AHEAD * spacing)
        by_both = np.minimum(into, out) * km * (km < _LONGEST_HOLE * spacing)
        continued = np.minimum(np.maximum(np.maximum(by_one, by_both), 0), size)
        sudden = size - continued

        # All but the physical limits scale with the values, or a tenth of anything would be calm.
        of_left, of_right = np.abs(left.factor) / 2, np.abs(right.factor) / 2
        scale = of_left + of_right
        roughness = self.roughness[a] * of_left + self.roughness[b] * of_right
        roughness = np.maximum(roughness, scale * nature.quietest)
        noise = roughness.clip(nature.quietest, nature.noisiest)
        climb = self._climb[b] - self._climb[a]
        roughest = nature.noisiest + numbers.TYPICAL_SHARE * climb * np.minimum(spacing / km, 1)
        roughness = np.minimum(roughness, roughest)
        grown = roughness**2 * np.maximum(km / spacing, 1) ** (2 * numbers.HURST)
        grown += (scale * nature.wander) ** 2 * km
        widest = np.maximum(roughness, scale * nature.widest)
        sigma = np.sqrt(np.minimum(grown, widest**2) + (continued / 2) ** 2 + slack**2)
        limit = climb + numbers.NOISE_REACH * noise + slack
        if self.series.family == "depth":
            limit = limit + numbers.SIDE_ECHO * np.abs(np.minimum(left.value, right.value))
        steepness = np.minimum(sudden / limit, 1)
        as_feature = numbers.NEW_FEATURE + (numbers.AT_THE_LIMIT - numbers.NEW_FEATURE) * steepness
        unusual = np.minimum(surprise(sudden / sigma), as_feature)
        limit = limit + np.minimum(continued, (numbers.STEADY_SLOPE - 1) * climb) * ~self.in_turn[a]
        impossible = numbers.BEYOND_THE_LIMIT * np.log(np.maximum(size / limit, 1))
        if self._twin is not None:
            # A twin that makes the step too was perhaps computed from the series, and says nothing.
            alone = np.fmax(size - 2 * np.abs(self._twin[b] - self._twin[a]), 0)
            impossible += surprise(alone / np.sqrt((self.series.least[a] / 2) ** 2 + sigma**2))
        return Price(unusual + impossible, impossible, sigma)


def _slopes(values: np.ndarray, km: np.ndarray) -> np.ndarray:
    """Return the slope into each value and one more. It is level before and after them all."""
    return np.concatenate([[0], np.diff(values) / km, [0]])
