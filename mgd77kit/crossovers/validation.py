"""Cross-validation, which decides which terms are used at all."""

from functools import partial
from typing import NamedTuple

import numpy as np

from mgd77kit.crossovers.network import Chosen, Network
from mgd77kit.crossovers.noise import loss, noise_of
from mgd77kit.crossovers.ties import Ties
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.parallel.workers import Lost, Workers

_FOLDS = 10
_MANY_TIES, _FOLDS_OF_MANY = 50_000, 3  # so many predict as well with a third of them left out
# A fit that lacks a tenth of the ties predicts worse than the one that is written, so the figure
# that is reported comes from more folds, as far as their fits together hold no more ties than this.
_MOST_FOLDS, _MOST_FITTED = 100, 500_000
_SEED = 77  # of the draw that deals the batches into folds
# Standard errors by which a term must help. One that passes by chance is kept small by its prior.
_CLEAR_GAIN = 1.0


class Validation(NamedTuple):
    chosen: Chosen
    misfits: np.ndarray  # of each tie, when it is left out of the fit of the chosen terms
    refused: dict[str, np.ndarray]  # the same with each term that no cruise gets


def validated(network: Network, allowed: Chosen, group: np.ndarray, workers: Workers) -> Validation:
    """Return the terms that predict ties better which the fit has not seen.

    The terms are tried one after another. Each group of cruises, as `group` numbers them from 0,
    keeps a term or not as a whole.
    """
    chosen: Chosen = {}
    misfits, refused = network.ties.difference, {}
    folds = _FOLDS if len(misfits) < _MANY_TIES else _FOLDS_OF_MANY
    for term in network.terms if len(misfits) else []:
        trial = chosen | {term.name: allowed[term.name]}
        with_it = _left_out(network, trial, folds, workers)
        noise = noise_of(network.ties, network.ties.is_possible, misfits, network.least_noise)
        gains = _gains(network.ties, loss(misfits / noise) - loss(with_it / noise), group)
        if gains.any():
            chosen[term.name] = allowed[term.name] & gains[group]
            misfits = np.where(gains[group[network.ties.cruise[0]]], with_it, misfits)
        else:
            refused[term.name] = with_it
    if chosen and (more := min(_MOST_FITTED // len(misfits), _MOST_FOLDS)) > folds:
        misfits = _left_out(network, chosen, more, workers)
    return Validation(chosen, misfits, refused)


def _gains(ties: Ties, gain: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return a mask of the groups whose ties clearly gain, and not at their crossovers' cost."""
    size = np.bincount(ties.batch)
    of_batch = np.bincount(ties.batch, gain * ties.is_possible) / np.sqrt(np.maximum(size, 1))
    owner, is_crossover = np.zeros(len(size), int), np.zeros(len(size), bool)
    owner[ties.batch], is_crossover[ties.batch] = group[ties.cruise[0]], ties.is_crossover

    def total_and_error(batches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The error is that of the sum if each batch were as likely to lose as to gain."""
        total, squares = (
            np.bincount(owner[batches], each[batches], group.max() + 1)
            for each in (of_batch, of_batch**2)
        )
        return total, _CLEAR_GAIN * np.sqrt(squares)

    (total, error), (of_ships, their_error) = map(total_and_error, (size > 0, is_crossover))
    return np.asarray((total > error) & (of_ships >= -their_error))


def _left_out(network: Network, chosen: Chosen, folds: int, workers: Workers) -> np.ndarray:
    """Return each tie's misfit under a fit that never saw its batch."""
    batch = network.ties.batch
    dealt = np.random.default_rng(_SEED).permutation(batch.max() + 1)
    fold = dealt[batch] % folds
    numbers, misfits = np.unique(fold), np.empty(len(fold))
    results = workers.in_order(partial(_without_fold, network, chosen, fold), numbers)
    for number, result in zip(numbers, results, strict=True):
        if isinstance(result, Lost):
            raise Mgd77Error(f"a worker failed in levelling: {result.error}")
        misfits[fold == number] = result
    return misfits


def _without_fold(network: Network, chosen: Chosen, fold: np.ndarray, number: int) -> np.ndarray:
    rest, left_out = network.only(fold != number), network.only(fold == number)
    return left_out.residuals(rest.fit(chosen).coefficients if len(rest.ties) else {})
