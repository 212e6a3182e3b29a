"""Values that were drawn as a straight line across a gap, and never measured."""

from typing import cast

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.straight_lines import FEWEST, SHORTEST, straight_lines
from mgd77kit.geophysics.texture import resolution, sag
from mgd77kit.model.fields import FIELDS
from mgd77kit.sniffer.evidence.profile import FLOORS, PROFILED, Profile, profile_of
from mgd77kit.sniffer.finding import Finding, range_proposal
from mgd77kit.sniffer.survey import Survey

_BESIDE = 3  # stretches as long as the line, on each side, that show how straight real data are
_CROOKED = 10.0  # times the resolution by which those must typically depart from a line
_DIGITISED = 5  # lines; a cruise with more was digitised at its bends, and they are its data


def check_interpolated(survey: Survey) -> list[Finding]:
    """Return a removal for each long stretch that is straighter than the field beside it can be."""
    findings = []
    for name in filter(survey.has, PROFILED):
        profile = profile_of(survey, name)
        if profile is None or len(profile.rows) < 3 * FEWEST:
            continue
        step = resolution(profile.values)
        axes = profile.rows.astype(float), survey.good_time[profile.rows], profile.km
        lines = straight_lines(profile.values, profile.km, axes, step)
        found = [each for line in lines for each in _judged(name, profile, *line, step)]
        if len(found) > _DIGITISED:
            reason = "so many lines may be how the record was digitised"
            longest = max(found, key=lambda each: each.records.size)
            found = [longest.referred(f"it is the longest of {len(found)}, and {reason}")]
        # Where the field is nearly straight anyway, the line does no harm.
        findings += [
            f
            for f in found
            if f.needs_person or cast(float, f.evidence["bend_beside"]) > FLOORS[name] / 3
        ]
    return findings


def _judged(name: str, profile: Profile, first: int, last: int, step: float) -> list[Finding]:
    size, values = last - first, profile.values
    sides = first - size * np.arange(1, _BESIDE + 1), last + size * np.arange(_BESIDE)
    bends = [
        [sag(values[k : k + size + 1]) for k in starts if 0 <= k < len(values) - size]
        for starts in sides
    ]
    # An abyssal plain is straight on its other side too.
    bend = min((min(side[0], median(np.array(side))) for side in bends if side), default=0.0)
    km, units = profile.km[last] - profile.km[first], FIELDS[name].units
    if bend < _CROOKED * step or km < SHORTEST:
        return []
    message = f"Values lie on a straight line for {km:.0f} km, to within {step:g} {units}"
    reason = f"the track beside it departs from such a line by {bend:.3g} {units}"
    start, end = profile.rows[[first + 1, last - 1]]  # the line's ends were measured
    finding = range_proposal("interpolated", name, "10", message, start, end, reason)
    finding.evidence = {"km": float(km), "bend_beside": bend}
    return [finding]
