"""Running every check on a cruise, in an order that lets one run find it all.

The track comes first. Units, offsets and wraps are then settled and applied to a working copy,
so that the checks along the track see only what would be left.
"""

from collections.abc import Callable

import numpy as np

from mgd77kit.model.cruise import Cruise
from mgd77kit.sniffer.checks import anomalies, dead, levels, navigation, soundings, times, values
from mgd77kit.sniffer.checks.consequences import check_recomputed_from_bad
from mgd77kit.sniffer.checks.departures import check_departures
from mgd77kit.sniffer.checks.eotvos import check_eotvos
from mgd77kit.sniffer.checks.gradients import check_gradients
from mgd77kit.sniffer.checks.header_items import check_header_items
from mgd77kit.sniffer.checks.header_track import check_header_against_track
from mgd77kit.sniffer.checks.land import check_land
from mgd77kit.sniffer.checks.offsets import check_offset_areas
from mgd77kit.sniffer.checks.spikes import check_noise, check_spikes
from mgd77kit.sniffer.evidence import references
from mgd77kit.sniffer.finding import Finding, remark
from mgd77kit.sniffer.review import verdicts
from mgd77kit.sniffer.review.given import given_corrections, put_right
from mgd77kit.sniffer.survey import Settings, Survey

Check = Callable[[Survey], list[Finding]]
_OF_STORED_VALUES: tuple[Check, ...] = (
    check_header_items,
    check_header_against_track,
    times.check_zone_against_longitude,
    values.check_codes,
    values.check_signs,
    values.check_precision,
    soundings.check_correction_code,
)
_OF_FILLER: tuple[Check, ...] = (values.check_saturation, dead.check_zero_filler)
_OF_WHOLE_COLUMNS: tuple[Check, ...] = (
    soundings.check_depth_scale,
    soundings.check_wraps,
    levels.check_anomaly_scale,
    levels.check_anomaly_offset,
)
_OF_RECORDS: tuple[Check, ...] = (
    values.check_ranges,
    dead.check_repeats,
    check_noise,
    check_spikes,
    check_departures,
    check_offset_areas,
    soundings.check_depth_against_twt,
)


def examine(cruise: Cruise, settings: Settings) -> tuple[Survey, list[Finding]]:
    """The cruise with the user's corrections and its track judged, and all that was found."""
    survey = Survey(cruise, settings)
    findings = given_corrections(survey)
    survey, of_track = _judge_track(put_right(survey, findings))
    usable, of_grids = references.sample_references(survey)
    survey = survey.with_references(usable)
    findings += of_track + of_grids
    for check in _OF_STORED_VALUES:
        findings += check(survey)
    if settings.regressions:
        findings += references.regress_on_grids(survey)

    whole_columns = _OF_WHOLE_COLUMNS if settings.regressions else (soundings.check_wraps,)
    repaired = _in_turn(_OF_FILLER + whole_columns, survey, findings)
    cleaned = _in_turn(_OF_RECORDS, repaired, findings)
    if settings.regressions:
        fixes = {(f.field, f.code) for f in findings if f.sound and f.answer}
        findings += anomalies.check_gravity(cleaned, bool(fixes & {("faa", "02"), ("faa", "03")}))
        findings += anomalies.check_magnetics(cleaned) + check_eotvos(cleaned)
        findings += levels.check_drift(cleaned)
    findings += check_recomputed_from_bad(cleaned, findings)
    findings += verdicts.weigh_gradients(check_gradients(repaired), findings, cruise.size)
    findings += [remark("damage", "file", "", problem, "E") for problem in cruise.problems]
    return survey, verdicts.decide(findings) if settings.automatic_review else findings


def _in_turn(checks: tuple[Check, ...], survey: Survey, findings: list[Finding]) -> Survey:
    """Add each check's findings to the list, and let the next see the survey put right by them."""
    for check in checks:
        found = check(survey)
        findings.extend(found)
        survey = put_right(survey, found)
    return survey


def _judge_track(survey: Survey) -> tuple[Survey, list[Finding]]:
    findings = navigation.check_navigation(survey)
    if survey.settings.reverse_navigation:
        findings = navigation.reverse(survey, findings)
    findings += check_land(_with_track(survey, findings))
    return _with_track(survey, findings), findings + navigation.summarise_navigation(
        survey, findings
    )


def _with_track(survey: Survey, findings: list[Finding]) -> Survey:
    trusted, time = survey.placed.copy(), survey["time"].copy()
    for finding in findings:
        if finding.per_record and finding.sound:
            time[finding.records] = np.nan
            trusted[finding.records] &= finding.field == "time"
    return survey.with_track(trusted, time)
