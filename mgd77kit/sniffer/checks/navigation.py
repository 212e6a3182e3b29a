"""Findings about the track: missing and impossible positions, order in time, and speed."""

from dataclasses import replace

import numpy as np

from mgd77kit.geophysics.track_judge import Judge
from mgd77kit.model.fields import STANDARD
from mgd77kit.sniffer.checks.times import check_stamps, time_finding
from mgd77kit.sniffer.finding import Finding, remark
from mgd77kit.sniffer.survey import Survey

_JITTER = 250.0  # m off the track that the rounding of positions may explain
_JITTER_SPEED = 2  # times the speed limit; a fix that needs more is not excused as rounded
_MOST_REJECTED = 0.25  # share of the fixes; beyond it, the speed limit itself is in doubt
_NEAR_LIMIT = 0.9  # of the speed limit; a platform that usually goes faster will often exceed it


def check_navigation(survey: Survey) -> list[Finding]:
    """Findings for bad stamps, impossible positions, times out of order and excessive speed."""
    findings, time = check_stamps(survey)
    findings += _impossible_positions(survey)
    judge = Judge(time, survey.positions.xyz, survey.settings.max_speed)
    fixes = np.flatnonzero(survey.placed & np.isfinite(time))
    displaced = judge.displaced_runs(fixes)
    kept = judge.sort_out(fixes[~displaced])
    timeless = np.flatnonzero(survey.placed & np.isnan(time))
    judge.blamed["speed"] += [fixes[displaced], timeless[judge.detour(timeless, kept) > 1]]
    judge.order_stamps_without_position(np.flatnonzero(~survey.placed & np.isfinite(time)), kept)

    message = "non-increasing time: a whole stretch is out of order"
    misfit = time_finding(
        "time-misfit", "G", "time does not fit the track", judge.records("misfit")
    )
    misfit.group = "VAL"
    found = [
        time_finding("time-order", "B", "non-increasing time", judge.records("order")),
        time_finding("segment-order", "B", message, judge.records("segment"), "?"),
        misfit,
        *_speed_findings(judge, fixes, kept),
    ]
    found[1].needs_person = True
    return findings + [finding for finding in found if finding.records.size]


def _speed_findings(judge: Judge, fixes: np.ndarray, kept: np.ndarray) -> list[Finding]:
    """The fixes that need too high a speed, parted by whether dropping them would mend anything."""
    rows = judge.records("speed")
    if not rows.size:
        return []
    needed = judge.speed_needed(rows, kept)
    all_fast = (
        len(rows) > _MOST_REJECTED * len(fixes)
        and judge.usual_speed(fixes) > _NEAR_LIMIT * judge.max_speed
    )
    jitter = (judge.off_course(rows, kept) < _JITTER) & (needed < _JITTER_SPEED * judge.max_speed)
    excuses = {
        "the platform is that fast throughout; raise -C": np.full(len(rows), all_fast),
        f"it is within {_JITTER:g} m of the track, as rounded positions are": jitter,
        "the track jumps once here, and nothing tells which side is wrong": judge.beside_jump(
            rows, kept
        ),
        "": np.ones(len(rows), bool),
    }
    findings, left = [], np.ones(len(rows), bool)
    for excuse, applies in excuses.items():
        chosen, left = left & applies, left & ~applies
        finding = Finding(
            "speed", "s", "NAV", "nav", "C", "excessive speed", "Y", records=rows[chosen]
        )
        finding.values, finding.units = needed[chosen], "m/s"
        finding.evidence = {"limit": judge.max_speed}
        finding.sound = not excuse
        finding.reason = excuse or "the longest track that the ship could have sailed leaves it out"
        finding.needs_person = bool(excuse) and applies is not jitter
        findings.append(finding)
    return findings


def reverse(survey: Survey, findings: list[Finding]) -> list[Finding]:
    """Keep the fixes that were rejected for speed, and reject the ones that were kept."""
    speeds = [finding for finding in findings if finding.check == "speed"]
    if not speeds:
        return [
            *findings,
            remark("reversed", "nav", "00", "No fix is rejected, so -E does nothing"),
        ]
    others = np.setdiff1d(
        np.flatnonzero(survey.placed), np.concatenate([f.records for f in speeds])
    )
    opposite = replace(speeds[0], records=others, values=None, sound=True, reason="reversed by -E")
    note = remark("reversed", "nav", "00", "Navigation flags are reversed")
    return [*(finding for finding in findings if finding not in speeds), opposite, note]


def summarise_navigation(survey: Survey, findings: list[Finding]) -> list[Finding]:
    """A remark on the share of records that `findings` reject for navigation, if any."""
    rejected = [
        f.records
        for f in findings
        if f.group == "NAV"
        and f.verdict == "Y"
        and (f.sound or not survey.settings.automatic_review)
    ]
    count = len(np.unique(np.concatenate(rejected))) if rejected else 0
    if not count:
        return []
    message = f"Flagged {100 * count / survey.size:.2f} % of records with bad navigation"
    if count > _MOST_REJECTED * survey.size:
        message += "; look at the track, and raise -C if the platform was faster than a ship"
    return [remark("navigation-share", "nav", "00", message)]


def _impossible_positions(survey: Survey) -> list[Finding]:
    lon, lat = survey["lon"], survey["lat"]
    missing = np.flatnonzero(np.isnan(lon + lat))
    findings = [Finding("no-position", "s", "NAV", "nav", "E", "no position", "Y", records=missing)]
    findings[0].reason = "the data cannot be placed"
    for name, wrong in (("lat", np.abs(lat) > 90), ("lon", (lon < -180) | (lon > 360))):
        rows, letter = np.flatnonzero(wrong), STANDARD[name].letter
        finding = Finding("position-range", "v", "VAL", name, letter, f"{name} invalid", "Y")
        finding.records, finding.values, finding.units = rows, survey[name][rows], "degrees"
        finding.reason = "there is no such place"
        findings.append(finding)
    findings = [finding for finding in findings if finding.records.size]
    if east := int(((lon > 180) & (lon <= 360)).sum()):
        message = f"{east} longitudes are above 180, and are read as west of Greenwich"
        findings.append(remark("longitude-convention", "lon", "", message))
    return findings
