"""The faults and the datums that are worth trying on a column. Trying all would only be slower."""

import numpy as np

from mgd77kit.sniffer.evidence.steps import Steps
from mgd77kit.sniffer.evidence.witnesses import Witness, level_of
from mgd77kit.sniffer.review import faults
from mgd77kit.sniffer.review.faults import SOUND, Fault
from mgd77kit.sniffer.review.numbers import ANY_VALUE, COMMON_FAULT, NEW_FEATURE
from mgd77kit.sniffer.review.pieces import SOLID, Pieces

_MOST_KNOWN, _MOST_TARES, _MOST_DATUMS = 4, 3, 4
_SLOPE = 4  # values on each side of a jump that show the slope through it


def states_for(steps: Steps, pieces: Pieces, witnesses: list[Witness]) -> list[Fault]:
    """Return "sound", and then the faults that would close a step or satisfy the witnesses."""
    series, solid = steps.series, np.flatnonzero(pieces.sizes >= SOLID)
    if len(solid) < 2:
        return [SOUND]
    before, after = pieces.last[solid[:-1]], pieces.first[solid[1:]]
    candidates = faults.KNOWN_FAULTS[series.name]
    pairs = [(SOUND, SOUND), *((SOUND, x) for x in candidates), *((x, SOUND) for x in candidates)]
    costs = steps.between(before, after, pairs).total
    as_they_are, closed = costs[0], np.minimum(*np.split(costs[1:], 2))
    datum = datums_for(steps, pieces, witnesses, [SOUND])[0]
    promises = {}
    for fault, by_steps in zip(candidates, (as_they_are - closed).max(1).tolist(), strict=True):
        by_witnesses = (pieces.voices(SOUND, datum) - pieces.voices(fault, datum)).max()
        promises[fault] = by_steps + max(by_witnesses, 0) - fault.rarity / 2
    known = [x for x in sorted(promises, key=lambda x: -promises[x]) if promises[x] > 0]
    known = known[:_MOST_KNOWN]
    states = [SOUND, *known]
    if faults.IN_FATHOMS in known:  # a leg is long enough to overlap a slip
        slips = [x for x in promises if x.offset and x.rarity == COMMON_FAULT]
        states += [x for x in slips if x not in known]
        states += [faults.both(faults.IN_FATHOMS, slip) for slip in slips]
    if series.name in faults.MAY_SHIFT_FREELY:
        odd = np.flatnonzero(as_they_are > NEW_FEATURE)
        sizes = np.abs(series.values[after] - series.values[before])[odd]
        for k in odd[np.argsort(-(as_they_are[odd] + np.log(sizes)))[:_MOST_TARES]]:
            states += _tares(steps, before[k], after[k], states)
    return states


def _tares(steps: Steps, before: int, after: int, states: list[Fault]) -> list[Fault]:
    """Return the two tares that explain a jump, one for each side, unless `states` have them."""
    nature = steps.series.nature
    jump, sigma = jump_at(steps, steps.series.values, before, after)
    sizes = np.array([x.offset for x in states if x.factor == 1 and not x.eotvos])
    near = max(ANY_VALUE * min(sigma, nature.exact), nature.least)
    return [faults.tare(x, sigma, nature) for x in (jump, -jump) if np.abs(x + sizes).min() > near]


def jump_at(steps: Steps, values: np.ndarray, before: int, after: int) -> tuple[float, float]:
    """Return the change between two values beyond the slope on their sides, and its uncertainty."""
    ends = np.clip([before - _SLOPE, before, after, after + _SLOPE], 0, len(values) - 1)
    rise, km = np.diff(values[ends]), np.diff(steps.km[ends])
    sides = rise[::2] / np.maximum(km[::2], steps.spacing[before])
    reach = min(km[1], km[::2].max())  # a slope is not carried far across a gap
    # The slope may be either side's, or none, since a filter smears a jump into its sides.
    sigma = np.hypot(steps.usual(ends[1], ends[2]), np.ptp([*sides, 0]) * reach / 2)
    return float(rise[1] - sides.mean() * reach), float(sigma)


def datums_for(
    steps: Steps, pieces: Pieces, witnesses: list[Witness], states: list[Fault]
) -> list[float]:
    """Return the levels, against the grid, at which the sound part of an anomaly could lie."""
    series = steps.series
    if series.family == "depth":
        return [0.0]
    datums = [level_of(witnesses, 0, len(series))]
    if len(states) > 1:
        cuts = pieces.first[1:]
        worst = cuts[steps.within().total[cuts - 1].argmax()]
        sides = level_of(witnesses, 0, worst), level_of(witnesses, worst, len(series))
        for level in (*sides, 0.0):
            if np.abs(np.array(datums) - level).min() > series.nature.datum / 2:
                datums.append(level)
    return datums[:_MOST_DATUMS]
