"""Changing a choice of sites until its limits can hold the demand."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.priced_layout import ceiling_of
from locant.solvers.capacitated.rough import with_room
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import nearest_of
from locant.solvers.core.layout import Layout
from locant.solvers.kernels.bins import LEEWAY, Limits
from locant.solvers.local.swapping import Swapping

REACHING_ROUNDS, MOST_TRIED = 6, 100  # and sites in each


def suited(layout: Layout, sites: Array, rng: np.random.Generator) -> Array:
    """These sites, changed as little as it takes for their limits to fit the total demand."""
    limits = layout.limits
    assert limits is not None
    capacity, total, fixed = limits.capacity, limits.demand.sum(), layout.fixed
    needed = least_room(limits, len(sites))
    if layout.cost_function.free and (usable := capacity >= limits.floor).any():
        sites = sites[usable[sites] | (np.arange(len(sites)) < fixed)]
        if capacity[sites].sum() < needed or not len(sites):
            free = np.setdiff1d(np.flatnonzero(usable), sites)
            rates = (limits.opening[free] + 1e-300) / (capacity[free] + 1e-9 * limits.mean_demand)
            free = free[np.argsort(rates * rng.uniform(1, 2, len(free)))]
            count = np.searchsorted(np.cumsum(capacity[free]), needed - capacity[sites].sum())
            sites = np.append(sites, free[: count + 1])
        most = max(int(total * (1 + 1e-9) / limits.floor), fixed, 1) if limits.floor else len(sites)
        if len(sites) > most:
            sites = np.append(sites[:fixed], rng.permutation(sites[fixed:]))[:most]
    return with_room(layout, sites) if needed or capacity[sites].min() < limits.floor else sites


def within_reach(layout: Layout, sites: Array, context: Context) -> Array:
    """With the swaps that bring points within a limit on trips, and no others."""
    limits, near = layout.limits, layout.near_sites
    assert limits is not None
    assert near is not None
    if limits.unserved < math.inf or limits.farthest == math.inf:
        return sites
    if nearest_of(layout, sites, context)[1].max() <= limits.farthest:
        return sites
    (context := context.aside()).deadline = math.inf  # it is quick, and a flow without it is lost
    search, penalty = Swapping(layout, sites, context=context), ceiling_of(layout)
    for _ in range(REACHING_ROUNDS):
        if not len(missed := np.flatnonzero(search.swaps.service["nearest_cost"] >= penalty)):
            break
        some = context.rng.permutation(np.unique(near[missed]))[:MOST_TRIED].astype(np.int64)
        search.descend(context, some, penalty / search.cost)
    return search.sites


WASTE = 0.01  # of a usual demand, at each center


def least_room(limits: Limits, p: int) -> float:
    """The capacity that p centers need. Demands that are whole, and no multiples of some coarse
    unit, never fill them to the brim."""
    if limits.unserved < math.inf:
        return 0.0
    unit = np.diff(np.unique(np.append(limits.demand, 0.0))).min(initial=math.inf)
    waste = 0.0 if limits.split else max(WASTE * limits.mean_demand - unit, 0.0)
    return float(limits.demand.sum() * (1 - LEEWAY) + p * waste)
