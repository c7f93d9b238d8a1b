"""A first local minimum under a cost function, and when its sites are too many to price."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.plan import BY_NAME
from locant.solvers.auto.sizes import priced_distances
from locant.solvers.auto.state import State
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import placement_at
from locant.solvers.core.graphs import is_slow
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.local.swapping import Swapping

# Counts (a, b) mean ap + b.
SAMPLED_SITES = (40, 400)  # for a trial: enough for each center to have near choices
FIRST_SITES = (8, 600)  # for the first descent, which only has to spread the centers
GROWTH = 1.5  # by which a free number of centers must grow for that descent to be made again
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
    if is_slow(layout, len(sites)):
        row = BY_NAME["facility location"]._replace(subproblems=(), moves=("swap",))
        state, count = State(row, layout, placement_at(layout, sites), context), 0
        state.scratch["first"] = True
        state.report(state.best.cost)
        with optional(context):
            while len(state.best.sites) > GROWTH * count:
                count, start = len(state.best.sites), state.best
                state.run("network_aggregate")
                state.offer(start)
        if state.can("network_aggregate") or context.expired():
            return state.best
        sites = state.best.sites
    search, m, size = Swapping(layout, sites, context=context), len(layout.site_ids), 0
    state = State(BY_NAME["facility location"], layout, search.placement(), context)
    state.report(search.cost)
    while (wanted := min(count_for(FIRST_SITES, len(search.sites)), m)) > GROWTH * size:
        size, sample = wanted, context.rng.choice(m, wanted, replace=False)
        search.descend(context, context.rng.permutation(np.union1d(sample, search.sites)))
        state.report(search.cost)
    return search.placement()
