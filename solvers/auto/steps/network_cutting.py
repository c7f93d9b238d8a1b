"""Dealing a network's centers into regions of neighbours."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from locant.instances.model import Array
from locant.solvers.local.swapping import Swapping


def regions_of(search: Swapping, most: int, rng: np.random.Generator) -> list[Array]:
    """Of up to `most` of its open centers each, in order. Each call draws other borders."""
    assert search.centers.cells is not None
    p, (nearest, second) = len(search.sites), search.centers.cells.center
    ends = np.divmod(np.unique((nearest.astype(np.int64) * p + second)[second < p]), p)
    neighbours = coo_array((rng.uniform(1, 2, len(ends[0])), ends), (p, p)).tocsr()

    def halved(centers: Array) -> list[Array]:
        if (count := -(-len(centers) // most)) == 1:
            return [np.sort(centers)]
        own, poles = neighbours[centers][:, centers], rng.choice(len(centers), 2, replace=False)
        apart = dijkstra(own, directed=False, indices=poles).clip(max=2 * p)
        order = centers[np.argsort(apart[0] - apart[1])]
        cut = count // 2 * len(centers) // count
        return halved(order[:cut]) + halved(order[cut:])

    return halved(np.arange(p))
