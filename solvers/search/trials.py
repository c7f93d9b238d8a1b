"""One of `auto`'s tries at a better solution. docs/auto.md explains the choices."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.context import Context
from locant.solvers.kernels.space import SQEUCLIDEAN
from locant.solvers.kernels.swap import ROUNDING
from locant.solvers.search.alternation import Clustering, alternation, seeded_clustering
from locant.solvers.search.annealing import anneal
from locant.solvers.search.breeding import bred, nudged
from locant.solvers.search.clock import check_time, optional
from locant.solvers.search.columns import relax_freely, swapped_among_points
from locant.solvers.search.condensing import condense
from locant.solvers.search.crossover import cross
from locant.solvers.search.jumping import candidate_list_search
from locant.solvers.search.layout import Layout, Placement
from locant.solvers.search.preparing import with_matrix
from locant.solvers.search.proof import TOLERANCE, Found, proving_bound
from locant.solvers.search.relaxation import Relaxation, WorkingSet, strides
from locant.solvers.search.sizes import Shape, shape_of
from locant.solvers.search.swapping import Swapping, swap_descent

DIVING_SHARE = 0.4  # of the time that remains: rough prices are of use, and unused ones are not
_DIVES = (2, 5, 10, 16)  # by effort
_HOT_SWEEPS = 12
_BLOCK = 4000  # sites


def trial(layout: Layout, best: Placement, effort: int, context: Context) -> Found:
    """A solution that is often better than `best`, and otherwise worth crossing with it.

    It belongs in an `optional` block.
    """
    shape = shape_of(layout)
    if shape.condensed_to:
        return Found(_condensed(layout, shape, best, effort, context))
    if layout.space.discrete:
        return _by_prices(layout, best, effort, context)
    if shape.few_dimensions:
        return Found(_by_free_prices(layout, best, effort, context))
    if layout.space.metric == SQEUCLIDEAN:
        return Found(_by_jumps(layout, best, effort, context))
    search = _by_jumps if context.rng.random() < 0.5 else bred
    return Found(nudged(layout, search(layout, best, effort, context), 4 << effort, context))


def merged(layout: Layout, one: Placement, other: Placement, context: Context) -> Placement:
    """The better of two solutions, with the areas in which the other is better."""
    if other.cost < one.cost:
        one, other = other, one
    with optional(context):
        check_time(context)
        child = cross(one, other, layout.space.discrete, layout.fixed)
        if child is None:
            return one
        if layout.space.discrete and not shape_of(layout).condensed_to:
            return swap_descent(layout, child[0], context)
        return alternation(layout, *child, context)
    return one


def _by_prices(layout: Layout, best: Placement, effort: int, context: Context) -> Found:
    start = Swapping(layout, best.sites, context=context)
    best = start.descend(context).placement()
    if best.cost == 0 or _has_tried_all(start):
        return Found(best, best.cost)
    if context.expired():
        return Found(best)
    relaxation = Relaxation(layout, start)
    with optional(context), context.leaving(DIVING_SHARE):
        relaxation.tighten(
            strides(layout, effort, context), proving_bound(layout, best.cost), context
        )
    with optional(context):
        working = relaxation.working_set(0.3, context)
        for _ in range(_DIVES[effort]):
            if relaxation.bound >= proving_bound(layout, best.cost):
                break
            best = merged(layout, _dive(layout, working, context).placement(), best, context)
        # Prices that an optimal solution agrees with can close the last of the gap exactly.
        service = Swapping(layout, best.sites, context=context).swaps.service
        limits = service["nearest_cost"], service["second_cost"]
        relaxation.evaluate(np.clip(relaxation.best_price, *limits), context)
    return Found(best, relaxation.bound)


def _has_tried_all(search: Swapping) -> bool:
    """With one free center a descent tries every site, unless rounding could have hidden a gain."""
    if search.layout.p - search.layout.fixed > 1 or not search.at_minimum:
        return False
    return bool(2 * ROUNDING * search.swaps.service["second_cost"].sum() <= TOLERANCE * search.cost)


def _by_free_prices(layout: Layout, best: Placement, effort: int, context: Context) -> Placement:
    start = swapped_among_points(layout, best.positions, context)
    found = None
    with optional(context):
        with context.leaving(DIVING_SHARE):
            relaxation = relax_freely(start, strides(layout, effort, context), context)
        working = relaxation.working_set(0.3, context)
        for _ in range(_DIVES[effort]):
            positions = _dive(relaxation.layout, working, context).centers.position
            new = refined(layout, alternation(layout, best.sites, positions, context), 0, context)
            found = new if found is None else merged(layout, found, new, context)
    if found is None:
        return best
    return merged(layout, found, refined(layout, found, 60 << effort, context), context)


def _by_jumps(layout: Layout, best: Placement, effort: int, context: Context) -> Placement:
    """In many dimensions prices say little, and a center is best moved by trying it."""
    if context.rng.random() < 0.25 and layout.p <= 20:
        clustering = seeded_clustering(layout, "kmeans++", context)
    else:
        clustering = Clustering(layout, best.sites, best.positions, context).settle(context)
    # A jump costs more the larger the clusters are, and annealing does the more for k-means.
    jumps = min(layout.p + 20, 4_000_000 * layout.p // layout.space.points.size + 5) << effort
    candidate_list_search(clustering, jumps, context)
    return refined(layout, clustering.placement(), 100 << effort, context)


def _condensed(
    layout: Layout, shape: Shape, best: Placement, effort: int, context: Context
) -> Placement:
    small, start = condense(layout, best, shape.condensed_to, context)
    found = trial(with_matrix(small, context), start, effort, context).best
    sites = small.site_ids[found.sites] if layout.space.discrete else best.sites
    positions = layout.space.sites[sites] if layout.space.discrete else found.positions
    lifted = alternation(layout, sites, positions, context)
    return refined(layout, lifted, 20 << effort, context)


def refined(layout: Layout, found: Placement, sweeps: int, context: Context) -> Placement:
    """For k-means, the solution after annealing single points; with no sweeps, after Hartigan's."""
    if layout.space.discrete or layout.space.metric != SQEUCLIDEAN or context.expired():
        return found
    heat = context.rng.uniform(0.15, 0.7) * found.cost / len(found.labels)
    if len(found.labels) > 200 * layout.p:
        heat *= math.sqrt(200 * layout.p / len(found.labels))
    with optional(context):
        heats = np.linspace(heat, 0, sweeps)
        positions = anneal(layout, found.labels, found.positions, heats, context)
        found = alternation(layout, found.sites, positions, context)
    return found


def _dive(layout: Layout, working: WorkingSet, context: Context) -> Swapping:
    """Round the fractional solution, then swap among the working set: at times with some heat."""
    rng = context.rng
    search = Swapping(layout, working.dive(_between(0.0005, 0.015, rng), context), context=context)
    if rng.random() < 0.35:
        heat, k = _between(0.004, 0.05, rng) * working.fee, len(working.sites)
        for left in range(_HOT_SWEEPS, 0, -1):
            check_time(context)
            heats = heat / _HOT_SWEEPS * np.linspace(left, left - 1, k)
            search.wander(_in_turns(working.sites, rng), heats * rng.exponential(size=k), context)
    return search.descend(context, _in_turns(working.sites, rng))


def _in_turns(sites: Array, rng: np.random.Generator) -> Array:
    """A random order. Very many are mixed block by block, which keeps to the cache."""
    if len(sites) <= 10 * _BLOCK:
        return rng.permutation(sites)
    blocks = np.array_split(sites, len(sites) // _BLOCK)
    return np.concatenate([rng.permutation(blocks[k]) for k in rng.permutation(len(blocks))])


def _between(low: float, high: float, rng: np.random.Generator) -> float:
    return low * (high / low) ** rng.random()
