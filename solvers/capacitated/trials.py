"""One of `auto`'s tries at a better capacitated solution."""

import math
from typing import NamedTuple

import numpy as np

from locant.solvers.capacitated.jumping import jump_somewhere
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.starts import packing_at
from locant.solvers.context import Context
from locant.solvers.search.clock import optional
from locant.solvers.search.layout import Layout, Placement
from locant.solvers.search.nearest import nearest
from locant.solvers.search.proof import proving_bound
from locant.solvers.search.relaxation import Relaxation, strides
from locant.solvers.search.starts import seeded_start, without_repeats
from locant.solvers.search.swapping import Swapping

SMALL_CLUSTER = 40  # points
MANY_CENTERS = 20
PRICING_SHARE = 0.2  # of the time that remains, at most, for many large clusters
_TRIES = (2, 5, 8, 12)  # by effort


class Harvest(NamedTuple):
    solutions: list[Placement]
    bound: float = 0.0


def has_small_clusters(layout: Layout) -> bool:
    return len(layout.point_ids) <= max(SMALL_CLUSTER * layout.p, 150)


def is_priced(layout: Layout) -> bool:
    """Knapsacks are slow for large clusters, and points then stand in badly for centroids."""
    n = len(layout.point_ids)
    return n <= 20_000 if has_small_clusters(layout) else layout.space.discrete and n <= 6000


def trial(layout: Layout, best: Placement, effort: int, context: Context) -> Harvest:
    """Solutions from Lagrangian dives and from changes to `best`, each annealed."""
    packing, rng, found = Packing(layout, context), context.rng, []
    relaxation = working = None
    # For large clusters, prices are slow and need a good solution to start from.
    small = has_small_clusters(layout)
    if is_priced(layout) and (small or effort >= 2) and layout.p > layout.fixed:
        relaxation = priced(layout, best, context)
        enough = proving_bound(layout, best.cost) if layout.space.discrete else math.inf
        slow = not small and layout.p > MANY_CENTERS
        with optional(context), context.leaving(1 - PRICING_SHARE if slow else 0.0):
            relaxation.tighten(strides(layout, min(effort, 2), context), enough, context)
            working = relaxation.working_set(0.3, context)
    with optional(context):
        for _ in range(_TRIES[effort]):
            if context.expired():
                break
            choice = rng.random()
            if working is not None and choice < 0.7:
                packing_at(packing, working.dive(0.001 * 50 ** rng.random(), context))
            elif working is None and choice < 0.3 and layout.p <= 30:
                packing_at(packing, seeded_start(layout, "kmeans++", context))
            else:
                packing.restore(best)
                for _ in range(rng.integers(3)):
                    jump_somewhere(packing, 1 if small else max(layout.p // 4, 1), context)
                packing.forget()
            found.append(_annealed(packing, best, effort, context))
            best = min(found[-1], best, key=lambda solution: solution.cost)
    return Harvest(found, relaxation.bound if relaxation and layout.space.discrete else 0.0)


def priced(layout: Layout, best: Placement, context: Context) -> Relaxation:
    """The relaxation, starting from `best`. Centroids are stood in for by points."""
    sites = best.sites
    if not layout.space.discrete:
        layout = layout._replace(space=layout.space._replace(discrete=True))
        sites = nearest(layout.space.points, best.positions, 1, context)[:, 0].astype(np.int64)
        sites = without_repeats(layout, sites, context.rng)
        layout = layout._replace(fixed_sites=sites[: layout.fixed])
    return Relaxation(layout, Swapping(layout, sites, context=context))


def _annealed(packing: Packing, best: Placement, effort: int, context: Context) -> Placement:
    settled, n = packing.settle(context), len(packing.bins.label)
    size = n / packing.layout.p
    if size > SMALL_CLUSTER and 1.002 * best.cost < settled.cost < math.inf:
        return settled  # large clusters gain too little from annealing to catch up
    heat = context.rng.uniform(0.05, 0.4) * packing.cost / n * min(10 / size, 1) ** 0.5
    sweeps = int((60 << effort) * min(SMALL_CLUSTER / size, 1)) + 10
    return packing.anneal(np.linspace(heat, heat / 10, sweeps), context)
