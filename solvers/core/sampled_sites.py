"""Some of very many sites: the centers, their neighbours at every scale, and others anywhere."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.nearest import nearest

THINNING = 6  # each sample from which neighbours are taken is this many times smaller
MOST_NEIGHBOURS = 12  # of a center, in one sample


def sampled_sites(layout: Layout, centers: Array, count: int, context: Context) -> Array:
    """About `count` sites, ascending, of which up to half are near the `centers`."""
    places, m = layout.space.sites, len(layout.site_ids)
    if count >= m:
        return np.arange(m)
    order = context.rng.permutation(m)
    sizes = [size for level in range(20) if (size := m // THINNING**level) > count // 2]
    each = min(count // (2 * len(sizes) * max(len(centers), 1)), MOST_NEIGHBOURS)
    found = [centers, layout.fixed_sites]
    for size in sizes if each and len(centers) and places.size else ():
        near = nearest(places[order[:size]], places[centers], each, context)
        found.append(order[near.ravel()])
    rest = max(count - sum(map(len, found)), count // 2)
    return np.unique(np.concatenate([*found, order[:rest]]))
