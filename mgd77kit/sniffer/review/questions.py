"""Making each question worth a person's time: asked once, with its two answers and its rank."""

from dataclasses import replace

import numpy as np

from mgd77kit.sniffer.evidence.twins import FAMILY
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.review.numbers import LEAST_SHARE_OF_DEPTH, NATURES, WORTH_ASKING
from mgd77kit.sniffer.survey import Survey

# The account in which there is a fault, and its rival: by the check, or else by the field.
_OF_FIXES = "the fixes are wrong", "the ship sailed so"
_RIVALS = {
    "grid-problem": ("the cruise is wrong", "the grid is"),
    "crossing": ("one pass is wrong", "the passes were further apart than their fixes say"),
    "drawn-track": _OF_FIXES,
    "time": ("the stamps are wrong", "they are right"),
    **dict.fromkeys(("nav", "lat", "lon"), _OF_FIXES),
}
_LONGEST_STEP = 10.0  # km of track that one record stands for, at the most


def sharpened(survey: Survey, findings: list[Finding]) -> list[Finding]:
    """Return the findings with each question ranked, less those that another one covers."""
    asked = [each for each in findings if each.needs_person and each.records.size]
    gone = [each for each in findings if each.removes]
    return [
        _with_answers(survey, finding) if finding.needs_person else finding
        for finding in findings
        if not (finding in asked and any(_covers(x, finding) for x in asked + gone))
    ]


def _covers(other: Finding, question: Finding) -> bool:
    """Whether a question is about values that go anyway, or only repeats a wider or twin one."""
    family = FAMILY.get(question.field)
    if other is question or not family or FAMILY.get(other.field) != family:
        return False
    share = np.isin(question.records, other.records).mean()
    if other.field != question.field:
        return bool(other.needs_person and other.field == family and share >= 0.5)
    is_whole_stretch = other.check in ("drawn-track", "lag")
    return bool(share == 1 and (other.removes or (is_whole_stretch and question.check != "lag")))


def _with_answers(survey: Survey, finding: Finding) -> Finding:
    """The rank is the km of track in question, times its error over the least worth an edit."""
    name, family = finding.field, FAMILY.get(finding.field)
    rows = finding.records if finding.records.size else np.arange(survey.size)
    if family:
        rows = rows[np.isfinite(survey[name][rows])]
    km = np.diff(np.fmax.accumulate(np.nan_to_num(survey.good_distance)), prepend=0)
    size = finding.evidence.get("size", finding.evidence.get("offset"))
    times, by = WORTH_ASKING, ""
    if family and isinstance(size, float):
        nature = NATURES[family]
        depth = np.nan_to_num(survey["depth"][rows]).mean() if rows.size else 0
        times = abs(size) / max(nature.least, LEAST_SHARE_OF_DEPTH * depth * (family == "depth"))
        by = f" by about {abs(size):.0f} {nature.units}"
    values = f"{len(rows)} {'value' if family else 'record'}{'s' * (len(rows) != 1)}"
    if finding.repair or (finding.answer and not finding.records.size):
        effect = f"{values} should be repaired{by}"
    else:
        effect = f"{values} should be removed" if finding.records.size else f"that touches {values}"
    is_real = f"the {name} is real"
    wrong, right = _RIVALS.get(finding.check) or _RIVALS.get(name, ("it is a fault", is_real))
    return replace(
        finding,
        accounts=(f"{wrong}, and {effect}", f"{right}, and nothing changes"),
        rank=int(np.ceil(times * np.minimum(km[rows], _LONGEST_STEP).sum())),
    )
