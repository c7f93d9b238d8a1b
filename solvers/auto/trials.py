"""One of `auto`'s tries at a better solution. docs/auto.md explains the choices."""

import math
from collections.abc import Callable

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.breeding import bred, nudged
from locant.solvers.auto.condensing import condense
from locant.solvers.auto.parameters import TRIAL
from locant.solvers.auto.sizes import Kind, Shape, shape_of
from locant.solvers.core.clock import check_time, optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.preparing import with_matrix
from locant.solvers.core.proof import TOLERANCE, Found, proving_bound
from locant.solvers.kernels.space import MEANS
from locant.solvers.kernels.swap import ROUNDING
from locant.solvers.lagrangian.column_pricing import relax_freely, swapped_among_points
from locant.solvers.lagrangian.lagrangian_params import DIVE
from locant.solvers.lagrangian.relaxation import Relaxation, WorkingSet, schedule
from locant.solvers.local.alternation import Clustering, alternation, seeded_clustering
from locant.solvers.local.crossover import cross
from locant.solvers.local.hartigan import anneal
from locant.solvers.local.jumping import candidate_list_search
from locant.solvers.local.swapping import Swapping, swap_descent

Step = Callable[[Layout, WorkingSet, Placement, int, Context], Placement]


def trial(layout: Layout, best: Placement, effort: int, context: Context) -> Found:
    """A solution that is often better than `best`, and otherwise worth crossing with it.

    It belongs in an `optional` block.
    """
    shape = shape_of(layout)
    if shape.condensed_to:
        return Found(_condensed(layout, shape, best, effort, context))
    if shape.kind is Kind.DIVES:
        return by_dives(layout, best, effort, context)
    if shape.kind is Kind.COLUMNS:
        return Found(_by_columns(layout, best, effort, context))
    if shape.kind is Kind.JUMPS:
        return Found(_by_jumps(layout, best, effort, context))
    search = _by_jumps if context.rng.random() < TRIAL.jumping_share else bred
    found = search(layout, best, effort, context)
    return Found(nudged(layout, found, TRIAL.nudges << effort, context))


def merged(layout: Layout, one: Placement, other: Placement, context: Context) -> Placement:
    shape = shape_of(layout)
    return crossed(layout, one, other, context, shape.kind is Kind.DIVES and not shape.condensed_to)


def crossed(
    layout: Layout, one: Placement, other: Placement, context: Context, by_swaps: bool = True
) -> Placement:
    """The better of two solutions, with the areas in which the other is better."""
    if other.cost < one.cost:
        one, other = other, one
    with optional(context):
        check_time(context)
        child = cross(layout, one, other)
        if child is None:
            return one
        if by_swaps:
            return swap_descent(layout, child[0], context)
        return alternation(layout, *child, context)
    return one


def by_dives(
    layout: Layout,
    best: Placement,
    effort: int,
    context: Context,
    more: Step | None = None,
    weights: Array | None = None,
) -> Found:
    """`more` is a step after the dives, whose effort has no limit. A cover may have `weights`."""
    whole_effort, effort = effort, min(effort, len(TRIAL.dives) - 1)
    start = Swapping(layout, best.sites, context=context)
    best = start.descend(context).placement()
    if best.cost == 0 or _has_tried_all(start):
        return Found(best, best.cost)
    if context.expired():
        return Found(best)
    relaxation = Relaxation(layout, start)
    with optional(context), context.leaving(TRIAL.diving_share):
        if weights is not None:
            relaxation.follow(weights, context)
        relaxation.tighten(
            schedule(layout, effort, context), proving_bound(layout, best.cost), context
        )
    with optional(context):
        working = relaxation.working_set(DIVE.margin, context)
        for _ in range(TRIAL.dives[effort]):
            if relaxation.bound >= proving_bound(layout, best.cost):
                break
            best = crossed(layout, _dive(layout, working, context).placement(), best, context)
            context.glimpse(best.cost)
        if more and relaxation.bound < min(
            proving_bound(layout, best.cost), TRIAL.tight * best.cost
        ):
            best = crossed(
                layout, more(layout, working, best, whole_effort, context), best, context
            )
        # Multipliers that an optimal solution agrees with can close the last of the gap exactly.
        service = Swapping(layout, best.sites, context=context).swaps.service
        limits = service["nearest_cost"], service["second_cost"]
        relaxation.evaluate(np.clip(relaxation.best_multipliers, *limits), context)
    return Found(best, relaxation.bound)


def _has_tried_all(search: Swapping) -> bool:
    """With one free center a descent tries every site, unless rounding could have hidden a gain."""
    layout = search.layout
    if layout.p - layout.fixed > 1 or layout.tariff.free or not search.at_minimum:
        return False
    return bool(2 * ROUNDING * search.swaps.service["second_cost"].sum() <= TOLERANCE * search.cost)


def _by_columns(layout: Layout, best: Placement, effort: int, context: Context) -> Placement:
    start = swapped_among_points(layout, best.positions, context)
    found = None
    with optional(context):
        with context.leaving(TRIAL.diving_share):
            relaxation = relax_freely(start, schedule(layout, effort, context), context)
        working = relaxation.working_set(DIVE.margin, context)
        for _ in range(TRIAL.dives[effort]):
            positions = _dive(relaxation.layout, working, context).centers.position
            new = refined(layout, alternation(layout, best.sites, positions, context), 0, context)
            found = new if found is None else merged(layout, found, new, context)
            context.glimpse(found.cost)
    if found is None:
        return best
    return merged(
        layout, found, refined(layout, found, TRIAL.sweeps_after_dives << effort, context), context
    )


def _by_jumps(layout: Layout, best: Placement, effort: int, context: Context) -> Placement:
    """In many dimensions multipliers say little, and a center is best moved by trying it."""
    if context.rng.random() < TRIAL.restart_share and layout.p <= TRIAL.most_restarted:
        clustering = seeded_clustering(layout, "kmeans++", context)
    else:
        clustering = Clustering(layout, best.sites, best.positions, context).settle(context)
    # A jump costs more the larger the clusters are, and annealing does the more for k-means.
    affordable = TRIAL.jumped_values * layout.p // layout.space.points.size + TRIAL.least_jumps
    jumps = min(layout.p + TRIAL.spare_jumps, affordable) << effort
    candidate_list_search(clustering, jumps, context)
    return refined(layout, clustering.placement(), TRIAL.sweeps_after_jumps << effort, context)


def _condensed(
    layout: Layout, shape: Shape, best: Placement, effort: int, context: Context
) -> Placement:
    small, start = condense(layout, best, shape.condensed_to, context)
    with context.adding(math.inf):  # its costs are not those of the whole
        found = trial(with_matrix(small, context), start, effort, context).best
    sites, positions = best.sites, found.positions
    if shape.kind is Kind.DIVES:
        sites = small.site_ids[found.sites]
        positions = layout.space.sites[sites]
    lifted = alternation(layout, sites, positions, context)
    return refined(layout, lifted, TRIAL.sweeps_after_condensing << effort, context)


def refined(layout: Layout, found: Placement, sweeps: int, context: Context) -> Placement:
    """For k-means, the solution after annealing single points; with no sweeps, after Hartigan's."""
    if layout.space.discrete or not layout.space.metric & MEANS or context.expired():
        return found
    temperature = context.rng.uniform(*TRIAL.point_temperature) * found.cost / len(found.labels)
    if len(found.labels) > TRIAL.hottest_cluster * layout.p:
        temperature *= math.sqrt(TRIAL.hottest_cluster * layout.p / len(found.labels))
    with optional(context):
        temperatures = np.linspace(temperature, 0, sweeps)
        positions = anneal(layout, found.labels, found.positions, temperatures, context)
        found = alternation(layout, found.sites, positions, context)
    return found


def _dive(layout: Layout, working: WorkingSet, context: Context) -> Swapping:
    """Round the fractional solution, then swap among the working set: at times with annealing."""
    rng = context.rng
    search = Swapping(
        layout, working.dive(log_uniform(*TRIAL.noise, rng), context), context=context
    )
    if rng.random() < TRIAL.hot_share:
        temperature, k = (
            log_uniform(*TRIAL.swap_temperature, rng) * working.worth,
            len(working.sites),
        )
        for left in range(TRIAL.hot_sweeps, 0, -1):
            check_time(context)
            temperatures = temperature / TRIAL.hot_sweeps * np.linspace(left, left - 1, k)
            search.wander(
                _in_turns(working.sites, rng), temperatures * rng.exponential(size=k), context
            )
    return search.descend(context, _in_turns(working.sites, rng))


def _in_turns(sites: Array, rng: np.random.Generator) -> Array:
    """A random order. Very many are mixed block by block, which keeps to the cache."""
    if len(sites) <= 10 * TRIAL.block:
        return rng.permutation(sites)
    blocks = np.array_split(sites, len(sites) // TRIAL.block)
    return np.concatenate([rng.permutation(blocks[k]) for k in rng.permutation(len(blocks))])


def log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return low * (high / low) ** rng.random()
