"""What to do about each run of the best account: repair it, remove it, ask, or leave it.

A wide margin acts and a narrow one asks. An edit must also pass its trial: data that did not
suggest it must agree better afterwards, and a repair needs more proof than a removal.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.runs import runs
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.review import faults, numbers
from mgd77kit.sniffer.review.account import Account, Run
from mgd77kit.sniffer.review.faults import Fault
from mgd77kit.sniffer.review.model import Model, Rarity
from mgd77kit.sniffer.review.states import jump_at
from mgd77kit.sniffer.review.trial import Testimony, Trial

Action = Literal["repair", "remove", "ask"]
_ROUNDS = 5  # searches for the best account, at the most
_DISSENT = 2.0  # the cost by which a witness must prefer the recorded values, to stop an edit
_CLOSED = 3.5  # standard deviations within which a repair must close the step at each end
_BESIDE = 50  # values on each side that show how rough sound data are there
# A burst has this many lulls, of at most so many values, and at least this share of it is junk.
_LULLS_IN_A_BURST, _LONGEST_LULL, _JUNK_IN_A_BURST = 3, 25, 0.25
_NOISE_LIKE = 1.6  # bends over steps; a random walk has 1.41
_MOSTLY = 0.9  # share of a run's values


@dataclass(frozen=True)
class Ruling:
    run: Run
    action: Action
    fault: Fault | None  # what would be undone; None where the values would be removed
    reason: str
    margin: float
    change: np.ndarray  # to the line across them, or by the repair, for each value
    testimonies: list[Testimony]
    unproven: np.ndarray  # a mask of the values of a repaired run that are removed instead
    is_wild: bool  # whether the steps within it speak against it more than its edges do


def reviewed(series: Series) -> tuple[Account, list[Ruling]]:
    """Return the best account, and a ruling on each run that is probably wrong enough to matter.

    The account is sought again without any repair whose values would not pass as data, and with
    junk as common as it has proved to be in this column.
    """
    model, rarity, disproved = Model(series), Rarity(), list[Run]()
    for _ in range(_ROUNDS):
        account = Account(model, rarity, disproved)
        trials = [Trial(account, run) for run in account.runs()]
        rulings = [ruling for trial in trials if (ruling := _rule(trial))]
        failed = [x.run for x in trials if x.run.fault and _is_unlike_data(x, _measured(x))]
        if not failed and (rarity != Rarity() or _as_found(model, rulings) == rarity):
            break
        disproved += failed
        rarity = rarity if failed else _as_found(model, rulings)
    return account, rulings + _lulls(rulings)


def _lulls(rulings: list[Ruling]) -> list[Ruling]:
    """Return the removal of the calm values within a burst, which an upset instrument gave too."""
    removals = sorted((x for x in rulings if x.action == "remove"), key=lambda x: x.run.start)
    start, end = np.array([(x.run.start, x.run.end) for x in removals]).reshape(-1, 2).T
    found = []
    for first, last in runs(start[1:] - end[:-1] <= _LONGEST_LULL):
        junk = (end - start)[first : last + 1].sum() / (end[last] - start[first])
        if last - first >= _LULLS_IN_A_BURST and junk >= _JUNK_IN_A_BURST:
            for k in (k for k in range(first, last) if end[k] < start[k + 1]):
                run = Run(end[k], start[k + 1], None, removals[k].margin)
                reason, none = "it lies between the wild values of one burst", np.zeros(run.size)
                found.append(Ruling(run, "remove", None, reason, run.margin, none, [], none > 0, True))
    return found


def _as_found(model: Model, rulings: list[Ruling]) -> Rarity:
    """Return how rare junk is in a column. One run is not counted, lest it vouch for itself."""
    removed = [ruling.run for ruling in rulings if ruling.action == "remove"]
    spikes = sum(run.size <= numbers.WIDEST_SPIKE for run in removed)
    counts = np.array([spikes, len(removed) - spikes, sum(run.in_turn for run in removed)]) - 1
    chances = np.array([len(model.series), len(model.series), max(len(model.pieces.turns), 1)])
    found = np.minimum(np.log(chances / np.maximum(counts, 1)), Rarity()) - numbers.KNOWN_SIZE
    return Rarity(*np.where(counts > 0, np.maximum(found, 0), Rarity()).tolist())


def _rule(trial: Trial) -> Ruling | None:
    run, series = trial.run, trial.series
    size = float((trial.height / series.least[trial.inside]).max())
    if size < 1 or not (trial.before.size or trial.after.size):
        return None
    edges, levels, character = trial.edges(), trial.levels(), trial.character()
    aboard = [each for each in (trial.other_instrument(), trial.retraced()) if each]
    margin = run.margin + sum(each.saved for each in (*aboard, trial.shape()) if each)
    witnesses = levels + aboard
    is_wild = character > max(numbers.MARGIN_TO_ACT, *(each.saved for each in edges))

    def ruling(action: Action, reason: str, fault: Fault | None = None) -> Ruling | None:
        if action == "ask" and (margin < numbers.MARGIN_TO_ASK or size < numbers.WORTH_ASKING):
            return None
        unproven = trial.unproven() if action == "repair" else np.zeros(run.size, bool)
        said = edges + witnesses
        return Ruling(run, action, fault, reason, margin, trial.change, said, unproven, is_wild)

    fault = _measured(trial) if run.fault else None
    unfit = _why_not_repaired(trial, fault, witnesses) if fault else ""
    offered = None if unfit and fault and _is_unlike_data(trial, fault) else fault
    if dissent := [each.witness for each in aboard if each.saved < -_DISSENT]:
        return ruling("ask", f"{dissent[0]} would fit them worse afterwards", offered)
    if margin < numbers.MARGIN_TO_ACT:
        return ruling("ask", "real data would explain them nearly as well", offered)
    if fault and not unfit:
        return ruling("repair", "the repair closes the steps, and other data confirm it", fault)
    if doubt := _why_not_removed(trial, edges, witnesses, character):
        return ruling("ask", doubt, offered)
    return ruling("remove", f"no real field does that, and {unfit or 'no one repair fits'}")


def _measured(trial: Trial) -> Fault:
    """Return the run's fault. The size of a tare is taken from the steps at its own ends."""
    fault, account = trial.run.fault, trial.account
    assert fault is not None
    if not fault.sigma:
        return fault
    left, sigmas = _left_at_the_ends(trial)
    weights = sigmas**-2.0
    error = float(weights @ left / weights.sum()) - fault.offset
    return faults.tare(error, float(weights.sum() ** -0.5), account.series.nature)


def _left_at_the_ends(trial: Trial) -> tuple[np.ndarray, np.ndarray]:
    """Return by how much each end finds the repaired values too large, and how sure it is."""
    account, found = trial.account, []
    values = np.interp(np.arange(len(account.mended)), trial.kept, account.mended[trial.kept])
    for outer in trial.before:
        found.append(jump_at(account.steps, values, outer, trial.inside[0]))
    for outer in trial.after:
        jump, sigma = jump_at(account.steps, values, trial.inside[-1], outer)
        found.append((-jump, sigma))
    left, sigmas = np.array(found).T
    return left, sigmas


def _why_not_repaired(trial: Trial, fault: Fault, witnesses: list[Testimony]) -> str:
    """Return why a repair could be inventing values, or nothing if it passes every test."""
    series = trial.series
    if unlike := _is_unlike_data(trial, fault):
        return unlike
    if fault.sigma > series.nature.exact:
        return "the size of the fault is not known well enough to undo it"
    if trial.unproven().mean() > 1 / 2:
        return "another repair would fit nearly as well"
    if sum(each.saved for each in trial.edges()) < numbers.STEPS_FOR_REPAIR:
        return "the steps at its ends are too faint to prove a repair"
    if sum(each.saved for each in witnesses) < numbers.WITNESS_FOR_REPAIR:
        return "nothing but the steps would confirm a repair"
    return ""


def _is_unlike_data(trial: Trial, fault: Fault) -> str:
    """Return how the repaired values would differ from sound ones, or nothing if they pass."""
    series, run = trial.series, trial.run
    if len(trial.inside) < numbers.SHORTEST_REPAIR or (
        fault.factor != 1 and trial.km < numbers.SHORTEST_LEG
    ):
        return "they are too few to prove a repair"
    steps = [each.saved for each in trial.edges()]
    if sum(steps) < numbers.NEW_FEATURE or min(steps) < -_DISSENT / 2:
        return "no step shows where the fault would begin"
    if any(each.saved < -_DISSENT / 2 for each in trial.levels()):
        return "other data would fit a repair worse"
    left, sigmas = _left_at_the_ends(trial)
    slack = numbers.FAULT_SLACK * np.abs(trial.change).max()
    assert run.fault is not None
    left = left + fault.offset - run.fault.offset
    if (np.abs(left) > _CLOSED * np.hypot(sigmas, slack) + series.least[run.start] / 2).all():
        return "a repair would leave the steps at its ends"
    first, end = np.searchsorted(trial.kept, [run.start, run.end])
    sides = trial.kept[max(first - _BESIDE, 0) : first], trial.kept[end : end + _BESIDE]
    mended = trial.account.mended
    beside = max(_roughness(mended[side]) for side in sides)
    ends = trial.edited[:_BESIDE], trial.edited[-_BESIDE:]
    if min(map(_roughness, ends)) > numbers.ROUGHER * max(beside, series.nature.quietest):
        return "repaired, they would be far rougher than their neighbours"
    if _jaggedness(trial.edited) > max(_NOISE_LIKE, *(1.25 * _jaggedness(mended[x]) for x in sides)):
        return "they are noise at any scale"
    logged = [median(np.diff(series.rows[each])) for each in (trial.inside, *sides) if len(each) > 1]
    is_failing = logged[0] > numbers.ROUGHER * max(logged[1:], default=np.inf)
    if is_failing or np.mean(np.diff(trial.recorded) == 0) > _MOSTLY:
        return "the instrument was stuck or failing"
    return ""


def _roughness(values: np.ndarray) -> float:
    """Return by how much a step typically differs from the one before; 0 if too few tell."""
    return median(np.abs(np.diff(values, 2))) if len(values) > 3 else 0.0


def _jaggedness(values: np.ndarray) -> float:
    """Return the mean bend over the mean step: 1.73 for white noise, and less for a smooth field."""
    steps = np.diff(values)
    return float(np.abs(np.diff(steps)).mean() / np.abs(steps).mean()) if steps[1:].any() else 0.0


def _why_not_removed(
    trial: Trial, edges: list[Testimony], witnesses: list[Testimony], inner: float
) -> str:
    """Return why a removal could be deleting something real, or nothing if it passes."""
    series, run = trial.series, trial.run
    if run.size > numbers.MOST_REMOVED * len(series):
        return "too much would be lost to decide unattended"
    but_the_grid = inner + sum(x.saved for x in edges + witnesses if x.witness != series.yardstick)
    # It is another matter if one fault explains both a step and the misfit to the grid.
    needed = trial.account.rarity.of_run(run.size, run.at_gap, run.in_turn)
    if run.fault and sum(each.saved for each in witnesses) > 2 * numbers.MARGIN_TO_ACT:
        needed = np.array(numbers.NEW_FEATURE)
    if but_the_grid < needed:
        return f"a real feature can be missing from {series.yardstick}"
    has_soft_end = min(each.saved for each in edges) < numbers.NEW_FEATURE and not run.at_gap
    if has_soft_end and inner < numbers.MARGIN_TO_ACT and trial.km > 2 * series.cell:
        return "nothing sharp shows where the fault ends"
    # The largest step suggests the removal, and cannot tell which of its sides is the wrong one.
    steps = sorted(each.saved for each in edges)
    others = sum(steps[:-1]) + inner + sum(each.saved for each in witnesses)
    if run.size >= numbers.SHORTEST_REPAIR and others < numbers.MARGIN_TO_ACT:
        return "nothing tells which side of the step is the wrong one"
    return ""
