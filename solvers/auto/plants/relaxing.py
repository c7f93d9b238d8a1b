"""Starting the relaxation of a problem with plants, or of a few points that stand for its own."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.condensing import condense
from locant.solvers.auto.plants.parameters import CHOOSING
from locant.solvers.auto.plants.start import suited
from locant.solvers.auto.trials import log_uniform
from locant.solvers.capacitated.nearness import near_sites
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import with_tariff
from locant.solvers.capacitated.shares import Split, split_among
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.preparing import with_matrix
from locant.solvers.lagrangian.cutting import CutRelaxation
from locant.solvers.lagrangian.lagrangian_params import DIVE
from locant.solvers.lagrangian.relaxation import Relaxation
from locant.solvers.local.swapping import Swapping


def is_condensed(layout: Layout, p: int) -> bool:
    return has_large_clusters(len(layout.point_ids), p) and bool(layout.space.tree.depth)


def has_large_clusters(n: int, p: int) -> bool:
    return n > max(CHOOSING.least_cluster * p, CHOOSING.most_uncondensed)


def condensed(
    layout: Layout, best: Placement, context: Context, guards: Array | None = None
) -> Packing:
    """A few points that stand for all, with centers at `best`'s sites."""
    layout = layout._replace(p=len(best.sites))
    count = max(CHOOSING.least_condensed, CHOOSING.condensed_a_center * layout.p)
    small, start = condense(layout, best, min(count, len(best.labels)), context, guards)
    small = with_matrix(with_tariff(small), context)
    small = small._replace(near_sites=near_sites(small.space, context))
    return Packing(small, context).stand(start.sites, small.space.sites[start.sites])


def relaxed_by_duals(packing: Packing, context: Context, whole: bool = True) -> CutRelaxation:
    """With multipliers from the split allocation to the centers where they stand."""
    layout, split = packing.layout, split_among(packing, context)
    start = Swapping(layout, packing.sites.copy(), context=context)
    relaxation = CutRelaxation(layout, start, whole and not packing.limits.split)
    if split.cost < math.inf:
        relaxation.follow_duals(*_with_rents(packing, split))
    return relaxation


def dives(relaxation: Relaxation, count: int, context: Context) -> list[Array]:
    """Choices of sites; fewer if the time ends."""
    found, rng = [], context.rng
    with optional(context):
        working = relaxation.working_set(DIVE.margin, context)
        for _ in range(count):
            sites = working.dive(log_uniform(*CHOOSING.noise, rng), context)
            found.append(suited(relaxation.layout, sites, rng))
    return found


def _with_rents(packing: Packing, split: Split) -> tuple[Array, Array]:
    """Each point's two least priced costs, at prices that pay for its site and are no penalty."""
    limits, tariff, p = packing.limits, packing.layout.tariff, packing.layout.p
    loads = packing.bins.bin["load"][:p].clip(limits.grain)
    rents = tariff.free * limits.opening[packing.sites] / loads - split.potentials / limits.grain
    rents = limits.demand * np.append(rents.clip(0), 0.0)[split.labels]
    penalty = limits.barred / 1e3 if limits.farthest < math.inf else math.inf
    near, usable = split.least.clip(0) + rents, np.abs(split.least) < penalty
    usual = float(near[usable].sum() / max(usable.sum(), 1)) or packing.mean_cost()
    near = np.where(usable, near, usual).clip(max=tariff.beyond)
    second = np.where(split.second < penalty, split.second + rents, near + usual)
    return near, np.maximum(second, near + 1e-3 * usual)
