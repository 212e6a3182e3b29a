"""The tests that an edit must pass. Each returns why it fails, for a person, or nothing."""

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.texture import jaggedness, roughness
from mgd77kit.sniffer.review import faults, numbers
from mgd77kit.sniffer.review.faults import Fault
from mgd77kit.sniffer.review.states import jump_at
from mgd77kit.sniffer.review.trial import Testimony, Trial

_CLOSED = 3.0  # standard deviations within which a repair must close the step at each end
_BESIDE = 50  # values on each side that show how rough sound data are there
_NOISE_LIKE, _RAGGED = 1.6, 0.3  # bends over steps, and by how much that may exceed the usual
_MOSTLY = 0.9  # share of a run's values that repeat, in a stuck instrument


def measured(trial: Trial) -> Fault:
    """Return the run's fault. The size of a tare is taken from the steps at its own ends."""
    fault = trial.run.fault
    assert fault is not None
    if not fault.sigma or not (trial.before.size or trial.after.size):  # a whole column has no ends
        return fault
    left, sigmas = _left_at_the_ends(trial)
    error, weight = np.average(left, weights=sigmas**-2.0, returned=True)
    return faults.tare(float(error) - fault.offset, float(weight**-0.5), trial.series.nature)


def _left_at_the_ends(trial: Trial) -> np.ndarray:
    """Return by how much each end finds the repaired values too large, and how sure it is."""
    account, found = trial.account, []
    values = np.interp(np.arange(len(account.mended)), trial.kept, account.mended[trial.kept])
    for outer in trial.before:
        found.append(jump_at(account.steps, values, outer, trial.inside[0]))
    for outer in trial.after:
        jump, sigma = jump_at(account.steps, values, trial.inside[-1], outer)
        found.append((-jump, sigma))
    return np.array(found).T


def why_not_repaired(trial: Trial, fault: Fault, witnesses: list[Testimony]) -> str:
    """Return why a repair could be inventing values, or nothing if it passes every test."""
    if unlike := why_not_data(trial, fault):
        return unlike
    # A meter's filter smears a tare beyond the junk that it makes, so a step across junk is short.
    across = np.r_[trial.inside[0] - trial.before, trial.after - trial.inside[-1]].min() - 1
    if fault.sigma > trial.series.nature.exact or (fault.sigma and across > numbers.WIDEST_SPIKE):
        return "the size of the fault is not known well enough to undo it"
    left, sigmas = _left_at_the_ends(trial)
    slack = numbers.FAULT_SLACK * np.abs(trial.change).max()
    if (np.abs(left) > _CLOSED * np.hypot(sigmas, slack)).any():
        return "a repair would leave a step at one end"
    # A grid errs alike in many cells, so it must prefer this fault to another by a share.
    confirmed = sum(each.saved for each in witnesses)
    lead = numbers.MARGIN_TO_ACT + numbers.SHARE_OVER_RIVAL * confirmed
    if trial.account.lead(trial.run) < lead or trial.unproven().mean() > 1 / 2:
        return "another repair would fit nearly as well"
    if sum(each.saved for each in trial.edges()) < numbers.STEPS_FOR_REPAIR:
        return "the steps at its ends are too faint to prove a repair"
    if confirmed < numbers.WITNESS_FOR_REPAIR:
        return "nothing but the steps would confirm a repair"
    return ""


def why_not_data(trial: Trial, fault: Fault) -> str:
    """Return how the repaired values would differ from sound ones, or nothing if they pass."""
    series, run = trial.series, trial.run
    is_short_leg = fault.factor != 1 and trial.km < numbers.SHORTEST_LEG
    if len(trial.inside) < numbers.SHORTEST_REPAIR or is_short_leg:
        return "they are too few to prove a repair"
    steps = [each.saved for each in trial.edges()]
    if sum(steps) < numbers.NEW_FEATURE or min(steps) < -numbers.DISSENT / 2:
        return "no step shows where the fault would begin"
    if any(each.saved < -numbers.DISSENT / 2 for each in trial.levels()):
        return "other data would fit a repair worse"
    first, end = np.searchsorted(trial.kept, [run.start, run.end])
    sides = trial.kept[max(first - _BESIDE, 0) : first], trial.kept[end : end + _BESIDE]
    beside = max(roughness(trial.account.mended[side]) for side in sides)
    ends = trial.edited[:_BESIDE], trial.edited[-_BESIDE:]
    if min(map(roughness, ends)) > numbers.ROUGHER * max(beside, series.nature.quietest):
        return "repaired, they would be far rougher than their neighbours"
    usual = max(jaggedness(trial.account.mended[side]) for side in sides)
    if abs(fault.factor) < 1 and jaggedness(trial.edited) > max(_NOISE_LIKE, usual + _RAGGED):
        return "they are noise at any scale"
    logged = [median(np.diff(series.rows[x])) for x in (trial.inside, *sides) if len(x) > 1]
    is_failing = logged[0] > numbers.ROUGHER * max(logged[1:], default=np.inf)
    if is_failing or np.mean(np.diff(trial.recorded) == 0) > _MOSTLY:
        return "the instrument was stuck or failing"
    return ""


def why_not_removed(
    trial: Trial, edges: list[Testimony], witnesses: list[Testimony], inner: float
) -> str:
    """Return why a removal could be deleting something real, or nothing if it passes."""
    series, run = trial.series, trial.run
    if run.size > numbers.MOST_REMOVED * len(series):
        return "too much would be lost to decide unattended"
    but_the_grid = inner + sum(x.saved for x in edges + witnesses if x.witness != series.yardstick)
    # It is another matter if one fault explains both a step and the misfit to the grid.
    needed = trial.account.rarity.of_run(run.size, run.at_gap, run.in_turn)
    if run.fault and sum(each.saved for each in witnesses) > numbers.STEPS_FOR_REPAIR:
        needed = np.array(numbers.NEW_FEATURE)
    if but_the_grid < needed:
        lacking = f"be missing from {series.yardstick}" if series.covered.size else "look like this"
        return f"a real feature can {lacking}"
    has_soft_end = any(each.saved < numbers.NEW_FEATURE and not each.is_gap for each in edges)
    if has_soft_end and inner < numbers.MARGIN_TO_ACT and trial.km > 2 * series.cell:
        return "nothing sharp shows where the fault ends"
    # The largest step suggests the removal, and cannot tell which of its sides is the wrong one.
    steps = sorted(each.saved for each in edges)
    others = sum(steps[:-1]) + inner + sum(each.saved for each in witnesses)
    if run.size >= numbers.SHORTEST_REPAIR and others < numbers.MARGIN_TO_ACT:
        return "nothing tells which side of the step is the wrong one"
    return ""
