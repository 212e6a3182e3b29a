"""Values beside a gap, or alone within one, which have a neighbour on one side at most."""

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.runs import runs
from mgd77kit.sniffer.evidence.profile import IMPOSSIBLE_SLOPE, PROFILED, Profile, profile_of
from mgd77kit.sniffer.finding import Finding, value_findings
from mgd77kit.sniffer.survey import Survey

_HOLE = 3.0  # times the usual spacing
_WIDEST = 3  # values
_CALM = 6  # values that must run on smoothly beyond the odd ones
_TIMES_CALM = 5.0  # the largest step among those
_FAR_SIDE = 20.0  # km within which the values beyond the gap still say what to expect
_AROUND = 30  # values on each side with which a lone one is compared
_TIMES_RANGE = 3.0  # of those
_TIMES_FLOOR = 5.0
_LONE_SLOPE = 0.1  # share of the impossible slope, which a field does not keep up across a gap
_AT_REST = 10  # records left empty, which make a hole even if the ship has not moved


def check_gap_ends(survey: Survey) -> list[Finding]:
    """Return the removal of values that an instrument gave while it started or stopped."""
    findings = []
    for name in filter(survey.has, PROFILED):
        profile = profile_of(survey, name)
        if profile is None:
            continue
        apart = np.diff(profile.rows)
        is_hole = (profile.stretch > _HOLE) | (apart > _AT_REST * median(apart))
        pieces = np.r_[0, np.flatnonzero(is_hole) + 1, len(profile.rows)]
        wrong = np.zeros(survey.size, bool)
        wrong[profile.rows] = _odd_ends(name, profile, pieces) | _lone(name, profile, pieces)
        reason = "it is far from the values that follow on, by more than the field can change"
        findings += value_findings(survey, "gap-end", name, wrong, "astray beside a gap", reason)
    return findings


def _odd_ends(name: str, profile: Profile, pieces: np.ndarray) -> np.ndarray:
    """Return a mask of the first or last few values of a piece, where a leap parts them from it."""
    values, km = profile.values, profile.km
    wrong = np.zeros(len(values), bool)
    limit = np.maximum(profile.floor, IMPOSSIBLE_SLOPE[name] * np.diff(km))
    for leap in np.flatnonzero(np.abs(profile.steps) > limit):
        piece = np.searchsorted(pieces, leap, "right")
        start, end = pieces[piece - 1], pieces[piece]
        if leap + 1 - start <= _WIDEST and leap + _CALM < end:
            odd, calm, beyond = slice(start, leap + 1), slice(leap + 1, leap + 1 + _CALM), start - 1
        elif 0 < end - leap - 1 <= _WIDEST and leap + 1 - _CALM >= start:
            odd, calm, beyond = slice(leap + 1, end), slice(leap + 1 - _CALM, leap + 1), end
        else:
            continue
        if abs(profile.steps[leap]) < _TIMES_CALM * np.abs(np.diff(values[calm])).max():
            continue
        if 0 <= beyond < len(values) and abs(km[beyond] - km[leap]) < _FAR_SIDE:
            of_odd, of_calm = (abs(median(values[x]) - values[beyond]) for x in (odd, calm))
            if of_odd < of_calm:  # they carry on from the far side, so the leap is a step
                continue
        wrong[odd] = np.abs(values[odd] - median(values[calm])) > abs(profile.steps[leap]) / 2
    return wrong


def _lone(name: str, profile: Profile, pieces: np.ndarray) -> np.ndarray:
    """Return a mask of the values with a hole on each side that fit neither side."""
    values, km, sizes = profile.values, profile.km, np.diff(pieces)
    is_lone = np.repeat(sizes <= _WIDEST, sizes)
    wrong, solid = np.zeros(len(values), bool), np.flatnonzero(~is_lone)
    if len(solid) < len(values) / 2:
        return wrong
    for start, end in runs(is_lone):
        place = np.searchsorted(solid, start)
        around = solid[max(place - _AROUND, 0) : place + _AROUND]
        nearest = np.abs(km[around, None] - km[start:end]).min(0)
        low, high = values[around].min(), values[around].max()
        outside = np.maximum(low - values[start:end], values[start:end] - high)
        least = max(_TIMES_RANGE * (high - low), _TIMES_FLOOR * profile.floor[max(start - 1, 0)])
        wrong[start:end] = outside > np.maximum(
            least, _LONE_SLOPE * IMPOSSIBLE_SLOPE[name] * nearest
        )
    return wrong
