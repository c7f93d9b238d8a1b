"""`auto`'s search under capacities: rounds of trials whose clusters are recombined."""

import math

import numpy as np

from locant.instances.model import Instance
from locant.solvers.auto.packed_trials import (
    TrialResult,
    gives_bound,
    has_small_clusters,
    is_relaxed,
    relaxed,
    trial,
)
from locant.solvers.auto.parameters import LIMITED, ROUNDS
from locant.solvers.auto.rounds import passes, trial_rounds
from locant.solvers.capacitated import packed_layout
from locant.solvers.capacitated import packing as packings
from locant.solvers.capacitated.first_packing import first_packing
from locant.solvers.capacitated.packed_regions import PackedRegions
from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.blocks import is_wide
from locant.solvers.core.clock import attempts, optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.proof import Found, proving_bound, with_whole_costs
from locant.solvers.core.starts import best_rule
from locant.solvers.core.warming import warm_up_step
from locant.solvers.lagrangian.relaxation import Relaxation
from locant.solvers.mip.set_partitioning import recombined


class LimitedPortfolio:
    finish = staticmethod(packings.packed_solution)
    gives_bound = staticmethod(gives_bound)

    def warm_up(self, instance: Instance) -> None:
        _warm_up()

    def prepare(self, instance: Instance, context: Context) -> Layout:
        return with_whole_costs(instance, packed_layout.prepare(instance, context, True), context)

    def search(
        self, instance: Instance, layout: Layout, context: Context, trials: int | None = None
    ) -> Found:
        few_regions = LIMITED.least_regions * LIMITED.few_centers
        splits = layout.p >= (LIMITED.least_split if has_small_clusters(layout) else few_regions)
        # Regions improve the spare solution at once, which a search of the whole may not.
        with context.leaving(LIMITED.spare_share if layout.spare and splits else 0.0):
            packing, best = first_packing(instance, layout, best_rule(layout, "kmeans++"), context)
        if best.cost == 0 or context.expired():
            return Found(best)
        wide = is_wide(instance.n, layout.p, layout.space.points.shape[1])
        default = (
            LIMITED.wide_trials if wide else LIMITED.default_trials[instance.n >= LIMITED.small]
        )
        plan = context.plan(trials, default)
        if not splits or best.cost == math.inf:
            return _by_trials(packing, best, plan, context)
        if layout.p < LIMITED.least_split:
            r = LIMITED.few_centers
            with context.leaving(LIMITED.few_regions_share):
                best, bound = _by_trials(packing, best, plan, context)
        else:
            fewest, most = LIMITED.region_centers
            r = min(max(LIMITED.points_a_region * layout.p // instance.n, fewest), most)
            with context.leaving(LIMITED.many_regions_share):
                best, bound = _spread(packing, best, context)
        if bound >= proving_bound(layout, best.cost):
            return Found(best, bound)
        context.iterations = 0
        with optional(context):
            solver = PackedRegions(layout, best, _improve_region, context)
            plan = context.plan(trials, LIMITED.wide_trials if wide else ROUNDS.region_rounds)
            best = passes(solver, layout.p, r, plan, context)
        return Found(best, bound)

    def relaxation_for(self, layout: Layout, best: Placement, context: Context) -> Relaxation:
        return relaxed(layout, best, context).tightest(proving_bound(layout, best.cost), context)


def _spread(packing: Packing, best: Placement, context: Context) -> Found:
    """A brief search of a whole instance with many centers."""
    n, p = len(best.labels), packing.layout.p
    if is_relaxed(packing.layout):
        return _by_trials(packing, best, range(LIMITED.whole_trials), context)
    if not packing.equal_demands:
        hottest = LIMITED.whole_temperature * best.cost / n * (p / n) ** 0.5
        with optional(context):
            found = packing.restore(best).anneal(
                np.linspace(hottest, 0, LIMITED.whole_sweeps), context
            )
            best = min(best, found, key=lambda one: one.cost)
            context.report(best.cost)
    return Found(best)


def _by_trials(packing: Packing, best: Placement, plan: range, context: Context) -> Found:
    layout, bound = packing.layout, 0.0
    pool: list[Placement] = []
    for efforts in trial_rounds(plan, context):
        for result in attempts(context, _trial, efforts, (layout, best), tracing=True):
            context.iterations += 1
            bound, pool = max(bound, result.bound), [*result.solutions, *pool][: LIMITED.pool]
            best = _best_of(packing, [best, *pool], context)
            if best.cost < math.inf:
                context.report(best.cost)
            context.report_bound(bound)
            if bound >= proving_bound(layout, best.cost) or context.reached_target():
                return Found(best, bound)
    return Found(best, bound)


def _best_of(packing: Packing, solutions: list[Placement], context: Context) -> Placement:
    if has_small_clusters(packing.layout):
        with optional(context):
            return recombined(packing, solutions, context)
    return min(solutions, key=lambda solution: solution.cost)  # large clusters seldom fit together


def _trial(shared: tuple[Layout, Placement], effort: int, context: Context) -> TrialResult:
    context.report(shared[1].cost)
    return trial(*shared, effort, context)


def _improve_region(packing: Packing, start: Placement, effort: int, context: Context) -> Placement:
    return _best_of(
        packing, [start, *trial(packing.layout, start, effort, context).solutions], context
    )


@warm_up_step()
def _warm_up() -> None:
    toy, context = packings.toy_instance(), Context(np.random.SeedSequence(0))
    portfolio = LimitedPortfolio()
    portfolio.search(toy, portfolio.prepare(toy, context), context, trials=1)
    packed_layout.warm_up()
