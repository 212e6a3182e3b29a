"""Rulings as findings: the lines that a person reads, with the repairs in each column's unit."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.model.repairs import Repair
from mgd77kit.sniffer.checks.twins import shared_fault
from mgd77kit.sniffer.evidence import twins
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.finding import Finding, range_proposal, value_findings
from mgd77kit.sniffer.review import numbers
from mgd77kit.sniffer.review.account import Account
from mgd77kit.sniffer.review.faults import Fault
from mgd77kit.sniffer.review.rulings import Ruling
from mgd77kit.sniffer.survey import Survey

_LONGEST_SWING = 40  # values
_FAULT_OF = {"depth": "Lost bottom", "faa": "Gravimeter tare", "mag": "Dropout"}
# Short runs of junk are named for their shape, and those of one shape make one finding.
_SHAPES = {
    "spike": "spike",
    "gap-end": "astray beside a gap",
    "turn": "disturbed in a turn",
    "swing": "swings after a jolt",
    "noise": "in a burst of noise",
}
_FEWEST_FOR_SPEED, _LEAST_RANGE = 25, 0.5  # soundings, and s between them, that show sound speed


def findings_of(account: Account, rulings: list[Ruling]) -> list[Finding]:
    """Return a finding for each stretch, and one for all the spikes, all the bursts, and so on."""
    findings, alike = [], defaultdict(list)
    for ruling in rulings:
        if shape := _shape(account.series, ruling):
            alike[shape, ruling.action].append(ruling)
        else:
            findings += _of_stretch(account, ruling)
    return findings + [_of_shape(account.series, shape, x) for (shape, _), x in alike.items()]


def _shape(series: Series, ruling: Ruling) -> str:
    """Return a key of `_SHAPES`, or nothing for a stretch that has a level of its own."""
    run, is_gravity = ruling.run, series.family == "faa"
    if ruling.fault:
        return ""
    if not ruling.testimonies:  # a lull
        return "noise"
    if run.size <= numbers.WIDEST_SPIKE:
        return "gap-end" if run.at_gap and ruling.action == "remove" else "spike"
    if is_gravity and run.size <= _LONGEST_SWING:
        return "turn" if run.in_turn else "swing"
    return "noise" if ruling.is_wild else ""


def _of_shape(series: Series, shape: str, rulings: list[Ruling]) -> Finding:
    survey, name = series.survey, series.name
    height = np.full(survey.size, np.nan)
    for ruling in rulings:
        rows = series.rows[ruling.run.at]
        height[rows] = -ruling.change if len(ruling.change) == len(rows) else -median(ruling.change)
    largest = max(rulings, key=lambda ruling: np.abs(ruling.change).max())
    check, what = shape, _SHAPES[shape]
    if largest.action == "ask" and shape == "spike":
        check, what = "peak", "has a lone peak"
    (finding,) = value_findings(survey, check, name, np.isfinite(height), what, largest.reason)
    finding.evidence = {"size": float(np.nanmean(np.abs(height)))}
    metres = twins.METRES_PER_SECOND if name == "twt" else 1
    finding.values = np.round(height[finding.records], 1) / metres
    return finding.referred(largest.reason) if largest.action == "ask" else finding


def _of_stretch(account: Account, ruling: Ruling) -> list[Finding]:
    series, run, fault = account.series, ruling.run, ruling.fault
    name, units, said = series.name, series.nature.units, ruling.testimonies
    first, last = series.rows[[run.start, run.end - 1]].tolist()
    edges = [each for each in said if each.witness.startswith("the step")]
    jump = max(abs(each.error) for each in edges)
    grid = next((each for each in said if each.witness == series.yardstick), None)
    km = float(series.km[run.end - 1] - series.km[run.start])
    check, code = "departure", "08" if grid and series.has_grid and not fault else "10"
    if fault:
        message = f"Values are {fault.words}"
    elif grid and max(each.saved for each in edges) < numbers.NEW_FEATURE:
        check, code = "off-grid", "10"
        message = f"Extended offset from {grid.witness}, {grid.error:+.0f} {units} over {km:.0f} km"
    else:
        message = f"{_FAULT_OF[series.family]}: a jump of {jump:.4g} {units}"
    words = [
        f"{each.witness} {each.error:+.0f} +-{max(each.sigma, 1):.0f} {units}"
        if np.isfinite(each.error)
        else f"{each.witness} {'against' if each.saved > 0 else 'for'} the recorded values"
        for each in said
        if np.isfinite(each.error) or abs(each.saved) > 1
    ]
    message += f"; witnesses: {', '.join(words)}"
    finding = range_proposal(check, name, code, message, first, last, ruling.reason)
    finding.evidence = {
        "jump": float(jump),
        "km": km,
        "size": float(np.abs(ruling.change).mean()),
        "margin": ruling.margin,
        "log_odds": ruling.margin,  # the same, by its released name
        "witnesses": [
            {"witness": each.witness, "error": float(each.error), "sigma": float(each.sigma)}
            for each in said
            if np.isfinite(each.error)
        ],
    }
    of_twin = []
    if fault:
        finding.set_repair(_repair(series, fault, name, first, last))
        of_twin = _repair_of_twin(series, ruling, fault, first, last)
    if ruling.action == "ask":
        # The twin's line is there to be accepted with it, and is no second question.
        with_it = [replace(each, sound=False, verdict="N") for each in of_twin]
        return [finding.referred(ruling.reason), *with_it]
    unsure = np.zeros(series.survey.size, bool)
    unsure[series.rows[run.at]] = ruling.unproven
    what, reason = "within a repaired stretch", "the repair may not hold for it"
    return [finding, *of_twin, *value_findings(series.survey, check, name, unsure, what, reason)]


def _repair(series: Series, fault: Fault, name: str, first: int, last: int) -> Repair:
    """Return the undoing of a fault as arithmetic on the column `name`, in its own unit."""
    repair = Repair(name, first, last, fault.factor, fault.offset)
    if name == "twt":
        return replace(repair, offset=fault.offset / twins.METRES_PER_SECOND)
    if name == "depth" and fault.offset and fault.factor == 1:
        return replace(repair, offset=_metres_for(series.survey, first, last, fault.offset))
    if fault.eotvos and series.eotvos_column == "eot":
        return replace(repair, eot=fault.eotvos)
    return replace(repair, ceot=fault.eotvos)


def _metres_for(survey: Survey, first: int, last: int, nominal: float) -> float:
    """Return the depth that whole seconds make at this cruise's own speed of sound."""
    twt, depth = survey["twt"], survey["depth"]
    now = median(twt[first : last + 1][np.isfinite(twt[first : last + 1])])
    then = now + nominal / twins.METRES_PER_SECOND
    usable = (twt > min(now, then) - _LEAST_RANGE) & (twt < max(now, then) + _LEAST_RANGE)
    usable &= np.abs(depth / twins.METRES_PER_SECOND - twt) < 4 * numbers.SOUND_SPEED_SHARE * twt
    if usable.sum() < _FEWEST_FOR_SPEED or np.ptp(twt[usable]) < _LEAST_RANGE:
        return nominal
    speed = np.polyfit(twt[usable], depth[usable], 1)[0]
    return float(np.rint(nominal * speed / twins.METRES_PER_SECOND))


def _repair_of_twin(
    series: Series, ruling: Ruling, fault: Fault, first: int, last: int
) -> list[Finding]:
    """Return the same repair for a twin that has the same fault, or its removal if none fits."""
    survey, at = series.survey, ruling.run.at
    twin = twins.twin_of(survey, series.name)
    if twin is None:
        return []
    apart = twins.disagreement(survey, series.name, twin, series.rows[at])
    known = np.isfinite(apart)
    change = (series.without(fault, at) - series.values[at])[known]
    if not known.any() or np.abs(apart[known] + change).mean() < np.abs(apart[known]).mean():
        return []
    if twin == "gobs" and fault.eotvos:  # observed gravity may rightly lack the correction
        return []
    finding = shared_fault(series.name, twin, first, last, f"it follows {series.name} there")
    if fault.factor == 1 or twin in ("twt", "depth", "mag", "faa"):
        finding.set_repair(_repair(series, fault, twin, first, last))
    return [finding]
