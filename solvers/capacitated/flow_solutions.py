"""Capacitated solutions as flows, in which a point may be shared or go unserved."""

from dataclasses import replace

import numpy as np

from locant.instances.errors import NotFoundError
from locant.instances.model import Array, Instance
from locant.instances.model.evaluation import UNSERVED
from locant.instances.model.flows import Flows
from locant.solvers.capacitated.pairs import pair_costs
from locant.solvers.capacitated.priced_layout import ceiling_of
from locant.solvers.core.decoding import to_centers
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.solution import Solution


def without_idle(layout: Layout, found: Placement) -> Placement:
    """Where the number of centers is free, close those that serve nobody."""
    p, shared = len(found.sites), found.shared
    used = np.bincount(found.labels, minlength=p + 1) > 0
    used[: layout.fixed] = used[p] = used[[] if shared is None else shared.center] = True
    if not layout.cost_function.free or used.all():
        return found
    opening = layout.cost_function.opening[found.sites]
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
    if best.cost >= ceiling_of(layout):
        raise NotFoundError
    if layout.space.graph and instance.max_distance is not None:
        # A search for the best centers that stops at the limit may come to one by a detour.
        best = placement_of(layout, best.sites, best.positions, best.flows)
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


def placement_of(
    layout: Layout, sites: Array, positions: Array, flows: Flows, cost: float | None = None
) -> Placement:
    """The `flows` may come in any order, and have a pair more than once."""
    limits, p = layout.limits, len(sites)
    assert limits is not None
    pairs, rows = np.unique(flows.point * (p + 1) + flows.center, return_inverse=True)
    point, center = np.divmod(pairs, p + 1)
    point, center, share = flows = Flows(point, center, np.bincount(rows, flows.share)).in_order()
    if cost is None:
        costs = pair_costs(layout, sites, positions, point, center)
        opening = limits.opening[sites].sum() if len(limits.opening) else 0.0
        cost = float(np.where(costs < limits.barred, share, 1.0) @ costs + opening)
    shared = Flows._make(column[np.bincount(point)[point] > 1] for column in flows)
    labels = center[flows.firsts].astype(np.uint32)
    return Placement(cost, sites, positions, labels, np.empty(0), shared)
