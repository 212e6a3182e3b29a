"""Positions that were interpolated across a gap in the navigation, while the ship went elsewhere.

Old navigation is all straight lines between fixes, and most do no harm. One is at fault where the
ship sailed much further than the line does, which squeezes its soundings into cliffs.
"""

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.runs import runs, share_nearby
from mgd77kit.geophysics.track import lengths
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.finding import Finding, range_proposal
from mgd77kit.sniffer.review.numbers import STEEPEST_FLOOR, WORTH_ASKING
from mgd77kit.sniffer.survey import Survey

_FEWEST = 10  # soundings
_ALIKE = 0.1  # share of its length by which a leg of a line differs from the one before
_MOSTLY = 0.6  # share of some 30 legs; soundings are missing here and there, and lines have ends
_CLIFFS = 0.2  # share of the legs that are steeper than the sea floor can stand
_SQUEEZED = 4.0  # times as steep as the rest of the cruise, on legs as many times shorter
_DRIFTING = 0.03  # km; on shorter legs the ship is on station, and its echoes come from all round
_OFF_GRID = 3.0  # standard deviations


def check_drawn_track(survey: Survey) -> list[Finding]:
    """Return a finding for each run of straight, even legs that is too short for its soundings."""
    if not survey.has("depth") or len(series := Series(survey, "depth")) < _FEWEST:
        return []
    legs, rise = np.diff(series.places), np.abs(np.diff(series.values))
    km = lengths(legs)
    is_even = np.r_[True, lengths(np.diff(legs)) < _ALIKE * km[1:]] & (km > _DRIFTING)
    is_cliff = (rise > STEEPEST_FLOOR * km) & (rise > series.nature.least)
    is_squeezed = (_SQUEEZED * km < median(km)) & (rise > max(median(rise), series.nature.least))
    drawn = (share_nearby(is_even) > _MOSTLY) & (
        (share_nearby(is_cliff & (km > _DRIFTING)) > _CLIFFS)
        | (share_nearby(is_squeezed & is_even) > 2 * _CLIFFS)
    )
    if not drawn.any():
        return []
    # The line goes on, over gentler ground, for as long as its legs stay as short.
    alike = share_nearby(km < (1 + _ALIKE) * median(km[drawn])) > _CLIFFS
    lines = [(start, end) for start, end in runs(alike | drawn) if drawn[start:end].any()]
    return [
        _finding(series, start, end, median(km[start:end]), is_cliff[start:end].mean())
        for start, end in lines
        if np.ptp(series.values[start : end + 1]) > 2 * WORTH_ASKING * series.least[start]
    ]


def _finding(series: Series, first: int, last: int, km: float, cliffs: float) -> Finding:
    message = (
        f"Values lie at interpolated positions: the fixes are {1000 * km:.0f} m apart on straight "
        f"lines, and {cliffs:.0%} of the slopes between them are over 45 degrees"
    )
    at = slice(first, last + 1)
    start, end = series.rows[[first, last]]
    finding = range_proposal("drawn-track", "depth", "10", message, start, end, "")
    finding.evidence = {"size": float(np.std(series.values[at]))}
    if median(np.abs(series.misfit[at]) / series.unresolved[at]) > _OFF_GRID and cliffs > _CLIFFS:
        finding.reason = "no sea floor is so steep for so long, and the grid has none of it"
        return finding
    return finding.referred("the ship may have crept along the walls of a canyon")
