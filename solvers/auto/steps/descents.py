"""A first local minimum under a cost function, and when its sites are too many to price."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.plan import BY_NAME
from locant.solvers.auto.sizes import priced_distances
from locant.solvers.auto.state import State
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.sampled_sites import drawn_sites
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.local.swapping import Swapping, is_slow

# Counts (a, b) mean ap + b.
SAMPLED_SITES = (40, 400)  # for a trial: enough for each center to have near choices
FIRST_SITES = (8, 600)  # for the first descent, which only has to spread the centers
MOST_PRICED = 1.2e8  # distances, in pricing every site once


def is_heavy(layout: Layout, p: int) -> bool:
    (n, d), m = layout.space.points.shape, len(layout.site_ids)
    if layout.space.graph:
        slow = is_slow(layout, p)
    else:
        slow = priced_distances(n, m, p, d, layout.space.tree.depth > 0) > MOST_PRICED
    return slow and m > 2 * count_for(SAMPLED_SITES, p)


def first_descent(layout: Layout, sites: Array, context: Context) -> Placement:
    """Among samples of the sites, which grow with the centers; or on a network's aggregate."""
    search, m, size = Swapping(layout, sites, context=context), len(layout.site_ids), 0
    state = State(BY_NAME["facility location"], layout, start := search.placement(), context)
    state.report(start.cost)
    if not layout.cost_function.free and state.can("network_aggregate"):
        with optional(context):
            state.run("network_aggregate")
        return min(state.best, start, key=lambda one: one.cost)
    while (wanted := min(count_for(FIRST_SITES, len(search.sites)), m)) > 1.5 * size:
        size, sample = wanted, drawn_sites(layout, wanted, context.rng)
        search.descend(context, context.rng.permutation(np.union1d(sample, search.sites)))
        state.report(search.cost)
    return search.placement()
