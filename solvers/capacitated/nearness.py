"""Which sites are near a point, and which centers are near each other."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.space import Space
from locant.solvers.search.nearest import least, nearest

NEAR_SITES = 6


def near_sites(space: Space) -> Array:
    """(n, k) each point's nearest sites, in order."""
    n, k = len(space.weights), min(NEAR_SITES, len(space.sites))
    if not space.discrete:
        return np.zeros((n, 1), np.uint32)
    if space.costs.size:
        return least(space.costs.T, k)
    if space.sites_are_points and space.points.shape[1] > 6:
        return np.arange(n, dtype=np.uint32)[:, None]
    return nearest(space.sites, space.points, k)


def near_centers(space: Space, sites: Array, positions: Array, labels: Array, k: int) -> Array:
    """(p, k) each center, and then those nearest to it."""
    p = len(sites)
    if space.costs.size:
        # Sites need not be points, so nearness is what it would cost to serve a center's members.
        apart = np.array([np.bincount(labels, space.costs[site], p) for site in sites]).T
        np.fill_diagonal(apart, -1.0)
        return least(apart, k)
    near = nearest(positions, positions, k)
    own = np.arange(p)
    near[own, (near == own[:, None]).argmax(axis=1)] = near[:, 0]  # coincident centers tie
    near[:, 0] = own
    return near
