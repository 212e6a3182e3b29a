"""Running every check on a cruise, in an order that lets one run find it all.

The track comes first. Units, offsets and wraps are then settled and applied to a working copy,
so that the checks along the track see only what would be left.
"""

from collections.abc import Callable

import numpy as np

from mgd77kit.cruise import Cruise
from mgd77kit.sniffer import anomalies, levels, navigation, references, soundings, values
from mgd77kit.sniffer.departures import check_departures
from mgd77kit.sniffer.eotvos import check_eotvos
from mgd77kit.sniffer.finding import Finding, remark
from mgd77kit.sniffer.given import given_corrections, put_right, without
from mgd77kit.sniffer.gradients import check_gradients
from mgd77kit.sniffer.header_items import check_header_items
from mgd77kit.sniffer.header_track import check_header_against_track
from mgd77kit.sniffer.land import check_land
from mgd77kit.sniffer.offsets import check_offset_areas
from mgd77kit.sniffer.spikes import check_spikes
from mgd77kit.sniffer.survey import Settings, Survey

Check = Callable[[Survey], list[Finding]]


def examine(cruise: Cruise, settings: Settings) -> tuple[Survey, list[Finding]]:
    """The cruise with the user's corrections and its track judged, and all that was found."""
    survey = Survey(cruise, settings)
    findings = given_corrections(survey)
    survey = put_right(survey, findings)
    survey, of_track = _judge_track(survey)
    usable, of_grids = references.sample_references(survey)
    survey = survey.with_references(usable)
    findings += of_track + of_grids
    for check in _OF_STORED_VALUES:
        findings += check(survey)

    repairs: list[Check] = [soundings.check_wraps]
    if settings.regressions:
        findings += references.regress_on_grids(survey)
        repairs = [soundings.check_depth_scale, *repairs, *_OF_ANOMALIES]
    clipped = values.check_saturation(survey)
    findings, repaired = findings + clipped, without(survey, clipped)
    for check in repairs:
        found = check(repaired)
        findings, repaired = findings + found, put_right(repaired, found)

    findings += check_gradients(repaired)
    cleaned = repaired
    for check in (values.check_ranges, values.check_repeats, check_spikes, check_departures):
        found = check(cleaned)
        findings, cleaned = findings + found, without(cleaned, found)
    findings += check_offset_areas(cleaned) + soundings.check_depth_against_twt(cleaned)
    if settings.regressions:
        scaled = any(
            f.field == "faa" and f.code in ("02", "03") and f.sound and f.answer for f in findings
        )
        findings += anomalies.check_gravity(cleaned, scaled)
        findings += anomalies.check_magnetics(cleaned) + check_eotvos(cleaned)
    findings += [remark("damage", "file", "", problem, "E") for problem in cruise.problems]
    return survey, findings


_OF_STORED_VALUES: tuple[Check, ...] = (
    check_header_items,
    check_header_against_track,
    values.check_codes,
    values.check_signs,
    values.check_precision,
    soundings.check_correction_code,
)
_OF_ANOMALIES = (levels.check_anomaly_scale, levels.check_anomaly_offset)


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
