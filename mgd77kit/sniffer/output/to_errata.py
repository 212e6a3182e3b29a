"""Findings as an E77 table."""

import time
from collections import defaultdict

import numpy as np

from mgd77kit.errata import memory, notes
from mgd77kit.errata import table as e77
from mgd77kit.errata.matching import version_of
from mgd77kit.errata.questions import places_in_words
from mgd77kit.formats.mgd77plus.netcdf_writer import user_name
from mgd77kit.model import clock
from mgd77kit.model.fields import STANDARD
from mgd77kit.sniffer.finding import Finding, questions_among
from mgd77kit.sniffer.survey import Settings, Survey

_GROUPS = ("NAV", "VAL", "GRAD")


def settings_comment(settings: Settings) -> str:
    return f"Settings: {settings.key}"


def make_table(survey: Survey, findings: list[Finding], arguments: str = "") -> e77.Table:
    cruise = survey.cruise
    names = e77.token(cruise.name), e77.token(cruise.survey_id)
    table = e77.Table(*names, version_of(cruise), cruise.size)
    if survey.settings.automatic_review:
        table.verified, table.verified_by = True, e77.AUTOMATIC_REVIEWER
    table.comments = [
        f"Examined: {time.asctime(time.gmtime())} UTC by {user_name()} with mgd77kit",
        f"Arguments: {arguments[:900]}",  # GMT reads lines of limited length
        settings_comment(survey.settings),
        *(f"Note on {f.field}: {f.message}" for f in findings if f.group == "note"),
        # A comment, since the flag of a line cannot say more than that it is rejected.
        *(f"{e77.NEEDS_A_PERSON}{question(f)}" for f in questions_among(findings)),
    ]
    table.header_lines = [
        e77.HeaderLine(f.verdict, f.kind, f.field, f.code, f.message, f.answer)
        for f in findings
        if f.group == "header"
    ]
    table.record_lines = _record_lines(survey, [f for f in findings if f.per_record])
    table.examined_by, table.follows = "mgd77kit", notes.mark_of(cruise.header.original())
    table.remembered = memory.memory_of(table, cruise)
    table.seal()
    return table


def question(finding: Finding) -> str:
    """Return what a person is asked to settle, beginning with the field and its records."""
    where = f" in records {places_in_words(finding.records)}" if finding.records.size else ""
    return f"{finding.field}{where}: {finding.question}"


def _record_lines(survey: Survey, findings: list[Finding]) -> list[e77.RecordLine]:
    """A line for each record and verdict, since one flag decides all that is on a line."""
    together: dict[tuple[int, str], tuple[int, ...]] = defaultdict(tuple)
    for number, finding in enumerate(findings):
        for record in finding.records.tolist():
            together[record, finding.verdict] += (number,)
    worded = {key: _wording([findings[k] for k in key]) for key in set(together.values())}
    keys = sorted(together)
    stamps = stamps_of(survey, np.array([record for record, _ in keys], int))
    return [
        e77.RecordLine(verdict, stamp, record + 1, *worded[together[record, verdict]])
        for (record, verdict), stamp in zip(keys, stamps, strict=True)
    ]


def _wording(findings: list[Finding]) -> tuple[str, str, str, str]:
    letters = {group: {f.code for f in findings if f.group == group} for group in _GROUPS}
    if letters["NAV"] & set("ABF"):  # GMT acts on B and F only when a VAL letter names the time
        letters["VAL"].add(STANDARD["time"].letter)
    parts = (
        f"{group}: {said}"
        for group in _GROUPS
        if (said := ", ".join(f.message for f in findings if f.group == group))
    )
    nav, val, grad = ("".join(sorted(letters[group])) for group in _GROUPS)
    return nav, val, grad, " - ".join(parts)


def stamps_of(survey: Survey, records: np.ndarray) -> list[str]:
    """UTC to the hundredth of a second, or km along the track if the cruise has no times."""
    if survey.cruise.has("time"):
        return list(clock.iso_text(np.round(survey.cruise["time"][records], 2), 2).tolist())
    return [f"{km:g}".replace("nan", "NaN") for km in survey.distance[records]]
