"""`auto`'s search for the uncapacitated problems: a first solution, then rounds of trials."""

from itertools import product

import numpy as np

from locant.instances.model import Instance
from locant.instances.model.problems import PROBLEMS, UNCAPACITATED
from locant.solvers.auto import wide
from locant.solvers.auto.parameters import ROUNDS, SIZES, START
from locant.solvers.auto.rounds import default_trials, passes, trial_rounds
from locant.solvers.auto.sizes import Kind, shape_for, shape_of
from locant.solvers.auto.trials import merged, refined, trial
from locant.solvers.core import preparing
from locant.solvers.core.clock import attempts, check_time, optional, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.embedding import embed
from locant.solvers.core.layout import Layout, Placement, has_tree
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.proof import Found, proving_bound, with_whole_costs
from locant.solvers.core.starts import best_rule, first_centers, random_start, seeded_start
from locant.solvers.core.warming import warm_up_step
from locant.solvers.greedy import elimination
from locant.solvers.kernels.alternate import ENDLESS
from locant.solvers.lagrangian.column_pricing import swapped_among_points
from locant.solvers.lagrangian.lagrangian_params import COLUMNS, count_for
from locant.solvers.lagrangian.relaxation import Relaxation
from locant.solvers.local import alternation, jumping, regions
from locant.solvers.local.alternation import Clustering
from locant.solvers.local.crossover import cross
from locant.solvers.local.swapping import Swapping


class UncapacitatedPortfolio:
    finish = staticmethod(to_solution)

    def warm_up(self, instance: Instance) -> None:
        d = 0 if instance.points is None else instance.points.shape[1]
        indexed, means = has_tree(instance.metric, instance.n, d), instance.problem == "kmeans"
        shape = shape_for(instance.discrete, means, instance.n, instance.m, instance.p, d, indexed)
        _warm_up(instance.problem, shape.kind is Kind.COLUMNS)
        if shape.kind is Kind.BREEDING:
            jumping.warm_up()
            elimination.warm_up()
        if guide := wide.guide_for(instance):
            wide.warm_up(guide)
        if shape.condensed_to or shape.region or not shape.gives_bound:
            alternation.warm_up()
        if shape.region:
            regions.warm_up()

    def prepare(self, instance: Instance, context: Context) -> Layout:
        layout = preparing.prepare(instance, context, tabulated=True, shortlisted=True)
        return with_whole_costs(instance, layout, context)

    def gives_bound(self, layout: Layout) -> bool:
        return shape_of(layout).gives_bound

    def search(
        self, instance: Instance, layout: Layout, context: Context, trials: int | None = None
    ) -> Found:
        shape = shape_of(layout)
        best = (_by_swaps if shape.gives_bound else _by_alternation)(instance, layout, context)
        context.report(best.cost)
        if best.cost == 0 or layout.p == layout.fixed:
            return Found(best, best.cost)
        if context.expired() or (layout.p == 1 and shape.kind is not Kind.DIVES):
            return Found(best)
        if not shape.region:
            default = default_trials(layout)
            if wide.guide_for(instance):
                default = min(default, SIZES.bred_values // layout.space.points.size)
            return _by_trials(layout, best, context.plan(trials, default), context)
        with optional(context):
            clustering = Clustering(layout, best.sites, best.positions, context)
            solver = regions.Regions(clustering, _improve_region, context)
            plan = context.plan(trials, 0 if wide.guide_for(instance) else ROUNDS.region_rounds)
            best = passes(solver, layout.p, shape.region, plan, context)
        return Found(best)

    def relaxation_for(self, layout: Layout, best: Placement, context: Context) -> Relaxation:
        relaxation = Relaxation(layout, Swapping(layout, best.sites, context=context))
        return relaxation.tightest(proving_bound(layout, best.cost), context)


def _starts_at_random(n: int, d: int, indexed: bool) -> bool:
    return d == 0 or (indexed and n <= START.most_unseeded)


def _by_swaps(instance: Instance, layout: Layout, context: Context) -> Placement:
    """A first solution, for a problem that is solved whole and on sites."""
    n, d = layout.space.points.shape
    if context.initial is None and _starts_at_random(n, d, layout.space.tree.depth > 0):
        sites = random_start(layout, context.rng)
    else:
        sites = first_centers(instance, layout, best_rule(layout, "spread"), context)[0]
    swapping = Swapping(layout, sites)
    context.report(swapping.cost)
    return swapping.descend(context, watch=context.report).placement()


def _by_alternation(instance: Instance, layout: Layout, context: Context) -> Placement:
    """A first solution, for any other."""
    rule = best_rule(layout, "kmeans++")
    clustering = Clustering(layout, *first_centers(instance, layout, rule, context))
    context.report(clustering.cost)
    if context.initial is None and (guide := wide.guide_for(instance)):
        clustering = _or_from_means(clustering, guide, context)
    in_time = seconds_left(context) > START.spreading_passes * clustering.pass_seconds
    spreads = layout.p > 1 and shape_of(layout).few_dimensions and in_time
    best = clustering.settle(context, START.first_rounds if spreads else ENDLESS).placement()
    context.report(best.cost)
    if spreads:
        with optional(context):
            best = _spread(layout, best, context)
    return refined(layout, best, 0, context)


def _or_from_means(seeded: Clustering, guide: Instance, context: Context) -> Clustering:
    """In many dimensions good means are a better start for medians, unless the tails are heavy."""
    best = seeded.settle(context, START.rounds_before_means)
    context.report(best.cost)
    with optional(context):
        check_time(context, START.means_passes * seeded.pass_seconds)
        with context.leaving(START.settling_share):
            means = wide.solve(guide, context.aside(), trials=0).centers
        positions = embed(guide.metric, means)
        other = Clustering(seeded.layout, seeded.centers.site, positions, context)
        best = min(best, other.settle(context, START.rounds_before_means), key=lambda c: c.cost)
    return best


def _spread(layout: Layout, best: Placement, context: Context) -> Placement:
    """Swaps with a sample of sites spread the centers over the whole map, as no local step does."""
    check_time(context)
    with context.leaving(START.settling_share):
        if layout.space.discrete:
            search, m = Swapping(layout, best.sites, context=context), len(layout.site_ids)
            sample = context.rng.choice(
                m, min(count_for(COLUMNS.sampled, layout.p), m), replace=False
            )
            centers = search.descend(context, sample).centers
            sites, positions = centers.site, centers.position
        else:
            sites = best.sites
            positions = swapped_among_points(layout, best.positions, context).centers.position
    return alternation.alternation(layout, sites, positions, context)


def _by_trials(layout: Layout, best: Placement, plan: range, context: Context) -> Found:
    bound = 0.0
    for efforts in trial_rounds(plan, context):
        for found in attempts(context, _trial, efforts, (layout, best), tracing=True):
            context.iterations += 1
            best, bound = merged(layout, best, found.best, context), max(bound, found.bound)
            context.report(best.cost)
            context.report_bound(bound)
            if bound >= proving_bound(layout, best.cost) or context.reached_target():
                return Found(best, bound)
    return Found(best, bound)


def _trial(shared: tuple[Layout, Placement], effort: int, context: Context) -> Found:
    return trial(*shared, effort, context)


def _improve_region(region: Clustering, effort: int, context: Context) -> Placement:
    start = region.placement()
    return merged(region.layout, start, trial(region.layout, start, effort, context).best, context)


@warm_up_step(product(UNCAPACITATED, (False, True)))
def _warm_up(problem: str, few_dimensions: bool) -> None:
    points = np.random.default_rng(0).random((100, 2 if few_dimensions else 8))
    toy = Instance(points=points, problem=problem, metric=PROBLEMS[problem].metrics[0], p=9)
    context = Context(np.random.SeedSequence(0))
    portfolio = UncapacitatedPortfolio()
    layout = portfolio.prepare(toy, context)
    best = portfolio.search(toy, layout, context, trials=1).best
    cross(layout, best, best)
    seeded_start(layout, "spread", context)
    toy_layout()
