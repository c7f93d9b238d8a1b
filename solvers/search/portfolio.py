"""`auto`'s search for the uncapacitated problems: a first solution, then rounds of trials."""

from contextlib import suppress
from functools import cache

import numpy as np

from locant.instances.model import Instance
from locant.instances.problems import PROBLEMS
from locant.solvers.context import Context
from locant.solvers.greedy import elimination
from locant.solvers.search import alternation, jumping, regions
from locant.solvers.search.alternation import Clustering
from locant.solvers.search.columns import swapped_among_points
from locant.solvers.search.crossover import cross
from locant.solvers.search.layout import (
    Layout,
    Placement,
    has_tree,
    lay_out,
    to_solution,
    toy_layout,
    with_shortlist,
)
from locant.solvers.search.proof import Found, has_whole_costs, proving_bound
from locant.solvers.search.relaxation import OutOfTimeError, Relaxation
from locant.solvers.search.rounds import passes, trial_rounds
from locant.solvers.search.sizes import shape_for, shape_of
from locant.solvers.search.starts import first_centers, random_start
from locant.solvers.search.swapping import Swapping
from locant.solvers.search.trials import merged, refined, trial

finish = to_solution


def prepare(instance: Instance) -> Layout:
    if not instance.discrete:
        return lay_out(instance)
    layout = with_shortlist(lay_out(instance, tabulated=True))
    return layout._replace(whole_costs=has_whole_costs(instance))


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
        solver = regions.Regions(Clustering(layout, best.sites, best.positions), _improve_region)
        return Found(passes(solver, layout.p, region, context.plan(trials, 4), context))
    default = 6 if instance.n <= 5000 else 3
    return _by_trials(layout, best, context.plan(trials, default), context)


def relaxation_for(layout: Layout, best: Placement, context: Context) -> Relaxation:
    relaxation = Relaxation(layout, Swapping(layout, best.sites))
    with suppress(OutOfTimeError):
        relaxation.tighten_fully(proving_bound(layout, best.cost), context)
    return relaxation


def _first_solution(instance: Instance, layout: Layout, context: Context) -> Placement:
    if gives_bound(layout):
        if context.initial is None:
            sites = random_start(layout, context.rng)
        else:
            sites = first_centers(instance, layout, "kmeans++", context)[0]
        swapping = Swapping(layout, sites)
        context.report(swapping.cost)
        best = swapping.descend(context).placement()
    else:
        best = alternation.first_clustering(instance, context, layout, "kmeans++").placement()
        shape = shape_of(layout)
        if shape.few_dimensions and not instance.discrete and not context.expired():
            # This spreads the centers rightly over the whole map, which no local step does.
            positions = swapped_among_points(layout, best.positions, context).centers.position
            if not context.expired():
                best = alternation.alternation(layout, best.sites, positions, context)
        best = refined(layout, best, 0, context)
    context.report(best.cost)
    return best


def _by_trials(layout: Layout, best: Placement, plan: range, context: Context) -> Found:
    bound = 0.0
    for efforts in trial_rounds(plan, context):
        for found in context.map(_trial, efforts, (layout, best)):
            if found is None:
                break
            context.iterations += 1
            best, bound = merged(layout, best, found.best, context), max(bound, found.bound)
            context.report(best.cost)
            if bound >= proving_bound(layout, best.cost) or context.reached_target():
                return Found(best, bound)
    return Found(best, bound)


def _trial(shared: tuple[Layout, Placement], effort: int, context: Context) -> Found | None:
    return None if context.expired() else trial(*shared, effort, context)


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
    if shape.condensed_to or shape.region:
        alternation.warm_up()
    if shape.region:
        regions.warm_up()


@cache
def _warm_up(problem: str, few_dimensions: bool) -> None:
    points = np.random.default_rng(0).random((100, 2 if few_dimensions else 8))
    toy = Instance(points=points, problem=problem, metric=PROBLEMS[problem].metrics[0], p=9)
    context = Context(np.random.SeedSequence(0))
    layout = prepare(toy)
    best = search(toy, layout, context, trials=1).best
    cross(best, best, toy.discrete, 0)
    toy_layout()
