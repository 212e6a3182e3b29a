"""The corrections of one field: their level, their uncertainty, and how well they foretell."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mgd77kit.crossovers import terms
from mgd77kit.crossovers.network import Network, Solution, covariance_of_constants
from mgd77kit.crossovers.results import Misfit
from mgd77kit.crossovers.table import Table
from mgd77kit.crossovers.terms import CONSTANT, DIURNAL, Span
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.parallel.workers import Lost, Workers

FEW_CROSSINGS = 3  # with fewer, one wild crossing cannot be told from the rest
HELD, GRID = "the held cruises", "the grid"
_MEDIAN, _NONE = "the median correction", "nothing, as no cruises cross"
_FOLDS = 10
_MOST_TRIED = 2000  # pairs of cruises, each of which takes a search of the network
_SEED = 77  # of the draw that deals the pairs of cruises into folds
# The least error of a crossing at sea. A few crossings can agree better than that by chance.
_LEAST_NOISE = {"depth": 5.0, "twt": 0.007, "mag": 5.0, "mtf1": 5.0, "faa": 1.0, "gobs": 1.0}


@dataclass(frozen=True)
class Correction:
    """What is to be subtracted from one field of one cruise, in the field's unit."""

    cruise: str
    field: str
    constant: float
    uncertainty: float  # one standard error of the constant, against the level of its group
    crossings: int  # with other cruises
    group: int  # of the cruises that crossings tie together, from 1 for the largest; 0 for none
    terms: dict[str, str]  # besides the constant, as -L reads them


@dataclass(frozen=True)
class LevelledField:
    """The misfits are of crossings between cruises, or of a cruise's own if there are no others."""

    field: str
    corrections: list[Correction]
    before: Misfit
    after: Misfit
    left_out: Misfit  # of pairs of cruises that the fit did not see
    level: str  # where the level of the largest group comes from
    doubts: list[str]  # the cruises and groups that too few crossings tie in


def level_field(
    name: str,
    table: Table,
    spans: list[Span | None],
    held: np.ndarray,
    constant_only: bool,
    workers: Workers,
) -> LevelledField:
    """Return the corrections of the cruises that have the field. `held` masks those to keep."""
    candidates = [] if constant_only or not len(table) else terms.terms_for(name, table, spans)
    network = Network(table, candidates, held)
    is_external = network.cruise[0] != network.cruise[1]
    judged = is_external if is_external.any() else ~is_external
    crossings = np.bincount(network.cruise[:, is_external].ravel(), minlength=network.size)
    group = _groups(network.cruise[:, is_external], network.size)
    constant, uncertainty = np.zeros(network.size), np.full(network.size, np.nan)
    after, left_out, levels = table.difference, table.difference, [_NONE]
    solution = None
    if len(table):
        network, left_out = _with_proven_terms(network, workers)
        solution = network.solve()
        above_grid = _above_grid(network, solution, spans)
        constant, uncertainty, levels = _on_their_level(name, solution, group, above_grid, held)
        # Constants can fit this many crossings exactly, and only the rest show the noise.
        if len(table) - (np.count_nonzero(group) - group.max()) < FEW_CROSSINGS:
            uncertainty[~held] = np.nan
        applied = replace(network, terms=[terms.as_applied(x, table) for x in network.terms])
        after = applied.residuals(solution.coefficients | {CONSTANT: constant[None]})
    corrections = [
        Correction(
            cruise, name, float(constant[k]), float(uncertainty[k]), int(crossings[k]),
            int(group[k]), _other_terms(name, solution, k, span),
        )
        for k, (cruise, span) in enumerate(zip(table.cruises, spans, strict=True))
        if span
    ]  # fmt: skip
    misfits = (Misfit.of(each[judged]) for each in (table.difference, after, left_out))
    before, fitted, foretold = misfits
    doubts = _doubts(corrections, levels, network.cruise[:, is_external], table.cruises)
    return LevelledField(name, corrections, before, fitted, foretold, levels[0], doubts)


def _other_terms(name: str, solution: Solution | None, cruise: int, span: Span) -> dict[str, str]:
    chosen = solution.chosen if solution else {}
    return {
        term: terms.written(name, term, solution.coefficients[term][:, cruise], span)
        for term, mask in chosen.items()
        if solution and term != CONSTANT and mask[cruise]
    }


def _groups(pairs: np.ndarray, size: int) -> np.ndarray:
    """Return each cruise's group, numbered from 1 by falling size; 0 for one that crosses none."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    links = csr_array((np.ones(pairs.shape[1]), tuple(pairs.astype(np.int32))), (size, size))
    label = connected_components(links, directed=False)[1]
    members = np.bincount(label)
    rank = np.argsort(np.argsort(-members, kind="stable")) + 1
    return np.where(members[label] > 1, rank[label], 0)


def _above_grid(network: Network, solution: Solution, spans: list[Span | None]) -> np.ndarray:
    """Return how far each cruise lies above the grid once its terms are subtracted.

    Only the daily variation does not average to about 0. Its mean is taken at the crossings.
    """
    above = np.array([span.above_grid if span else np.nan for span in spans])
    for term in network.terms:
        if term.name == DIURNAL and DIURNAL in solution.coefficients:
            cruise = network.cruise.ravel()
            total, count = (np.bincount(cruise, x, len(spans)) for x in (term.basis.ravel(), None))
            above -= solution.coefficients[DIURNAL][0] * total / np.maximum(count, 1)
    return above


def _on_their_level(
    name: str, solution: Solution, group: np.ndarray, above_grid: np.ndarray, held: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Return the constants, their uncertainties, and where each group's level comes from.

    Crossings give only the differences within a group, so its level has to come from elsewhere.
    """
    fitted = solution.coefficients[CONSTANT][0]
    constant, uncertainty = np.zeros(len(group)), np.full(len(group), np.nan)
    least_noise = max(_LEAST_NOISE.get(name, 0) / solution.scatter, 1)
    covariance = covariance_of_constants(solution, len(group)) * least_noise**2
    levels = []
    for number in range(1, group.max() + 1):
        members = np.flatnonzero(group == number)
        anchors, on_grid = members[held[members]], members[np.isfinite(above_grid[members])]
        if anchors.size:
            level, source = -fitted[anchors].mean(), HELD
        elif on_grid.size:
            level, source = np.median((above_grid - fitted)[on_grid]), GRID
        else:
            level, source = -np.median(fitted[members]), _MEDIAN
        constant[members] = np.where(held[members], 0, fitted[members] + level)
        against = anchors if anchors.size else members
        uncertainty[members] = np.where(held[members], 0, _errors(covariance, members, against))
        levels.append(source)
    return constant, uncertainty, levels or [_NONE]


def _errors(covariance: np.ndarray, members: np.ndarray, against: np.ndarray) -> np.ndarray:
    """Return the standard error of each member's constant less the mean of some constants."""
    if covariance.ndim == 1:
        return np.sqrt(covariance[members])
    shared = covariance[np.ix_(members, against)].mean(1)
    common = covariance[np.ix_(against, against)].mean()
    return np.sqrt(np.maximum(covariance[members, members] - 2 * shared + common, 0))


def _with_proven_terms(network: Network, workers: Workers) -> tuple[Network, np.ndarray]:
    """Return the network with the kinds of term that foretell it better, and the misfits left.

    Among many cruises a term seems to help a few by chance, but then not the whole network.
    """
    noise = replace(network, terms=[]).solve().noise
    while True:
        stages = _foretold(network, workers)
        proven = [
            term
            for term, without, misfits in zip(network.terms, stages, stages[1:], strict=False)
            if network.is_better(misfits, without, noise)
        ]
        if not proven or len(proven) == len(network.terms):
            return replace(network, terms=proven), stages[len(proven)]
        network = replace(network, terms=proven)


def _foretold(network: Network, workers: Workers) -> np.ndarray:
    """Return each crossing's misfit under fits that never saw its pair, a row for each stage."""
    dealt = np.random.default_rng(_SEED).permutation(network.group.max() + 1)
    fold = dealt[network.group] % _FOLDS
    numbers, misfits = np.unique(fold), np.empty((len(network.all_terms), len(fold)))
    results = workers.in_order(partial(_without_fold, network, fold), numbers)
    for number, result in zip(numbers, results, strict=True):
        if isinstance(result, Lost):
            raise Mgd77Error(f"a worker failed in levelling: {result.error}")
        misfits[:, fold == number] = result
    return misfits


def _without_fold(network: Network, fold: np.ndarray, number: int) -> np.ndarray:
    rest, left_out = network.only(fold != number), network.only(fold == number)
    if not len(rest.table):
        return left_out.table.difference
    return np.array([left_out.residuals(stage.coefficients) for stage in rest.stages()])


def _doubts(
    corrections: list[Correction], levels: list[str], pairs: np.ndarray, names: list[str]
) -> list[str]:
    doubts = []
    if alone := [each.cruise for each in corrections if not each.group]:
        doubts.append(f"no other cruise crosses {', '.join(alone)}, so no constant is given")
    weak = [each for each in corrections if 0 < each.crossings < FEW_CROSSINGS]
    if weak:
        counts = ", ".join(f"{each.cruise} ({each.crossings})" for each in weak)
        doubts.append(f"under {FEW_CROSSINGS} crossings tie in {counts}")
    for number, level in enumerate(levels[1:], 2):
        members = ", ".join(each.cruise for each in corrections if each.group == number)
        doubts.append(f"{members} cross only each other, and take their level from {level}")
    for part in _loosely_tied(pairs, len(names)):
        members = ", ".join(names[k] for k in part)
        doubts.append(f"under {FEW_CROSSINGS} crossings tie {members} to the rest of their group")
    return doubts


def _loosely_tied(pairs: np.ndarray, size: int) -> list[np.ndarray]:
    """Return the sets of cruises that hang on the rest by one pair with too few crossings."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    links, counts = np.unique(pairs, axis=1, return_counts=True)
    ends = tuple(np.hstack([links, links[::-1]]).astype(np.int32))
    graph = csr_array((np.r_[counts, counts].astype(float), ends), (size, size))
    has_detour = (graph @ graph)[links[0], links[1]] > 0 if links.size else np.empty(0, bool)
    parts = []
    for one, other in links[:, (counts < FEW_CROSSINGS) & ~has_detour].T[:_MOST_TRIED]:
        cut = graph.copy()
        cut[one, other] = cut[other, one] = 0
        cut.eliminate_zeros()
        sides = [breadth_first_order(cut, k, return_predecessors=False) for k in (one, other)]
        smaller = min(sides, key=len)
        if other not in sides[0] and len(smaller) > 1:
            parts.append(np.sort(smaller))
    return parts
