"""Stretches with a level or a scale of their own: tares, miscounted sweeps, units, lost bottom."""

from dataclasses import replace

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.model.repairs import Repair
from mgd77kit.sniffer.checks.noise import noisy_values
from mgd77kit.sniffer.checks.twins import check_twins, shared_fault
from mgd77kit.sniffer.evidence import twins
from mgd77kit.sniffer.evidence.cuts import Cut, find_cuts
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.evidence.witnesses import Witnesses
from mgd77kit.sniffer.finding import Finding, range_proposal, referral, value_findings
from mgd77kit.sniffer.review.given import put_right
from mgd77kit.sniffer.review.judge import Ruling
from mgd77kit.sniffer.review.search import rulings_on
from mgd77kit.sniffer.survey import Survey

_ORDER = ("faa", "gobs", "depth", "twt", "mag", "mtf1", "mtf2")  # gravity is a witness of depth
_FEWEST = 25  # values that show a field's character
_PASSES = 4  # one fault may lie within another
_STARK = 8.0  # standard deviations of a jump that is worth a person's time with nothing to end it
_STARK_SIZE = {"faa": 25.0, "mag": 300.0, "depth": 1000.0}
_FAULT_OF = {"depth": "Lost bottom", "faa": "Gravimeter tare", "mag": "Dropout"}


def check_stretches(survey: Survey) -> list[Finding]:
    """Return repairs, removals and questions for the stretches of every field."""
    findings: list[Finding] = []
    for name in filter(survey.has, _ORDER):
        if _repeats_its_twin(survey, name):
            continue
        for _ in range(_PASSES):
            series = Series(survey, name)
            cuts = find_cuts(series) if len(series) >= _FEWEST else []
            rulings = rulings_on(Witnesses(series), cuts)
            edits = [each for each in rulings if each.action != "ask"]
            found = [x for ruling in edits or rulings for x in _findings(series, ruling)]
            findings += found
            survey = put_right(survey, found + check_twins(survey, found))
            if not edits:
                findings += _lone_jumps(series, cuts, rulings)
                break
    return findings


def check_scaled_legs(survey: Survey) -> list[Finding]:
    """Return repairs for legs of anomalies so much too large that they would pass for noise."""
    findings: list[Finding] = []
    for name in (name for name in ("faa", "mag") if noisy_values(survey, name).sum() >= _FEWEST):
        series = Series(survey, name)
        for ruling in rulings_on(Witnesses(series), find_cuts(series)):
            if ruling.action == "repair" and ruling.explanation.factor != 1:
                findings += _findings(series, ruling)
    return findings


def _repeats_its_twin(survey: Survey, name: str) -> bool:
    """Whether a column only follows one that has been judged, and has had its verdicts."""
    twin = twins.twin_of(survey, name)
    if twin is None or name == twins.FAMILY[name]:
        return False
    series = Series(survey, name)
    difference = series.values - survey[twin][series.rows]
    alone = np.isnan(difference)
    steps = np.abs(np.diff(difference[~alone]))
    least = series.least_error(series.values[~alone][1:])
    return alone.sum() < _FEWEST and not (steps > least).any()


def _findings(series: Series, ruling: Ruling) -> list[Finding]:
    survey, name, stretch = series.survey, series.name, ruling.stretch
    first, last = series.rows[[stretch.start, stretch.end - 1]].tolist()
    best = ruling.explanation
    is_repair = ruling.action == "repair" or (ruling.action == "ask" and np.isfinite(best.sigma))
    if is_repair:
        message = f"Values are {best.words}"
    else:
        message = (
            f"{_FAULT_OF[series.family]}: a jump of {abs(ruling.error):.4g} {series.nature.units}"
        )
    said = [f"{each} {series.nature.units}" for each in ruling.testimonies.values()]
    if best.factor != 1:
        said += [f"{each.witness} {each.value:.2g}" for each in ruling.ratios]
    if ruling.pull and np.isfinite(ruling.pull.seen):
        said.append(str(ruling.pull))
    code = "08" if not is_repair and series.has_grid and "level" in ruling.testimonies else "10"
    finding = range_proposal(
        "departure",
        name,
        code,
        f"{message}; witnesses: {', '.join(said)}",
        first,
        last,
        ruling.reason,
    )
    finding.evidence = {
        "jump": max((abs(cut.jump) for cut in stretch.cuts), default=0.0),
        "km": float(series.km[stretch.end - 1] - series.km[stretch.start]),
        "log_odds": ruling.gain,
        "witnesses": [
            {"witness": each.witness, "error": each.error, "sigma": each.sigma}
            for each in ruling.testimonies.values()
        ],
    }
    if is_repair:
        finding.set_repair(_repair(series, ruling, name, first, last))
    of_twin = _repair_of_twin(series, ruling, first, last) if is_repair else []
    if ruling.action == "ask":
        # The twin's line is there to be accepted with it, and is no second question.
        return [
            finding.referred(ruling.reason),
            *(replace(x, sound=False, verdict="N") for x in of_twin),
        ]
    within_jumps = np.zeros(survey.size, bool)
    for cut in stretch.cuts:
        within_jumps[series.rows[cut.left + 1 : cut.right]] = True
    reason = "it lies part of the way up the jump"
    ramp = value_findings(survey, "departure", name, within_jumps, "within a jump", reason)
    return [finding, *of_twin, *ramp]


def _repair(series: Series, ruling: Ruling, name: str, first: int, last: int) -> Repair:
    """Return the explanation as arithmetic on the column `name`, in its own unit."""
    best = ruling.explanation
    repair = Repair(name, first, last, best.factor, best.offset)
    if name == "twt":
        return replace(repair, offset=best.offset / twins.METRES_PER_SECOND)
    if name == "depth" and best.offset:
        return replace(repair, offset=_metres_for(series.survey, first, last, best.offset))
    if best.eotvos and series.eotvos_column == "eot":
        return replace(repair, eot=best.eotvos)
    return replace(repair, ceot=best.eotvos)


def _metres_for(survey: Survey, first: int, last: int, nominal: float) -> float:
    """Return the depth that whole seconds make at this cruise's own speed of sound."""
    twt = survey["twt"][first : last + 1]
    now = median(twt[np.isfinite(twt)])
    then = now + nominal / twins.METRES_PER_SECOND
    usable = (survey["twt"] > min(now, then) - 0.5) & (survey["twt"] < max(now, then) + 0.5)
    usable &= (
        np.abs(survey["depth"] / twins.METRES_PER_SECOND - survey["twt"]) < 0.06 * survey["twt"]
    )
    if usable.sum() < _FEWEST or np.ptp(survey["twt"][usable]) < 0.5:
        return nominal
    speed = np.polyfit(survey["twt"][usable], survey["depth"][usable], 1)[0]
    return float(np.rint(nominal * speed / twins.METRES_PER_SECOND))


def _repair_of_twin(series: Series, ruling: Ruling, first: int, last: int) -> list[Finding]:
    """Return the same repair for a twin that has the same fault, or its removal if none fits."""
    survey, best = series.survey, ruling.explanation
    twin = twins.twin_of(survey, series.name)
    if twin is None:
        return []
    at = np.arange(ruling.stretch.start, ruling.stretch.end)
    apart = twins.disagreement(survey, series.name, twin, series.rows[at])
    known = np.isfinite(apart)
    change = best.changes(series, at)[known]
    if not known.any() or np.abs(apart[known] + change).mean() < np.abs(apart[known]).mean():
        return []
    if twin == "gobs" and best.eotvos:  # observed gravity may rightly lack the correction
        return []
    finding = shared_fault(series.name, twin, first, last, f"it follows {series.name} there")
    if best.factor == 1 or twin in ("twt", "depth", "mag", "faa"):
        finding.set_repair(_repair(series, ruling, twin, first, last))
    return [finding]


def _lone_jumps(series: Series, cuts: list[Cut], rulings: list[Ruling]) -> list[Finding]:
    """Return a question about the stark jumps that no stretch accounts for."""
    explained = {cut for ruling in rulings for cut in ruling.stretch.cuts}
    stark = [
        cut
        for cut in cuts
        if cut not in explained
        and cut.clarity > _STARK
        and abs(cut.jump) > _STARK_SIZE[series.family]
    ]
    if not stark:
        return []
    largest = max(stark, key=lambda cut: abs(cut.jump))
    units = series.nature.units
    message = (
        f"{series.name} jumps by up to {abs(largest.jump):.0f} {units} where "
        f"{largest.sigma:.0f} {units} is usual"
    )
    records = series.rows[np.unique([(cut.left, cut.right) for cut in stark])]
    return [
        referral(
            "jump", series.name, message, "no witness shows what is wrong, or how far", records
        )
    ]
