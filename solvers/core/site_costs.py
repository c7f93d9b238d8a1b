"""The keys and the costs of all the points from one site."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.graphs import with_sites
from locant.solvers.core.layout import Layout
from locant.solvers.core.path_tables import path_keys
from locant.solvers.kernels import space as metrics
from locant.solvers.kernels.cost_function import charge_all
from locant.solvers.kernels.space import Space, keys_from


def site_keys(space: Space, site: int) -> Array:
    """(n,) the key of each point from a site."""
    if space.metric == metrics.PRECOMPUTED:
        return space.costs[site].copy()
    if space.graph:
        graph = with_sites(space.graph, space.graph.site_node[[site]])
        return path_keys(space._replace(graph=graph, sites=space.sites[:1]), None)[0]
    keys = np.empty(len(space.weights))
    keys_from(space, site, keys)
    return keys


def charges(layout: Layout, keys: Array) -> Array:
    """(n,) the cost of each point, at its key."""
    costs = np.empty(len(keys))
    charge_all(layout.space, layout.cost_function, np.ascontiguousarray(keys), costs)
    return costs


def site_costs(layout: Layout, site: int) -> Array:
    """(n,) the cost of each point from a site."""
    return charges(layout, site_keys(layout.space, site))


def key_beyond_all(space: Space) -> float:
    """Above any between a point and a site."""
    if space.metric == metrics.PRECOMPUTED:
        return 2 * float(space.costs.max()) + 1e-300
    if space.graph:
        return 2 * space.graph.longest + 1e-300
    if not space.metric & metrics.BY_AXES:
        return 2.0
    both = [space.points] if space.sites_are_points else [space.points, space.sites]
    corners = [extreme(rows, axis=0) for rows in both for extreme in (np.min, np.max)]
    span = 2 * float(np.ptp(corners, axis=0).sum())
    return (span if space.metric == metrics.MANHATTAN else span**2) + 1e-300
