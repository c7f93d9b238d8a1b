"""Under capacities: a relaxation of the whole or an aggregate, that starts from a flow's duals."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.sizes import has_large_clusters
from locant.solvers.auto.steps.aggregation import aggregated
from locant.solvers.auto.steps.diving import log_uniform
from locant.solvers.capacitated.fitting_sites import suited
from locant.solvers.capacitated.nearness import near_sites
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.shares import Split, split_among
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.preparing import with_matrix
from locant.solvers.lagrangian.cutting import CutRelaxation
from locant.solvers.lagrangian.lagrangian_params import DIVE
from locant.solvers.lagrangian.relaxation import Relaxation
from locant.solvers.local.swapping import Swapping

AGGREGATE = (15, 400)  # weighted points that stand for all: for each center, and the fewest
NOISE = (0.003, 0.1)  # on a dive's reduced costs, as a share of what one more center would save


def is_aggregated(layout: Layout, p: int) -> bool:
    indexed = layout.places or (layout.space.tree.depth and not layout.space.graph)
    return has_large_clusters(len(layout.point_ids), p) and bool(indexed)


def demand_aggregate(
    layout: Layout, best: Placement, context: Context, guards: Array | None = None
) -> Packing:
    """A few points that stand for all, with centers at `best`'s sites."""
    count = min(max(AGGREGATE[0] * len(best.sites), AGGREGATE[1]), len(best.labels))
    small, sites = aggregated(layout, best, count, context, guards)
    small = with_matrix(small, context)
    small = small._replace(near_sites=near_sites(small.space, context))
    return Packing(small, context).stand(sites, small.space.sites[sites])


def relaxed_by_duals(packing: Packing, context: Context, whole: bool = True) -> CutRelaxation:
    """With multipliers from the split allocation to the centers where they stand."""
    layout, split = packing.layout, split_among(packing, context)
    start = Swapping(layout, packing.sites.copy(), context=context)
    relaxation = CutRelaxation(layout, start, whole and not packing.limits.split)
    if split.cost < math.inf:
        relaxation.follow_duals(*_with_rents(packing, split))
    return relaxation


def dives_for(effort: int) -> int:
    return 2 + min(effort, 2)


def dives(relaxation: Relaxation, count: int, context: Context) -> list[Array]:
    """So many choices of sites; fewer if the time ends."""
    found, rng = [], context.rng
    with optional(context):
        working = relaxation.working_set(DIVE.margin, context)
        for _ in range(count):
            sites = working.dive(log_uniform(*NOISE, rng), context)
            found.append(suited(relaxation.layout, sites, rng))
    return found


def _with_rents(packing: Packing, split: Split) -> tuple[Array, Array]:
    """Each point's two least priced costs, at prices that pay for its site and are no penalty."""
    limits, cost_function, p = packing.limits, packing.layout.cost_function, packing.layout.p
    loads = packing.bins.bin["load"][:p].clip(limits.mean_demand)
    rents = (
        cost_function.free * limits.opening[packing.sites] / loads
        - split.potentials / limits.mean_demand
    )
    rents = limits.demand * np.append(rents.clip(0), 0.0)[split.labels]
    penalty = limits.barred / 1e3 if limits.farthest < math.inf else math.inf
    near, usable = split.least.clip(0) + rents, np.abs(split.least) < penalty
    usual = float(near[usable].sum() / max(usable.sum(), 1)) or packing.mean_cost()
    near = np.where(usable, near, usual).clip(max=cost_function.beyond)
    second = np.where(split.second < penalty, split.second + rents, near + usual)
    return near, np.maximum(second, near + 1e-3 * usual)
