"""`auto`'s search under capacities: rounds of trials whose clusters are recombined."""

import math
from functools import cache

import numpy as np

from locant.instances.model import Instance
from locant.solvers.capacitated import packing as packings
from locant.solvers.capacitated import preparing
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.partition import recombined
from locant.solvers.capacitated.regions import PackedRegions
from locant.solvers.capacitated.starts import first_packing
from locant.solvers.capacitated.trials import Harvest, has_small_clusters, is_priced, priced, trial
from locant.solvers.context import Context
from locant.solvers.search.clock import attempts, optional
from locant.solvers.search.layout import Layout, Placement
from locant.solvers.search.proof import Found, proving_bound, with_whole_costs
from locant.solvers.search.relaxation import Relaxation
from locant.solvers.search.rounds import passes, trial_rounds
from locant.solvers.search.starts import best_rule

POOL = 40  # solutions whose clusters are recombined
LEAST_SPLIT = 100  # centers, where clusters are small
FEW_CENTERS = 6  # in a region of large clusters

finish = packings.packed_solution


def prepare(instance: Instance, context: Context) -> Layout:
    return with_whole_costs(instance, preparing.prepare(instance, context, True), context)


def gives_bound(layout: Layout) -> bool:
    return layout.space.discrete and is_priced(layout)


def search(
    instance: Instance, layout: Layout, context: Context, trials: int | None = None
) -> Found:
    least_split = LEAST_SPLIT if has_small_clusters(layout) else 3 * FEW_CENTERS
    # Regions improve the spare solution from the first moment, which a search of the whole may not.
    with context.leaving(0.2 if layout.spare and layout.p >= least_split else 0.0):
        packing, best = first_packing(instance, layout, best_rule(layout, "kmeans++"), context)
    if best.cost == 0 or context.expired():
        return Found(best)
    plan = context.plan(trials, 6 if instance.n < 300 else 4)
    if layout.p < least_split or best.cost == math.inf:
        return _by_trials(packing, best, plan, context)
    # Only a look at the whole can move centers far; after that, regions do better.
    if layout.p < LEAST_SPLIT:
        r = FEW_CENTERS
        with context.leaving(0.4):
            best, bound = _by_trials(packing, best, plan, context)
    else:
        r = min(max(300 * layout.p // instance.n, 12), 50)
        with context.leaving(0.6):
            best, bound = _spread(packing, best, context)
    if bound >= proving_bound(layout, best.cost):
        return Found(best, bound)
    context.iterations = 0
    with optional(context):
        solver = PackedRegions(layout, best, _improve_region, context)
        best = passes(solver, layout.p, r, context.plan(trials, 4), context)
    return Found(best, bound)


def _spread(packing: Packing, best: Placement, context: Context) -> Found:
    """A brief search of a whole instance with many centers."""
    n, p = len(best.labels), packing.layout.p
    if is_priced(packing.layout):
        return _by_trials(packing, best, range(2), context)
    if not packing.equal_demands:
        heats = np.linspace(0.5 * best.cost / n * (p / n) ** 0.5, 0, 60)
        with optional(context):
            best = min(best, packing.restore(best).anneal(heats, context), key=lambda one: one.cost)
            context.report(best.cost)
    return Found(best)


def relaxation_for(layout: Layout, best: Placement, context: Context) -> Relaxation:
    relaxation = priced(layout, best, context)
    with optional(context):
        relaxation.tighten_fully(proving_bound(layout, best.cost), context)
    return relaxation


def _by_trials(packing: Packing, best: Placement, plan: range, context: Context) -> Found:
    layout, bound = packing.layout, 0.0
    pool: list[Placement] = []
    for efforts in trial_rounds(plan, context):
        for harvest in attempts(context, _trial, efforts, (layout, best)):
            context.iterations += 1
            bound, pool = max(bound, harvest.bound), [*harvest.solutions, *pool][:POOL]
            best = _best_of(packing, [best, *pool], context)
            if best.cost < math.inf:
                context.report(best.cost)
            if bound >= proving_bound(layout, best.cost) or context.reached_target():
                return Found(best, bound)
    return Found(best, bound)


def _best_of(packing: Packing, solutions: list[Placement], context: Context) -> Placement:
    if has_small_clusters(packing.layout):
        with optional(context):
            return recombined(packing, solutions, context)
    return min(solutions, key=lambda solution: solution.cost)  # large clusters seldom fit together


def _trial(shared: tuple[Layout, Placement], effort: int, context: Context) -> Harvest:
    context.report(shared[1].cost)
    return trial(*shared, effort, context)


def _improve_region(packing: Packing, start: Placement, effort: int, context: Context) -> Placement:
    return _best_of(
        packing, [start, *trial(packing.layout, start, effort, context).solutions], context
    )


def warm_up(instance: Instance) -> None:
    _warm_up()


@cache
def _warm_up() -> None:
    toy, context = packings.toy_instance(), Context(np.random.SeedSequence(0))
    search(toy, prepare(toy, context), context, trials=1)
    preparing.warm_up()
