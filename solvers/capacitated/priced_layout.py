"""Capacities together with opening costs, a longest distance, unserved points or shared demands."""

import math
from dataclasses import replace

import numpy as np

from locant.instances.errors import NotFoundError
from locant.instances.model import Array, Instance
from locant.instances.model.evaluation import UNSERVED
from locant.instances.model.flows import Flows
from locant.solvers.capacitated.nearness import near_sites
from locant.solvers.capacitated.packed_layout import NEAR_SITES_SHARE
from locant.solvers.core import preparing
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_centers
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.proof import with_whole_costs
from locant.solvers.core.site_costs import key_beyond_all
from locant.solvers.core.solution import Solution
from locant.solvers.core.tariffs import NO_LIMIT, Prices, distance_of, prices_of
from locant.solvers.kernels.bins import LEEWAY, Limits, price_pairs

BARRED = 4  # a pair that cannot be used costs this many times the dearest solution
WASTE = 0.01  # of a usual demand, at each center


def prepare(instance: Instance, context: Context) -> Layout:
    layout = with_prices(instance, preparing.prepare(instance, context, tabulated=True))
    with context.leaving(1 - NEAR_SITES_SHARE):
        layout = layout._replace(near_sites=near_sites(layout.space, context))
    return with_whole_costs(instance, layout, context)


def with_prices(instance: Instance, layout: Layout) -> Layout:
    assert layout.limits is not None
    space, prices = layout.space, prices_of(instance, layout)
    farthest, most = float(np.max(prices.limit)), key_beyond_all(space)
    unserved = math.inf if instance.unserved_cost is None else float(instance.unserved_cost[0])
    longest = max(distance_of(space, min(farthest, most)), 0 if instance.serves_all else unserved)
    dearest = longest * space.weights.sum() + np.sort(prices.opening)[-instance.p :].sum()
    limits = layout.limits._replace(
        opening=frozen(prices.opening),
        farthest=math.inf if farthest >= min(most, NO_LIMIT) else farthest,
        barred=BARRED * float(dearest) or 1.0,
        unserved=unserved,
    )
    if (size := limits.demand[0]) and not limits.split and (limits.demand == size).all():
        # Limits that count whole points make the split allocation whole.
        room = np.floor(limits.capacity * (1 + LEEWAY) / size).clip(max=limits.most)
        least = max(math.ceil(limits.floor * (1 - LEEWAY) / size), limits.least)
        limits = limits._replace(capacity=frozen(size * room), floor=float(size * least))
    tariff = Prices(prices.opening, prices.free, min(farthest, most)).as_tariff(layout)
    return with_tariff(layout._replace(limits=limits, tariff=tariff))


def with_tariff(layout: Layout) -> Layout:
    """Bring the tariff, by which the relaxation goes, into line with the weights and limits."""
    limits, weights = layout.limits, layout.space.weights
    assert limits is not None
    optional = limits.unserved < math.inf
    beyond = weights * limits.unserved if optional else np.full(len(weights), limits.barred)
    return layout._replace(tariff=layout.tariff._replace(beyond=frozen(beyond)))


def least_room(limits: Limits, p: int) -> float:
    """The capacity that p centers need. Demands that are whole, and no multiples of some coarse
    unit, never fill them to the brim."""
    if limits.unserved < math.inf:
        return 0.0
    unit = np.diff(np.unique(np.append(limits.demand, 0.0))).min(initial=math.inf)
    waste = 0.0 if limits.split else max(WASTE * limits.grain - unit, 0.0)
    return float(limits.demand.sum() * (1 - LEEWAY) + p * waste)


def is_valid(layout: Layout, cost: float) -> bool:
    """Whether a solution of this cost keeps the limits, and uses no pair that is barred."""
    assert layout.limits is not None
    return cost < layout.limits.barred / 2


def report(layout: Layout, cost: float, context: Context) -> None:
    if is_valid(layout, cost):
        context.report(cost)


def without_idle(layout: Layout, found: Placement) -> Placement:
    """Where the number of centers is free, close those that serve nobody."""
    p, shared = len(found.sites), found.shared
    used = np.bincount(found.labels, minlength=p + 1) > 0
    used[: layout.fixed] = used[p] = used[[] if shared is None else shared.center] = True
    if not layout.tariff.free or used.all():
        return found
    opening = layout.tariff.opening[found.sites]
    used[opening.argmin()] |= not used[:p].any()
    number, kept = (np.cumsum(used) - 1).astype(np.uint32), used[:p]
    return found._replace(
        cost=found.cost - float(opening[~kept].sum()),
        sites=found.sites[kept],
        positions=found.positions[kept],
        labels=number[found.labels],
        shared=shared and shared._replace(center=number[shared.center].astype(np.int64)),
    )


def solution_by_flows(instance: Instance, layout: Layout, best: Placement) -> Solution:
    if not is_valid(layout, best.cost):
        raise NotFoundError
    point, center, share = best.flows
    center = np.where(center < len(best.sites), center, UNSERVED)
    flows = Flows(layout.point_ids[point], center, share).in_order()
    centers = to_centers(instance, layout, best.sites, best.positions)
    solution = Solution(best.cost, flows.center[flows.firsts], *centers)
    return solution if instance.split is None else replace(solution, flows=flows)


def labels_of(layout: Layout, sites: Array, serving: Array) -> Array:
    """For each of the `serving` sites, its place among the open `sites`; p for NOWHERE."""
    labels = np.full(len(layout.site_ids) + 1, len(sites))
    labels[sites] = np.arange(len(sites))
    return labels[serving]


def placement_of(layout: Layout, sites: Array, positions: Array, flows: Flows) -> Placement:
    """With its cost. The `flows` may come in any order, and have a pair more than once."""
    space, limits, p = layout.space, layout.limits, len(sites)
    assert limits is not None
    pairs, rows = np.unique(flows.point * (p + 1) + flows.center, return_inverse=True)
    point, center = np.divmod(pairs, p + 1)
    point, center, share = flows = Flows(point, center, np.bincount(rows, flows.share)).in_order()
    costs = np.empty(len(point))
    price_pairs(space, limits, sites, positions, point, center, costs)
    cost = np.where(costs < limits.barred, share, 1.0) @ costs
    cost += limits.opening[sites].sum() if len(limits.opening) else 0.0
    shared = Flows._make(column[np.bincount(point)[point] > 1] for column in flows)
    labels = center[flows.firsts].astype(np.uint32)
    return Placement(float(cost), sites, positions, labels, np.empty(0), shared)
