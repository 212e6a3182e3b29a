"""Which cruises the crossovers tie together, and how firmly."""

import numpy as np

from mgd77kit.crossovers.ties import FEW

_MOST_TRIED = 2000  # pairs of cruises, each of which takes a search of the network


def groups_of(pairs: np.ndarray, size: int) -> np.ndarray:
    """Return each cruise's group, numbered from 0 by falling size. One may be a group alone."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    links = csr_array((np.ones(pairs.shape[1]), tuple(pairs.astype(np.int32))), (size, size))
    label = connected_components(links, directed=False)[1]
    return np.asarray(np.argsort(np.argsort(-np.bincount(label), kind="stable"))[label])


def loosely_tied(pairs: np.ndarray, size: int) -> list[np.ndarray]:
    """Return the sets of cruises that hang on the rest by one pair with too few crossovers."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    links, counts = np.unique(pairs, axis=1, return_counts=True)
    ends = tuple(np.hstack([links, links[::-1]]).astype(np.int32))
    graph = csr_array((np.r_[counts, counts].astype(float), ends), (size, size))
    has_detour = (graph @ graph)[links[0], links[1]] > 0 if links.size else np.empty(0, bool)
    parts = []
    for one, other in links[:, (counts < FEW) & ~has_detour].T[:_MOST_TRIED]:
        cut = graph.copy()
        cut[one, other] = cut[other, one] = 0
        cut.eliminate_zeros()
        sides = [breadth_first_order(cut, k, return_predecessors=False) for k in (one, other)]
        smaller = min(sides, key=len)
        if other not in sides[0] and len(smaller) > 1:
            parts.append(np.sort(smaller))
    return parts
