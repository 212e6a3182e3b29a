"""Findings as a report for people: stretches of records, not a line for each."""

from dataclasses import replace
from textwrap import wrap

import numpy as np

from mgd77kit.geophysics.runs import stretches
from mgd77kit.model import clock
from mgd77kit.model.errors import printable
from mgd77kit.sniffer.finding import TOPICS, Finding
from mgd77kit.sniffer.output.dumps import KNOT
from mgd77kit.sniffer.survey import Survey

STRETCHES_SHOWN = 5
_LABELS = {"E": "error", "W": "warning", "I": "info"}
_WIDTH, _INDENT = 100, " " * 17
# The tables keep GMT's flags for a fit's significance and decimation.
_FIT_WORDS = {
    " sig: 1": "",
    " sig: 0": ", not significant",
    " dec: 0": "",
    " dec: 1": ", on thinned values",
}


def report(
    survey: Survey,
    findings: list[Finding],
    topics: str = "".join(TOPICS),
    full: bool = False,
    nautical: bool = False,
) -> str:
    """`topics` chooses what to show, by the letters of TOPICS. `full` shows every stretch."""
    lines = [_title(survey)]
    for finding in sorted(_merged(findings), key=lambda f: "EWI".index(_shown_kind(f))):
        if finding.topic in topics:
            lines += _describe(survey, _in_knots(finding) if nautical else finding, full)
    if "x" in topics:
        lines.append(summary(survey, findings))
    return "".join(f"{printable(line)}\n" for line in lines)


def tally(findings: list[Finding]) -> tuple[int, int, int]:
    """Kinds of error, warnings, and records with an error."""
    findings = _merged(findings)
    errors = [finding for finding in findings if finding.is_error]
    warnings = sum(_shown_kind(finding) == "W" for finding in findings)
    touched = len(np.unique(np.concatenate([np.empty(0, int), *(f.records for f in errors)])))
    return len(errors), warnings, touched


def fields_in_question(findings: list[Finding]) -> list[str]:
    """The fields about which something is left to a person."""
    return list(dict.fromkeys(finding.field for finding in findings if finding.needs_person))


def summary(survey: Survey, findings: list[Finding]) -> str:
    errors, warnings, touched = tally(findings)
    text = f"Summary of {survey.cruise.name}: {_count(errors, 'kind')} of error, "
    text += _count(warnings, "warning") if errors or warnings else "no warnings"
    if touched:
        text += (
            f"; {touched} of {survey.size} records affected ({100 * touched / survey.size:.2f} %)"
        )
    if fields := fields_in_question(findings):
        text += f"; needs review of {', '.join(fields)}"
    return text.replace(": 0 kinds of error", ": no errors")


def _merged(findings: list[Finding]) -> list[Finding]:
    """Findings that differ only in how an automatic review would decide them read as one."""
    merged: dict[object, Finding] = {}
    for finding in findings:
        key = (finding.message, finding.verdict) if finding.per_record else id(finding)
        if (same := merged.get(key)) and same.values is not None and finding.values is not None:
            records = np.r_[same.records, finding.records]
            order = np.argsort(records)
            values = np.r_[same.values, finding.values][order]
            merged[key] = replace(same, records=records[order], values=values)
        else:
            merged[id(finding) if same else key] = finding
    return list(merged.values())


def _in_knots(finding: Finding) -> Finding:
    if finding.units != "m/s" or finding.check != "speed" or finding.values is None:
        return finding
    return replace(finding, values=finding.values / KNOT, units="knots")


def _shown_kind(finding: Finding) -> str:
    """An error that the checks themselves reject is only worth a warning."""
    return "W" if finding.kind == "E" and not finding.is_error else finding.kind


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _title(survey: Survey) -> str:
    cruise = survey.cruise
    times = cruise["time"][np.isfinite(cruise["time"])]
    span = " to ".join(clock.iso_text(times[[0, -1]]).astype("U10")) if times.size else "untimed"
    return f"{cruise.name} (survey {cruise.survey_id}): {_count(cruise.size, 'record')}, {span}"


def _describe(survey: Survey, finding: Finding, full: bool) -> list[str]:
    label = "review" if finding.needs_person else _LABELS[_shown_kind(finding)]
    what, *more = _clauses(finding)
    head = f"  {label:8}{finding.field:6} {what}"
    if finding.answer is not None:
        head += f" [{finding.answer}]"
    more = [
        line
        for text in more
        for line in wrap(text, _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT + "  ")
    ]
    if finding.group == "header" or not finding.records.size:
        return [head, *more]
    parts = stretches(finding.records)
    lines = [f"{head}: {_count(len(finding.records), 'record')}", *more]
    for part in parts if full else parts[:STRETCHES_SHOWN]:
        first, last = finding.records[part[[0, -1]]] + 1
        where = f"record {first}" if first == last else f"records {first}-{last}"
        when = clock.iso_text(survey.cruise["time"][[first - 1]])[0].replace("NaN", "")
        when = when or f"at {survey.distance[first - 1]:.1f} km".replace("at nan km", "")
        lines.append(f"{'':17}{where:24}{when:21}{_extremes(finding, part)}".rstrip())
    if not full and len(parts) > STRETCHES_SHOWN:
        lines.append(f"{'':17}and {len(parts) - STRETCHES_SHOWN} more places (--all shows them)")
    return lines


def _clauses(finding: Finding) -> list[str]:
    """Return the message in plain words, and then its witnesses and reason where it has them."""
    message = finding.message
    for figures, words in _FIT_WORDS.items():
        message = message.replace(figures, words)
    if finding.needs_person:
        message = message.partition(" (needs review:")[0]
    what, has_witnesses, witnesses = message.partition("; witnesses: ")
    clauses = [what]
    if has_witnesses:
        witnesses = witnesses.removesuffix(". Recommended:")
        clauses.append(f"witnesses: {witnesses}")
    return clauses + [finding.reason, finding.choice] * finding.needs_person


def _extremes(finding: Finding, part: np.ndarray) -> str:
    if finding.values is None or np.isnan(finding.values[part]).all():
        return ""
    digits = 7 if finding.group == "VAL" else 4
    ends = (f"{pick(finding.values[part]):.{digits}g}" for pick in (np.nanmin, np.nanmax))
    return f"{' to '.join(dict.fromkeys(ends))} {finding.units}"
