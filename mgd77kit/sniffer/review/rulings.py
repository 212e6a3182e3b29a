"""What to do about each run of the best account: repair it, remove it, ask, or leave it.

A wide margin acts and a narrow one asks. An edit must also pass its trial: data that did not
suggest it must agree better afterwards, and a repair needs more proof than a removal.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mgd77kit.geophysics.runs import runs
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.evidence.witnesses import OWN_CROSSOVERS
from mgd77kit.sniffer.review import numbers
from mgd77kit.sniffer.review.account import Account, Run
from mgd77kit.sniffer.review.faults import Fault
from mgd77kit.sniffer.review.model import Model, Rarity
from mgd77kit.sniffer.review.proofs import measured, why_not_data, why_not_removed, why_not_repaired
from mgd77kit.sniffer.review.trial import Testimony, Trial

Action = Literal["repair", "remove", "ask"]
_ROUNDS = 6  # searches for the best account, at the most
# A burst has this many lulls, of at most so many values, and at least this share of it is junk.
_LULLS_IN_A_BURST, _LONGEST_LULL, _JUNK_IN_A_BURST = 3, 25, 0.25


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
    for turn in range(_ROUNDS):
        account = Account(model, rarity, disproved)
        trials = [Trial(account, run) for run in account.runs()]
        rulings = [ruling for trial in trials if (ruling := _rule(trial))]
        failed = [x.run for x in trials if x.run.fault and why_not_data(x, measured(x))]
        # Junk is counted once, or each run that the count lets go would lower it further.
        is_time = rarity == Rarity() and (not failed or turn >= _ROUNDS // 2)
        found = _as_found(model, rulings) if is_time else rarity
        if not failed and found == rarity:
            break
        disproved, rarity = disproved + failed, found
    return account, _joined(rulings) + _lulls(rulings)


def _joined(rulings: list[Ruling]) -> list[Ruling]:
    """Return the rulings with the questions about adjoining junk made into one."""
    asked = [each for each in rulings if each.action == "ask" and not each.run.fault]
    joined: list[Ruling] = []
    for each in sorted(asked, key=lambda each: each.run.start):
        if joined and joined[-1].run.end == each.run.start:
            last = joined.pop()
            run, change = replace(last.run, end=each.run.end), np.r_[last.change, each.change]
            each = replace(max(last, each, key=lambda x: x.run.size), run=run, change=change)
        joined.append(each)
    return [each for each in rulings if each.action != "ask" or each.run.fault] + joined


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
                why, none = "it lies between the wild values of one burst", np.zeros(run.size)
                found.append(Ruling(run, "remove", None, why, run.margin, none, [], none > 0, True))
    return found


def _as_found(model: Model, rulings: list[Ruling]) -> Rarity:
    """Return how rare junk has proved. One run is not counted, lest it vouch for itself."""
    removed = [ruling.run for ruling in rulings if ruling.action == "remove"]
    spikes = sum(run.size <= numbers.WIDEST_SPIKE for run in removed)
    counts = np.array([spikes, len(removed) - spikes, sum(run.in_turn for run in removed)]) - 1
    chances = np.array([len(model.series), len(model.series), max(len(model.pieces.turns), 1)])
    found = np.minimum(np.log(chances / np.maximum(counts, 1)), Rarity()) - numbers.KNOWN_SIZE
    return Rarity(*np.where(counts > 1, np.maximum(found, 1), Rarity()).tolist())


def _rule(trial: Trial) -> Ruling | None:
    run, series = trial.run, trial.series
    size = float((trial.height / series.least[trial.inside]).max())
    if size < 1 or not (trial.before.size or trial.after.size):
        return None
    edges, levels, character = trial.edges(), trial.levels(), trial.character()
    is_stark = max(each.saved for each in edges) > numbers.STARK_STEP
    # A false echo can last through a turn, so the track back does not excuse an impossible step.
    aboard = [x for x in (trial.other_instrument(), None if is_stark else trial.retraced()) if x]
    margin = run.margin + sum(each.saved for each in (*aboard, trial.shape()) if each)
    witnesses = levels + aboard
    dissent = [each.witness for each in aboard if each.saved < -numbers.DISSENT]
    is_wild = character > max(numbers.MARGIN_TO_ACT, *(each.saved for each in edges))

    def ruling(action: Action, reason: str, fault: Fault | None = None) -> Ruling | None:
        least = numbers.MARGIN_TO_ASK if trial.account.rarity == Rarity() else 0
        is_probable = margin >= least or (is_stark and not dissent)
        if action == "ask" and (not is_probable or size < numbers.WORTH_ASKING):
            return None
        unproven = trial.unproven() if action == "repair" else np.zeros(run.size, bool)
        said = edges + witnesses
        return Ruling(run, action, fault, reason, margin, trial.change, said, unproven, is_wild)

    fault = measured(trial) if run.fault else None
    unfit = why_not_repaired(trial, fault, witnesses) if fault else ""
    offered = None if unfit and fault and why_not_data(trial, fault) else fault
    if dissent:
        return ruling("ask", f"{dissent[0]} would fit them worse afterwards", offered)
    # Which side of a lone step is right takes a grid, another ship, or the steps within to tell.
    level = character + sum(each.saved for each in levels if each.witness != OWN_CROSSOVERS)
    if abs(datum := trial.account.datum) > abs(datum - np.median(trial.change)):
        level = character  # it is this side that lies nearer to the grid
    is_one_side = len(edges) == 1 and run.size >= numbers.SHORTEST_REPAIR
    if (is_one_side and level < numbers.WITNESS_FOR_REPAIR) or margin < numbers.MARGIN_TO_ACT:
        side = "nothing tells which side of the step is the wrong one"
        return ruling("ask", side if is_one_side else "other accounts fit nearly as well", offered)
    if fault and not unfit:
        return ruling("repair", "the repair closes the steps, and other data confirm it", fault)
    if doubt := why_not_removed(trial, edges, witnesses, character):
        return ruling("ask", doubt, offered)
    return ruling("remove", f"no real field does that, and {unfit or 'no one repair fits'}")
