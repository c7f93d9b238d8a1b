"""Swap descent, for discrete centers."""

from functools import cache

import numpy as np

from locant.instances.model import Array
from locant.solvers.context import Context
from locant.solvers.kernels import space as metrics
from locant.solvers.kernels.centers import new_centers
from locant.solvers.kernels.swap import descend, new_swaps, serve_all
from locant.solvers.search.layout import WORK, Layout, Placement, toy_layout
from locant.solvers.search.starts import random_start


def swap_descent(
    layout: Layout, sites: Array, context: Context, min_gain: float = 0.0
) -> Placement:
    """Swap until none gains more than `min_gain` times the cost, or the time is up."""
    space = layout.space
    centers = new_centers(space, sites, space.sites[sites])
    swaps = new_swaps(space, layout.p, layout.fixed, _beyond_all(layout))
    serve_all(space, centers, swaps)
    order = context.rng.permutation(len(space.sites))
    while not descend(space, centers, swaps, order, min_gain, WORK) and not context.expired():
        pass
    cost = float(swaps.service["nearest_cost"].sum())
    return Placement(cost, centers.site, centers.position, swaps.service["nearest"].copy())


def random_descent(layout: Layout, min_gain: float, context: Context) -> Placement:
    """A local minimum from a random start, in the form that `Context.map` takes."""
    return swap_descent(layout, random_start(layout, context.rng), context, min_gain)


@cache
def warm_up() -> None:
    random_descent(toy_layout(), 0.0, Context(np.random.SeedSequence(0)))


def _beyond_all(layout: Layout) -> float:
    """A key above any between a point and a site; finite only where a lone center needs one."""
    space = layout.space
    if layout.p > 1:
        return np.inf
    if space.metric == metrics.PRECOMPUTED:
        return 2 * float(space.costs.max()) + 1e-300
    if space.metric > metrics.MANHATTAN:
        return 2.0
    span = 2 * float(np.ptp(np.vstack([space.points, space.sites]), axis=0).sum())
    return (span if space.metric == metrics.MANHATTAN else span**2) + 1e-300
