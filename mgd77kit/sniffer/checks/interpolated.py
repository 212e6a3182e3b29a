"""Values that were drawn as a straight line across a gap, and never measured."""

from typing import cast

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.runs import runs
from mgd77kit.geophysics.texture import resolution, sag
from mgd77kit.model.fields import FIELDS
from mgd77kit.sniffer.evidence.profile import FLOORS, PROFILED, Profile, profile_of
from mgd77kit.sniffer.finding import Finding, range_proposal
from mgd77kit.sniffer.survey import Survey

_FEWEST = 30  # values
_SHORTEST = 20.0  # km; across less, a line is a fair guess, and old records are digitised so
_REACH = _FEWEST // 3  # values on each side that must line up with one
_LEAST_RISE = 5  # steps of resolution; a level line is a stuck instrument or an abyssal plain
_BESIDE = 3  # stretches as long as the line, on each side, that show how straight real data are
_CROOKED = 10.0  # times the resolution by which those must typically depart from a line
_DIGITISED = 5  # lines; a cruise with more was digitised at its bends, and they are its data


def check_interpolated(survey: Survey) -> list[Finding]:
    """Return a removal for each long stretch that is straighter than the field beside it can be."""
    findings = []
    for name in filter(survey.has, PROFILED):
        profile = profile_of(survey, name)
        if profile is None or len(profile.rows) < 3 * _FEWEST:
            continue
        step = resolution(profile.values)
        lines = _straight_lines(survey, profile, step)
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


def _straight_lines(survey: Survey, profile: Profile, step: float) -> list[tuple[int, int]]:
    """Return the first and last index of each line, whether drawn by record, time or distance."""
    values, allowed = profile.values, 1.01 * step
    low, middle, high = values[: -2 * _REACH], values[_REACH:-_REACH], values[2 * _REACH :]
    lines: list[tuple[int, int]] = []
    # However a line was drawn, it never turns back, and that is quick to see.
    onward = runs(profile.steps >= 0), runs(profile.steps <= 0)
    ends = np.concatenate(onward)
    ends = ends[np.diff(ends)[:, 0] >= _FEWEST - 1]
    if not (np.diff(profile.km[ends]) >= _SHORTEST).any():
        return lines
    is_between = (middle - low) * (high - middle) >= 0
    for along in (profile.rows.astype(float), survey.good_time[profile.rows], profile.km):
        span = along[2 * _REACH :] - along[: -2 * _REACH]
        part = along[_REACH:-_REACH] - along[: -2 * _REACH]
        in_line = np.abs((middle - low) * span - (high - low) * part) <= allowed * span
        found = runs(in_line & (span > 0) & is_between)
        found = found[np.diff(found)[:, 0] >= _FEWEST - 2 * _REACH] + [0, 2 * _REACH - 1]
        is_long = np.diff(profile.km[found])[:, 0] >= _SHORTEST
        is_sloping = np.abs(np.diff(values[found])[:, 0]) >= _LEAST_RISE * step
        for first, last in found[is_long & is_sloping].tolist():
            line = _trimmed(along, values, first, last, allowed)
            if line and not any(line[0] < end and start < line[1] for start, end in lines):
                lines.append(line)
    return lines


def _trimmed(
    along: np.ndarray, values: np.ndarray, first: int, last: int, allowed: float
) -> tuple[int, int] | None:
    """Return the part that lies on the line through its middle, if that is most of it."""
    x, y = along[first : last + 1] - along[first], values[first : last + 1]
    core = slice(len(x) // 4, -len(x) // 4)
    if not np.isfinite(x).all() or not np.ptp(x[core]):
        return None
    centred = x - x[core].mean()
    slope = centred[core] @ y[core] / (centred[core] @ centred[core])
    for start, end in runs(np.abs(y - y[core].mean() - slope * centred) <= 0.75 * allowed):
        if end - start >= max(_FEWEST, 0.7 * len(x)):
            return first + start, first + end - 1
    return None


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
    if bend < _CROOKED * step or km < _SHORTEST:
        return []
    message = f"Values lie on a straight line for {km:.0f} km, to within {step:g} {units}"
    reason = f"the track beside it departs from such a line by {bend:.3g} {units}"
    start, end = profile.rows[[first + 1, last - 1]]  # the line's ends were measured
    finding = range_proposal("interpolated", name, "10", message, start, end, reason)
    finding.evidence = {"km": float(km), "bend_beside": bend}
    return [finding]
