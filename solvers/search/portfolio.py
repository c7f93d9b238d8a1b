"""`auto`'s search for the uncapacitated problems: a first solution, then rounds of trials."""

from functools import cache

import numpy as np

from locant.instances.model import Instance
from locant.instances.problems import PROBLEMS
from locant.solvers.context import Context
from locant.solvers.greedy import elimination
from locant.solvers.kernels.alternate import ENDLESS
from locant.solvers.search import alternation, jumping, preparing, regions
from locant.solvers.search.alternation import Clustering
from locant.solvers.search.clock import attempts, check_time, optional, seconds_left
from locant.solvers.search.columns import swapped_among_points
from locant.solvers.search.crossover import cross
from locant.solvers.search.layout import (
    Layout,
    Placement,
    has_tree,
    to_solution,
    toy_layout,
)
from locant.solvers.search.proof import Found, proving_bound, with_whole_costs
from locant.solvers.search.relaxation import Relaxation
from locant.solvers.search.rounds import passes, trial_rounds
from locant.solvers.search.sizes import shape_for, shape_of
from locant.solvers.search.starts import best_rule, first_centers, random_start
from locant.solvers.search.swapping import Swapping
from locant.solvers.search.trials import merged, refined, trial

MOST_UNSEEDED = 30_000  # points
SPREADING_PASSES = 10  # with time for fewer, location-allocation alone gains more
FIRST_ROUNDS = 5  # of location-allocation, before swaps that will undo much of its work
SETTLING_SHARE = 0.3  # of the time that remains, kept from the first swaps for what they need next

finish = to_solution


def prepare(instance: Instance, context: Context) -> Layout:
    layout = preparing.prepare(instance, context, instance.discrete, instance.discrete)
    return with_whole_costs(instance, layout, context)


def gives_bound(layout: Layout) -> bool:
    """Whether the search finds a bound on its way."""
    shape = shape_of(layout)
    return layout.space.discrete and not (shape.condensed_to or shape.region)


def search(
    instance: Instance, layout: Layout, context: Context, trials: int | None = None
) -> Found:
    """Improve until the budget or `trials` ends, or the solution is known to be optimal."""
    best = _first_solution(instance, layout, context)
    if best.cost == 0 or layout.p == layout.fixed:
        return Found(best, best.cost)
    if context.expired() or (layout.p == 1 and not instance.discrete):
        return Found(best)
    if region := shape_of(layout).region:
        with optional(context):
            clustering = Clustering(layout, best.sites, best.positions, context)
            solver = regions.Regions(clustering, _improve_region, context)
            best = passes(solver, layout.p, region, context.plan(trials, 4), context)
        return Found(best)
    default = 6 if instance.n <= 5000 else 3
    return _by_trials(layout, best, context.plan(trials, default), context)


def relaxation_for(layout: Layout, best: Placement, context: Context) -> Relaxation:
    relaxation = Relaxation(layout, Swapping(layout, best.sites, context=context))
    with optional(context):
        relaxation.tighten_fully(proving_bound(layout, best.cost), context)
    return relaxation


def _first_solution(instance: Instance, layout: Layout, context: Context) -> Placement:
    if gives_bound(layout):
        # A descent mends a random start, but only if it has the time to try every site.
        quick = layout.space.costs.size or (layout.space.tree.depth and instance.n <= MOST_UNSEEDED)
        if context.initial is None and quick:
            sites = random_start(layout, context.rng)
        else:
            sites = first_centers(instance, layout, best_rule(layout, "spread"), context)[0]
        swapping = Swapping(layout, sites)
        context.report(swapping.cost)
        best = swapping.descend(context).placement()
    else:
        rule = best_rule(layout, "kmeans++")
        clustering = Clustering(layout, *first_centers(instance, layout, rule, context))
        context.report(clustering.cost)
        in_time = seconds_left(context) > SPREADING_PASSES * clustering.pass_seconds
        spreads = layout.p > 1 and shape_of(layout).few_dimensions and in_time
        best = clustering.settle(context, FIRST_ROUNDS if spreads else ENDLESS).placement()
        context.report(best.cost)
        if spreads:
            with optional(context):
                best = _spread(layout, best, context)
        best = refined(layout, best, 0, context)
    context.report(best.cost)
    return best


def _spread(layout: Layout, best: Placement, context: Context) -> Placement:
    """Swaps with a sample of sites spread the centers over the whole map, as no local step does."""
    check_time(context)
    with context.leaving(SETTLING_SHARE):
        if layout.space.discrete:
            search, m = Swapping(layout, best.sites, context=context), len(layout.site_ids)
            sample = context.rng.choice(m, min(10 * layout.p + 100, m), replace=False)
            centers = search.descend(context, sample).centers
            sites, positions = centers.site, centers.position
        else:
            sites = best.sites
            positions = swapped_among_points(layout, best.positions, context).centers.position
    return alternation.alternation(layout, sites, positions, context)


def _by_trials(layout: Layout, best: Placement, plan: range, context: Context) -> Found:
    bound = 0.0
    for efforts in trial_rounds(plan, context):
        for found in attempts(context, _trial, efforts, (layout, best)):
            context.iterations += 1
            best, bound = merged(layout, best, found.best, context), max(bound, found.bound)
            context.report(best.cost)
            if bound >= proving_bound(layout, best.cost) or context.reached_target():
                return Found(best, bound)
    return Found(best, bound)


def _trial(shared: tuple[Layout, Placement], effort: int, context: Context) -> Found:
    return trial(*shared, effort, context)


def _improve_region(region: Clustering, effort: int, context: Context) -> Placement:
    start = region.placement()
    return merged(region.layout, start, trial(region.layout, start, effort, context).best, context)


def warm_up(instance: Instance) -> None:
    """Compile only what this kind of instance needs."""
    d = 0 if instance.points is None else instance.points.shape[1]
    indexed = has_tree(instance.metric, instance.n, d)
    shape = shape_for(instance.discrete, instance.n, instance.m, instance.p, d, indexed)
    _warm_up(instance.problem, shape.few_dimensions and not instance.discrete)
    if not (instance.discrete or shape.few_dimensions or instance.problem == "kmeans"):
        jumping.warm_up()
        elimination.warm_up()
    if shape.condensed_to or shape.region or (d and not (indexed and instance.n <= MOST_UNSEEDED)):
        alternation.warm_up()
    if shape.region:
        regions.warm_up()


@cache
def _warm_up(problem: str, few_dimensions: bool) -> None:
    points = np.random.default_rng(0).random((100, 2 if few_dimensions else 8))
    toy = Instance(points=points, problem=problem, metric=PROBLEMS[problem].metrics[0], p=9)
    context = Context(np.random.SeedSequence(0))
    layout = prepare(toy, context)
    best = search(toy, layout, context, trials=1).best
    cross(best, best, toy.discrete, 0)
    toy_layout()
