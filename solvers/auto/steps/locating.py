"""Location-allocation on sites (Maranzana 1964), with a flow as its allocation."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.pairs import pair_costs
from locant.solvers.capacitated.shares import Split, split_among
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement

TRIED = 8  # sites for each center in a round: those of its nearest members
NOISE = 3  # the most that chance multiplies a trip by, in ranking those
LEAST_GAIN = 5e-4  # of a round that is followed by another, as a share of the cost


def alternated(
    allocation: Allocation, split: Split, context: Context, checked: bool = True
) -> Split:
    """All the centers move at once, so a round takes the same time however many they are."""
    layout, gain = allocation.layout, math.inf
    with optional(context):
        while gain > LEAST_GAIN * split.cost:
            sites = located(layout, split.placement, context)
            allocation.stand(sites, layout.space.sites[sites], split.potentials)
            found = split_among(allocation, context, checked, start=split.placement)
            gain, split = split.cost - found.cost, min(split, found, key=lambda one: one.cost)
    return split


def located(layout: Layout, best: Placement, context: Context) -> Array:
    """For each center, a site that has room for its shares and serves them at no more cost."""
    limits, near, p = layout.limits, layout.near_sites, len(best.sites)
    assert limits is not None
    assert near is not None
    point, center, share = (own[best.flows.center < p] for own in best.flows)
    loads = np.bincount(center, share * limits.demand[point], p)

    def costs_at(sites: Array) -> tuple[Array, Array]:
        costs = pair_costs(layout, sites, layout.space.sites[sites], point, center, context)
        return np.bincount(center, share * costs, p) + limits.opening[sites], costs

    sites, (least, costs) = best.sites.copy(), costs_at(best.sites)
    trips = (
        costs / (layout.space.weights[point] + 1e-300) * context.rng.uniform(1, NOISE, len(costs))
    )
    order = np.lexsort((trips, center))
    ranks = np.arange(len(order)) - np.searchsorted(center[order], center[order])
    taken = np.zeros(len(layout.site_ids), np.bool_)
    taken[sites] = True
    with optional(context):
        for rank in range(1, TRIED + 1):
            rows, others = order[ranks == rank], sites.copy()
            column = 0 if layout.space.sites_are_points else context.rng.integers(near.shape[1])
            others[center[rows]] = near[point[rows], column]
            others[: layout.fixed] = sites[: layout.fixed]
            costs = costs_at(others)[0]
            fits = ~taken[others] & (limits.capacity[others] >= loads) & (costs < least)
            moved = np.flatnonzero(fits)[np.unique(others[fits], return_index=True)[1]]
            sites[moved], least[moved], taken[others[moved]] = others[moved], costs[moved], True
    return sites
