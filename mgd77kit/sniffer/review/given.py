"""Corrections that the user gives, and the effect of any correction on the later checks."""

import numpy as np

from mgd77kit.columns.corrected import unwrap
from mgd77kit.model.errors import UsageError
from mgd77kit.sniffer.finding import Finding, proposal, range_proposal
from mgd77kit.sniffer.survey import Survey

_BY_THE_USER = "given on the command line"


def given_corrections(survey: Survey) -> list[Finding]:
    findings = []
    for name, (scale, offset) in survey.settings.adjustments.items():
        for code, what, value in (("02", "Scale", scale), ("03", "Offset", offset)):
            message = f"{what} given with -A"
            findings.append(proposal("given", name, code, message, f"{value:.12g}", _BY_THE_USER))
    for name, first, last in survey.settings.bad_ranges:
        if last > survey.size:
            raise UsageError(
                f"-I{name},{first},{last}: {survey.cruise.name} has {survey.size} records"
            )
        message = "Invalid data records:"
        findings.append(
            range_proposal("given", name, "10", message, first - 1, last - 1, _BY_THE_USER)
        )
    for finding in findings:
        finding.verdict = "Y"
    return findings


def put_right(survey: Survey, findings: list[Finding]) -> Survey:
    """The survey as it will be listed once the well-founded ones of these findings are applied."""
    wraps, twt_before = [], survey["twt"]
    for finding in sorted(findings, key=lambda finding: finding.code):  # scale before offset
        name = finding.field
        if finding.needs_person and finding.check in ("departure", "jump"):
            survey = survey.with_step_in(name)
        if not finding.sound or finding.kind != "E":
            continue
        if repair := finding.repair:
            eotvos = survey["eot"] if repair.eot else survey.eotvos if repair.ceot else None
            values = repair.applied(survey[name], survey.good_time, eotvos)
            survey = survey.with_column(name, values)
        elif finding.records.size:
            values = survey[name].copy()
            values[finding.records] = np.nan
            survey = survey.with_column(name, values)
        elif finding.answer and finding.code == "02":
            survey = survey.with_column(name, survey[name] * float(finding.answer))
        elif finding.answer and finding.code == "03":
            survey = survey.with_column(name, survey[name] + float(finding.answer))
        elif finding.answer and finding.code == "13":
            wraps.append(float(finding.answer))
    for period in wraps:
        twt = unwrap(survey["twt"], period)
        # Carter's correction is small beside anything that the later checks look for.
        depth = np.where(np.isnan(twt), np.nan, survey["depth"] + 750 * (twt - twt_before))
        survey = survey.with_column("twt", twt).with_column("depth", depth)
    return survey
