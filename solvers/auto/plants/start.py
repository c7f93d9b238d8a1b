"""A first solution: the sites that would do without capacities, and more where they overflow."""

import math

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.auto.planning import siting
from locant.solvers.auto.planning.parameters import PROOF
from locant.solvers.auto.planning.reaching import reaching_all
from locant.solvers.auto.plants.parameters import PLANTS
from locant.solvers.auto.plants.rounding import Rounding
from locant.solvers.auto.plants.site_search import SiteSearch
from locant.solvers.capacitated.first_packing import repaired
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import is_valid, least_room, report
from locant.solvers.capacitated.rough import equal_loads, with_room
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement, inverse
from locant.solvers.core.starts import seeded_start
from locant.solvers.core.tariffs import nearest_of, priced, prices_of
from locant.solvers.kernels.tariff import NO_TARIFF

MOST_ROUNDS = 30
COVER_TRIALS = 6


def first_solution(instance: Instance, layout: Layout, context: Context) -> Placement:
    """Within the limits, unless many attempts fail."""
    packing, starts = Packing(layout, context), first_sites(instance, layout, context)
    placed = [packing.place(sites, layout.space.sites[sites]).present() for sites in starts[:1]]
    report(layout, placed[0].cost, context)
    with optional(context):
        placed += [
            packing.place(sites, layout.space.sites[sites]).present() for sites in starts[1:]
        ]
    best = min(placed[::-1], key=_cost)
    report(layout, best.cost, context)
    with optional(context, is_valid(layout, best.cost)):
        if packing.limits.split:
            search = SiteSearch(packing, best.sites, None, context)
            split = search.split_at(best.sites)
            report(layout, (best := min(best, split.placement, key=_cost)).cost, context)
            with optional(context), context.leaving(1 - PLANTS.first_share):
                best = min(best, search.relocated(split).placement, key=_cost)
            return best
        with context.leaving(1 - PLANTS.first_share):
            best = min(best, packing.restore(best).settle(context), key=_cost)
        if best.cost == math.inf:
            best = Rounding(packing, best.sites, context).screen(math.inf, 0)
        with context.leaving(1 - PLANTS.first_share):
            best = repaired(packing, best, context)
    return best


def first_sites(instance: Instance, layout: Layout, context: Context) -> list[Array]:
    """Where capacities are tight, clusters of equal load are a better start."""
    limits, rng = layout.limits, context.rng
    assert limits is not None
    if context.initial is not None:
        return [suited(layout, inverse(layout.site_ids)[context.initial], rng)]
    with context.leaving(1 - PLANTS.first_share):
        sites = _uncapacitated(instance, layout, context.aside())
    if layout.tariff.free:
        sites = _relieved(layout, sites, context)
        if limits.floor:  # loads that must all be just the least are hard to find
            usual = min((limits.floor + limits.capacity[sites].mean()) / 2, 1.25 * limits.floor)
            sites = sites[: max(math.ceil(limits.demand.sum() / usual), layout.fixed, 1)]
    starts = [suited(layout, sites, rng)]
    if layout.space.points.size and limits.farthest == math.inf:
        even = layout._replace(p=len(starts[0]))
        starts.append(suited(even, equal_loads(even, context)[0], rng))
    return starts


def _cost(solution: Placement) -> float:
    return solution.cost


def suited(layout: Layout, sites: Array, rng: np.random.Generator) -> Array:
    """These sites, changed as little as it takes for their limits to fit the total demand."""
    limits = layout.limits
    assert limits is not None
    capacity, total, fixed = limits.capacity, limits.demand.sum(), layout.fixed
    needed = least_room(limits, len(sites))
    if layout.tariff.free and (usable := capacity >= limits.floor).any():
        sites = sites[usable[sites] | (np.arange(len(sites)) < fixed)]
        if capacity[sites].sum() < needed or not len(sites):
            free = np.setdiff1d(np.flatnonzero(usable), sites)
            rates = (limits.opening[free] + 1e-300) / (capacity[free] + 1e-9 * limits.grain)
            free = free[np.argsort(rates * rng.uniform(1, 2, len(free)))]
            count = np.searchsorted(np.cumsum(capacity[free]), needed - capacity[sites].sum())
            sites = np.append(sites, free[: count + 1])
        most = max(int(total * (1 + 1e-9) / limits.floor), fixed, 1) if limits.floor else len(sites)
        if len(sites) > most:
            sites = np.append(sites[:fixed], rng.permutation(sites[fixed:]))[:most]
    return with_room(layout, sites) if needed or capacity[sites].min() < limits.floor else sites


def _uncapacitated(instance: Instance, layout: Layout, context: Context) -> Array:
    plain = layout._replace(limits=None, tariff=NO_TARIFF)
    sites = seeded_start(plain, "spread", context)
    if instance.serves_all and not instance.any_p:
        sites = reaching_all(instance, plain, sites, range(COVER_TRIALS), context, PROOF.nodes)
    found = siting.first_descent(priced(plain, prices_of(instance, plain)), sites, context).sites
    if instance.serves_all and instance.any_p:
        found = reaching_all(instance, plain, found, range(0), context, PROOF.nodes)
    return found


def _relieved(layout: Layout, sites: Array, context: Context) -> Array:
    """With more sites near the points of the centers that are overloaded."""
    limits, near, rng = layout.limits, layout.near_sites, context.rng
    assert limits is not None
    assert near is not None
    demand, capacity = limits.demand, limits.capacity
    rates = limits.opening / (capacity + 1e-9 * limits.grain)
    for _ in range(MOST_ROUNDS):
        labels = nearest_of(layout, sites)[0]
        over = (np.bincount(labels, demand, len(sites)) - capacity[sites]).clip(0)
        short = (1 + PLANTS.spare) * demand.sum() - capacity[sites].sum()
        if limits.farthest < math.inf and limits.unserved == math.inf:
            short = max(short, over.sum())
        if short <= 0 or not over.any():
            break
        chances = demand * (over / np.maximum(over + capacity[sites], 1e-300))[labels]
        count = min(
            math.ceil(short / capacity[sites].mean().clip(limits.grain) / 2), len(sites) * 4
        )
        offers = near[rng.choice(len(demand), count, p=chances / chances.sum())]
        prices = np.where(np.isin(offers, sites), np.inf, rates[offers])
        new = np.setdiff1d(offers[np.arange(count), prices.argmin(axis=1)], sites)
        sites = np.append(sites, new)
    return sites
