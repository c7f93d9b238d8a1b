"""Capacitated facility location, by minimum-cost flows: trials on the whole, and then regions."""

import math

import numpy as np

from locant.instances.model import Data, Instance
from locant.solvers.auto import driver
from locant.solvers.auto.plan import Goal, Strategy
from locant.solvers.auto.searches import siting
from locant.solvers.auto.searches.first_sites import first_solution
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.cut_bound import FIRST_CUTTING_STEPS, CutBound
from locant.solvers.auto.steps.dual_relaxation import is_aggregated, relaxed_by_duals
from locant.solvers.auto.steps.packings import MOST_RELAXED
from locant.solvers.auto.steps.site_search import MOST_CENTERS
from locant.solvers.auto.subproblems.regions import Regions
from locant.solvers.capacitated import capacity_layout, shares
from locant.solvers.capacitated.cost_table import CostTable
from locant.solvers.capacitated.exchanging import exchanged
from locant.solvers.capacitated.flow_solutions import placement_of, solution_by_flows
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import ceiling_of, prepare
from locant.solvers.capacitated.shares import split_among
from locant.solvers.core.budget import Budget
from locant.solvers.core.context import Context
from locant.solvers.core.laying_out import needs_cost_function
from locant.solvers.core.solution import Solution
from locant.solvers.core.warming import warm_up_step
from locant.solvers.local import alternation
from locant.solvers.mip import whole_demands

TRIALS = 2  # without a budget
LEAST_CUT = (20, 70)  # centers from which regions follow: for small clusters, and for large
REGIONS_SHARE = (0.7, 0.3)  # of the time, likewise
REGION_CENTERS = (8, 12)  # the fewest and most, so that its demands can be made whole exactly


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    layout = prepare(instance, context)
    with context.ledger.counting("start"):
        first = first_solution(instance, layout, context)
    state = State(strategy, layout, first, context, ceiling=ceiling_of(layout))
    search(state, goal)
    return driver.with_bound(solution_by_flows(instance, layout, state.best), state, goal)


def search(state: State, goal: Goal) -> None:
    layout, first, context, off = state.layout, state.best, state.context, state.context.ledger.off
    p, found, relaxed = len(first.sites), first.cost < math.inf, len(first.labels) <= MOST_RELAXED
    large = is_aggregated(layout, p)
    whole = not (layout.space.graph and p >= LEAST_CUT[0] and found)
    cut = found and p >= LEAST_CUT[large] and "regions" not in off
    with driver.bounding(state, goal, in_passing=relaxed):
        plan = driver.plan_of(goal, TRIALS, context)
        if (
            relaxed
            and goal.bound is not False
            and (large or p > MOST_CENTERS)
            and "cut_relaxation" not in off
        ):
            with context.ledger.counting("cut_relaxation"):
                state.scratch["cut_bound"] = CutBound(
                    layout, first, context, asked=bool(goal.bound)
                )
            state.raise_bound(state.scratch["cut_bound"].bound)
            state.scratch["most_width"] = 1  # its dives are the best start for the next trials
        if whole or not cut:
            with context.leaving(REGIONS_SHARE[large] * cut):
                driver.run(state, plan)
            if cut and state.best is first:  # regions would take long to match what is waiting
                with context.leaving(min(REGIONS_SHARE)):
                    state.follow(["round_demands"])
        else:
            state.follow(["cut_relaxation"])
        if cut and not state.is_done:
            context.iterations = 0
            driver.run(state, plan, Regions(REGION_CENTERS, most_effort=1))


def warm_up(instance: Instance) -> None:
    _warm_up()
    alternation.warm_up()
    if needs_cost_function(instance):
        siting.warm_up(instance)


@warm_up_step()
def _warm_up() -> None:
    capacity_layout.warm_up()
    points, demands = np.random.default_rng(0).random((100, 2)), np.linspace(1, 2, 100)
    toy = Data(points=points, demands=demands, capacities=np.array([40]), opening_costs=np.ones(1))
    context = Context(np.random.SeedSequence(0), Budget(iterations=1))
    driver.solve(instance := toy.pose("cpmp", "euclidean", None), Goal(), context)
    best = first_solution(instance, layout := prepare(instance, context), context)
    placement_of(layout, best.sites, best.positions, best.flows)
    whole_demands.warm_up()
    packing = Packing(layout, context)
    split = split_among(packing.stand(best.sites, best.positions), context)
    shares.warm_up()
    exchanged(CostTable(packing, split, context), split.labels, 10, 1, context)
    relaxed_by_duals(packing, context).cut(FIRST_CUTTING_STEPS, 0, math.inf, context)
