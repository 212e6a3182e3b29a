"""A stretch of track that is displaced: the fixes jump away by kilometres, and later jump back."""

import numpy as np

from mgd77kit.geophysics.dead_reckoning import dead_reckoning
from mgd77kit.geophysics.medians import median
from mgd77kit.sniffer.finding import Finding, range_proposal
from mgd77kit.sniffer.survey import Survey

_LEAST_SHIFT = 1.0  # km, which is as well as ships knew their place before GPS
_CLEAR = 4.0  # standard deviations of a jump
_CANCELS = 0.15  # share of a jump that the jump back may leave, for the fault to be sure
_PAUSE = 10.0  # usual intervals, in which the ship may have turned and gone anywhere
_FEWEST = 4  # fixes; fewer are strays, which the check of speed finds


def check_displaced(survey: Survey) -> list[Finding]:
    """Return a finding for each such stretch. With no times, a jump may be a pause in logging."""
    rows = np.flatnonzero(survey.placed & np.isfinite(survey["time"]))
    if len(rows) < 3 * _FEWEST:
        return []
    elapsed = np.diff(survey["time"][rows])
    elapsed[elapsed <= 0] = np.nan
    if np.isnan(elapsed).all():
        return []
    leg, miss, sigma = dead_reckoning(survey["lon"][rows], survey["lat"][rows], elapsed)
    is_clear = np.abs(miss) > np.maximum(_LEAST_SHIFT, _CLEAR * sigma)
    is_clear &= elapsed < _PAUSE * median(elapsed[elapsed > 0])
    findings, clear = [], np.flatnonzero(is_clear).tolist()
    while len(clear) > 1:
        out, back = clear.pop(0), clear[0]
        shift, left = (miss[out] - miss[back]) / 2, abs(miss[out] + miss[back])
        if left > min(_CANCELS * abs(shift) + 2 * np.hypot(*sigma[[out, back]]), abs(shift) / 2):
            continue
        clear.pop(0)
        if not _FEWEST <= back - out < len(rows) / 2:
            continue
        finding = _displacement(rows[out + 1], rows[back], shift, left)
        speeds = 1000 * np.abs(leg[[out, back]]) / elapsed[[out, back]]
        if speeds.max() <= survey.settings.max_speed:
            finding = finding.referred("the ship could have sailed both jumps")
        elif left > _CANCELS * abs(shift) + sigma[[out, back]].max():
            finding = finding.referred("the two jumps cancel only roughly")
        findings.append(finding)
    return findings


def _displacement(first: int, last: int, shift: complex, left: float) -> Finding:
    bearing = (90 - np.degrees(np.angle(shift))) % 360
    message = (
        f"Values are displaced by {abs(shift):.1f} km towards {bearing:03.0f} degrees: "
        "the track jumps away, and back again"
    )
    reason = f"the jump back undoes the first to within {max(left, 0.1):.1f} km"
    finding = range_proposal("displaced", "lat", "10", message, first, last, reason)
    finding.topic, finding.evidence = "s", {"km": float(abs(shift)), "bearing": float(bearing)}
    return finding
