"""The separate areas in which two capacitated solutions have other sites.

Limits tie all clusters together a little, so only large overlaps count. What an area is worth is
then left for a flow to find.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.layout import Placement
from locant.solvers.kernels.components import connect

TIED = 0.3  # two clusters are of one area if they share this much of the lighter's demand
MOST_UNEVEN = 12  # pairs of areas, one with more centers and one with fewer


class Area(NamedTuple):
    closing: Array  # sites of the one solution
    opening: Array  # and of the other


def areas_between(
    one: Placement, other: Placement, demand: Array, free: bool, rng: np.random.Generator
) -> list[Area]:
    """In random order. Unless the number of centers is `free`, each keeps it."""
    p, q = len(one.sites), len(other.sites)
    pairs = one.labels.astype(np.int64) * (q + 1) + other.labels
    shared = np.bincount(pairs, demand, (p + 1) * (q + 1)).reshape(p + 1, q + 1)[:p, :q]
    tied = shared > TIED * np.minimum.outer(shared.sum(axis=1), shared.sum(axis=0))
    own = np.append(~np.isin(one.sites, other.sites), ~np.isin(other.sites, one.sites))
    rows, columns = np.nonzero(tied & own[:p, None] & own[p:])
    connect(rows.copy(), columns + p, roots := np.arange(p + q))
    areas = [
        Area(one.sites[roots[:p] == root], other.sites[roots[p:] == root])
        for root in rng.permutation(np.unique(roots[own]))
    ]
    uneven = [area for area in areas if _surplus(area) and not free]
    both = [pair for pair in combinations(uneven, 2) if not sum(map(_surplus, pair))]
    joined = [Area(*map(np.append, *both[k])) for k in rng.permutation(len(both))[:MOST_UNEVEN]]
    return [area for area in areas if free or not _surplus(area)] + joined


def _surplus(area: Area) -> int:
    return len(area.opening) - len(area.closing)
