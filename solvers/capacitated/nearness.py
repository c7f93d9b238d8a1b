"""Which sites are near a point, and which centers are near each other."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, optional, slices
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.nearest import least, nearest
from locant.solvers.core.path_tables import best_centers
from locant.solvers.kernels.space import Space

NEAR_SITES = 6
MOST_SEEDS = 5000  # of regions in a round, so that the first are solved soon


def near_sites(space: Space, context: Context) -> Array:
    """(n, k) each point's nearest sites, in order; or only one that will do, if the time ends."""
    n, m = len(space.weights), len(space.sites)
    k, some = min(NEAR_SITES, m), (np.arange(n) % m).astype(np.uint32)[:, None]
    if not space.discrete or (
        space.sites_are_points and (space.graph or space.points.shape[1] > 6)
    ):
        return some
    with optional(context):
        if graph := space.graph:
            k = 1 if 2 * m > n else k  # then the points near one bring others
            return best_centers(graph, graph.site_node, context, k)[0][graph.point_node]
        if space.costs.size:
            return np.vstack(
                [least(space.costs[:, i:j].T, k) for i, j in slices(n, 2 * m, context)]
            )
        return nearest(space.sites, space.points, k, context)
    return some


def near_centers(
    space: Space, sites: Array, positions: Array, labels: Array, of: Array, k: int, context: Context
) -> Array:
    """(len(of), k) each of some centers, and then those nearest to it."""
    p, rows = len(sites), np.arange(len(of))
    if space.costs.size:
        # Sites need not be points, so nearness is what it would cost to serve a center's members.
        apart = np.empty((p, len(of)))
        for center, site in enumerate(sites):
            check_time(context)
            apart[center] = np.bincount(labels, space.costs[site], p)[of]
        apart[of, rows] = -1.0
        return np.vstack([least(apart[:, i:j].T, k) for i, j in slices(len(of), 2 * p, context)])
    if graph := space.graph:
        nodes = graph.site_node[sites]
        near = best_centers(graph, nodes, context, k)[0][nodes[of]]
    else:
        near = nearest(positions, positions[of], k, context)
    near[rows, (near == of[:, None]).argmax(axis=1)] = near[:, 0]  # coincident centers tie
    near[:, 0] = of
    return near


def disjoint_regions(
    layout: Layout,
    best: Placement,
    waiting: Array,
    r: int,
    context: Context,
    most: int = MOST_SEEDS,
) -> tuple[Array, Array]:
    """Rows of a center that is `waiting` (p,) and those nearest to it; and each center's row."""
    drawn = context.rng.permutation(np.flatnonzero(waiting))[: min(most, MOST_SEEDS)]
    at = (best.sites, best.positions, best.labels)
    near = near_centers(layout.space, *at, drawn, min(r, len(waiting)), context)
    owner = np.full(len(waiting), -1)
    seeds: list[int] = []  # rows of `near`
    for seed, centers in enumerate(near):
        check_time(context)
        if (owner[centers] < 0).all():
            owner[centers] = len(seeds)
            seeds.append(seed)
    return near[seeds], owner
