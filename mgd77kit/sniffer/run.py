"""Running every check on a cruise, in an order that lets one run find it all.

The track comes first, then the units of whole columns, then single values and stretches, and last
the level of what is left. Each check sees a working copy that the earlier ones have put right.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mgd77kit.model.cruise import Cruise
from mgd77kit.sniffer.checks import (
    anomalies,
    datum,
    dead,
    levels,
    navigation,
    soundings,
    times,
    values,
)
from mgd77kit.sniffer.checks.columns import check_columns
from mgd77kit.sniffer.checks.consequences import check_recomputed_from_bad
from mgd77kit.sniffer.checks.copies import check_copies
from mgd77kit.sniffer.checks.displaced import check_displaced
from mgd77kit.sniffer.checks.drawn_track import check_drawn_track
from mgd77kit.sniffer.checks.eotvos import check_eotvos, check_eotvos_in_faa
from mgd77kit.sniffer.checks.gradients import check_gradients
from mgd77kit.sniffer.checks.header_items import check_header_items
from mgd77kit.sniffer.checks.header_track import check_header_against_track
from mgd77kit.sniffer.checks.interpolated import check_interpolated
from mgd77kit.sniffer.checks.land import check_land
from mgd77kit.sniffer.checks.mismatch import check_hemisphere, check_lags
from mgd77kit.sniffer.checks.offsets import check_offset_areas
from mgd77kit.sniffer.checks.twins import check_twins
from mgd77kit.sniffer.evidence import references
from mgd77kit.sniffer.finding import Finding, remark
from mgd77kit.sniffer.review import verdicts
from mgd77kit.sniffer.review.given import given_corrections, put_right
from mgd77kit.sniffer.review.questions import sharpened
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
_OF_FILLER = (values.check_quality_codes, values.check_saturation, dead.check_zero_filler)
_OF_UNITS: tuple[Check, ...] = (
    soundings.check_depth_scale,
    soundings.check_wraps,
    check_lags,
    check_eotvos,
    check_eotvos_in_faa,
    levels.check_anomaly_scale,
)
_OF_STRETCHES = (dead.check_repeats, check_interpolated, check_drawn_track, check_columns)
_OF_LEVELS: tuple[Check, ...] = (datum.check_drift, datum.check_offsets)


def examine(cruise: Cruise, settings: Settings) -> tuple[Survey, list[Finding]]:
    """The cruise with the user's corrections and its track judged, and all that was found."""
    survey = Survey(cruise, settings)
    findings = given_corrections(survey)
    given = put_right(survey, findings)
    survey, of_track = _placed(given)
    is_given = {"lat", "lon"} & set(settings.adjustments)
    mirrors = check_hemisphere(survey) if settings.regressions and not is_given else []
    if any(finding.sound for finding in mirrors):
        survey, of_track = _placed(put_right(given, mirrors))
    findings += mirrors + of_track
    for check in _OF_STORED_VALUES:
        findings += check(survey)
    if settings.regressions:
        findings += references.regress_on_grids(survey)

    units = _OF_UNITS if settings.regressions else (soundings.check_wraps,)
    scaled = _in_turn(_OF_FILLER + units, survey, findings)
    later: list[Finding] = []
    checks = _OF_STRETCHES + _OF_LEVELS * settings.regressions + (values.check_ranges,)
    cleaned = _in_turn(checks, scaled, later)
    later = _offsets_first(later)
    repaired = put_right(scaled, [f for f in later if not f.removes])
    of_twins = check_twins(repaired, later)
    cleaned = put_right(cleaned, of_twins)
    findings += later + of_twins
    findings += check_offset_areas(cleaned) + soundings.check_depth_against_twt(cleaned)
    if settings.regressions:
        is_corrected = _is_corrected(findings, ("faa", "gobs", "eot"))
        findings += anomalies.check_gravity(cleaned, is_corrected)
        findings += anomalies.check_magnetics(cleaned, _magnetics_in_doubt(findings))
    findings += check_recomputed_from_bad(cleaned, findings)
    findings += verdicts.weigh_gradients(check_gradients(repaired), findings, cruise.size)
    findings += [remark("damage", "file", "", problem, "E") for problem in cruise.problems]
    findings = sharpened(survey, findings)
    return survey, verdicts.decide(findings) if settings.automatic_review else findings


def _placed(survey: Survey) -> tuple[Survey, list[Finding]]:
    """Return the survey with its track judged and the grids sampled along it."""
    survey, of_track = _judge_track(survey)
    usable, of_grids = references.sample_references(survey)
    return survey.with_references(usable), of_track + of_grids


def _offsets_first(findings: list[Finding]) -> list[Finding]:
    """A column's offset is found after its repairs, and a table applies it before them."""
    offsets = {
        f.field: float(f.answer) for f in findings if f.code == "03" and f.answer and f.sound
    }
    for finding in findings:
        repair = finding.repair
        if repair and repair.factor != 1 and repair.field in offsets:
            more = offsets[repair.field] * (1 - repair.factor)
            finding.repair = replace(repair, offset=round(repair.offset + more, 4))
            finding.message = finding.message.replace(
                repair.directive(), finding.repair.directive()
            )
    return findings


def _is_corrected(findings: list[Finding], names: tuple[str, ...]) -> bool:
    """Whether faa has a scale or an offset, or any of some fields a repair."""
    accepted = [f for f in findings if f.sound and f.answer]
    has_fix = any(f.field == "faa" and f.code in ("02", "03") for f in accepted)
    return has_fix or any(f.repair and f.field in names for f in accepted)


def _magnetics_in_doubt(findings: list[Finding]) -> bool:
    """Whether the total field may have a fault that mag has not, or only one is repaired."""
    repairs = [f for f in findings if f.sound and f.repair]
    of_mag = {f.answer for f in repairs if f.field == "mag"}
    of_field = {f.answer for f in repairs if f.field in ("mtf1", "mtf2")}
    asked = any(
        f.needs_person and f.field in ("mtf1", "mtf2") and f.check != "peak" for f in findings
    )
    return asked or of_mag != of_field


def _in_turn(checks: tuple[Check, ...], survey: Survey, findings: list[Finding]) -> Survey:
    """Add each check's findings to the list, and let the next see the survey put right by them."""
    for check in checks:
        found = check(survey)
        findings.extend(found)
        survey = put_right(survey, found)
    return survey


def _judge_track(survey: Survey) -> tuple[Survey, list[Finding]]:
    # Left in, a copy could be taken for the track, and its original for the stray.
    findings = check_copies(survey)
    findings += _apart_from(findings, _speed_and_displacement, survey)
    if survey.settings.reverse_navigation:
        findings = navigation.reverse(survey, findings)
    findings += values.check_quality_codes(survey, of_fixes=True)
    findings += check_land(_with_track(survey, findings))
    summary = navigation.summarise_navigation(survey, findings)
    return _with_track(survey, findings), findings + summary


def _speed_and_displacement(survey: Survey) -> list[Finding]:
    """A displaced stretch goes whole, and spares the sound fixes that its jumps would cost."""
    found, displaced = navigation.check_navigation(survey), []
    too_fast = np.concatenate([[], *(f.records for f in found if f.check == "speed" and f.sound)])
    for each in [] if survey.settings.reverse_navigation else check_displaced(survey):
        if np.isin(each.records, too_fast).all():  # it has its lines, and lacks only its name
            first, last = each.ranges[0]
            found.append(remark(each.check, "nav", "", f"Records {first}-{last}: {each.message}"))
        else:
            displaced.append(each)
    if any(each.sound for each in displaced):
        names = [each for each in found if each.check == "displaced"]
        found = _apart_from(displaced, navigation.check_navigation, survey) + names
    return found + displaced


def _apart_from(removals: list[Finding], check: Check, survey: Survey) -> list[Finding]:
    """Return what a check of the track finds without the records that some findings remove."""
    gone = np.concatenate([np.empty(0, int), *(f.records for f in removals if f.sound)])
    if not gone.size:
        return check(survey)
    return [x for each in check(survey.without_records(gone)) for x in each.but_for(gone)]


def _with_track(survey: Survey, findings: list[Finding]) -> Survey:
    trusted, time = survey.placed.copy(), survey["time"].copy()
    for finding in findings:
        if finding.records.size and finding.sound:
            time[finding.records] = np.nan
            trusted[finding.records] &= finding.field == "time"
    return survey.with_track(trusted, time)
