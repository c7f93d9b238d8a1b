"""`auto` and `exact` for plants: rounds of trials, whose clusters are recombined."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from locant.instances.errors import InfeasibleError
from locant.instances.model import Data, Instance
from locant.solvers.auto.depots import relaxed_by_duals
from locant.solvers.auto.planning import questions
from locant.solvers.auto.planning.parameters import PROOF
from locant.solvers.auto.planning.small import for_a_proof
from locant.solvers.auto.plants.parameters import PLANTS
from locant.solvers.auto.plants.start import first_solution
from locant.solvers.auto.plants.trial import Known, trial
from locant.solvers.auto.proving import prove
from locant.solvers.auto.rounds import trial_rounds
from locant.solvers.capacitated import packed_layout
from locant.solvers.capacitated.nearness import near_sites
from locant.solvers.capacitated.open_regions import OpenRegions
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import is_valid, solution_by_flows, with_prices
from locant.solvers.core.clock import attempts, optional
from locant.solvers.core.context import Budget, Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.preparing import prepare
from locant.solvers.core.proof import Found, proving_bound, stated_bound, with_whole_costs
from locant.solvers.core.solution import Solution
from locant.solvers.mip.set_partitioning import recombined


def solve_plants(instance: Instance, context: Context, exact: bool, bound: bool | None) -> Solution:
    layout = with_prices(instance, prepare(instance, context, tabulated=True))
    layout = with_whole_costs(instance, layout, context)
    layout = layout._replace(near_sites=near_sites(layout.space, context))
    best = first_solution(instance, layout, context)
    with context.leaving(0.5 if exact else 0.0):
        found = _search(layout, best, context.plan(3 if exact else None, 3), context)
    if exact:
        found = _proved(layout, found, context, 0)
    solution = solution_by_flows(instance, layout, found.best)
    return replace(solution, lower_bound=stated_bound(layout, found.bound, solution.objective))


def _search(layout: Layout, best: Placement, plan: range, context: Context) -> Found:
    splits = len(best.sites) >= PLANTS.least_split
    with context.leaving(PLANTS.regions_share if splits else 0.0):
        best, bound = _by_trials(layout, best, plan, context)
    if splits and bound < proving_bound(layout, best.cost):
        context.iterations = 0
        best = _by_regions(layout, best, plan, context)
    return Found(best, bound)


def _by_regions(layout: Layout, best: Placement, plan: range, context: Context) -> Placement:
    regions, waiting, done = None, np.ones(len(layout.site_ids), np.bool_), 0
    with optional(context):
        regions = OpenRegions(layout, best, _improve_region, context)
        for _ in context.iterate(plan):
            waiting[regions.round(waiting, PLANTS.region_centers + context.rng.integers(-2, 3), min(done, PLANTS.region_effort), context)] = False
            if waiting[regions.best.sites].mean() < 0.1:
                waiting[:], done = True, done + 1
    return regions.best if regions else best


def _improve_region(layout: Layout, start: Placement, effort: int, context: Context) -> Placement:
    return trial(layout, Known([start], {}, {}), effort, context).best


def _by_trials(layout: Layout, best: Placement, plan: range, context: Context) -> Found:
    known = Known([best], {}, {})
    for efforts in trial_rounds(plan, context):
        for result in attempts(context, _trial, efforts, (layout, known)):
            context.iterations += 1
            known = known.merged(result, layout.fixed)
            if is_valid(layout, known.best.cost):
                context.report(known.best.cost)
            if known.bound >= proving_bound(layout, known.best.cost) or context.reached_target():
                return Found(known.best, known.bound)
    return Found(known.best, known.bound)


def _proved(layout: Layout, found: Found, context: Context, nodes: int) -> Found:
    best, bound = found
    with optional(context):
        packing = Packing(layout, context).stand(best.sites, best.positions)
        relaxation = relaxed_by_duals(packing, context, not packing.limits.split)
        relaxation.tightest(proving_bound(layout, best.cost), context)
        best, closer = prove(relaxation, best, context, nodes)
        bound = max(bound, closer)
    return Found(best, bound)


def _trial(shared: tuple[Layout, Known], effort: int, context: Context) -> Known:
    context.report(shared[1].best.cost)
    return trial(*shared, effort, context)


@cache
def warm_up() -> None:
    questions.warm_up()
    packed_layout.warm_up()
    points = np.random.default_rng(0).random((100, 2))
    toy = Data(points=points, capacities=np.array([30]), opening_costs=np.array([3]))
    solve_plants(toy.pose("cpmp", "euclidean", None), Context(np.random.SeedSequence(0), Budget(iterations=1)), False, None)
