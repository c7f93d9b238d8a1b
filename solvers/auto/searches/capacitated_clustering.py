"""Limits on loads, where each point is whole and clusters are small or demands even."""

import math
from functools import partial

import numpy as np

from locant.instances.model import Instance
from locant.solvers.auto import driver
from locant.solvers.auto.plan import Goal, Strategy
from locant.solvers.auto.sizes import TRIALS, has_small_clusters
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.packings import is_relaxed, packing_of
from locant.solvers.auto.subproblems.regions import ROUNDS, Regions
from locant.solvers.capacitated import capacity_layout
from locant.solvers.capacitated import packing as packings
from locant.solvers.capacitated.first_packing import first_packing
from locant.solvers.core.blocks import is_wide
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.proof import with_whole_costs
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import best_rule
from locant.solvers.core.warming import warm_up_step
from locant.solvers.warming import warm_up_blocks

SMALL = 300  # points: the size of a region, which a trial solves nearly exactly
MANY_CENTERS = 100  # from which regions have that size, and are most of the search
REGION_CENTERS = (12, 50)  # the fewest and most in such a region
FEW_CENTERS = 6  # in a region of large clusters, of which there must be three
# The share of the time that is left for regions: by the first local search, in case it cannot
# finish; and by trials on the whole, before few regions and before many.
SPARE_SHARE, FEW_SHARE, MANY_SHARE = 0.2, 0.4, 0.6
FIRST_TRIALS = 2  # on the whole, before many regions
# One annealing takes their place where the relaxation is too slow: its sweeps, and its first
# temperature as a share of a point's mean cost, over the root of the cluster size.
FIRST_SWEEPS, FIRST_TEMPERATURE = 60, 0.5


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    layout, (n, p) = prepare(instance, context), (instance.n, instance.p)
    many, in_passing = p >= MANY_CENTERS, instance.discrete and is_relaxed(layout)
    cut = many or (p >= 3 * FEW_CENTERS and not has_small_clusters(layout))
    cut &= "regions" not in context.ledger.off
    spare = max(SPARE_SHARE if layout.spare and cut else 0.0, driver.bound_share(goal, in_passing))
    with context.ledger.counting("start"):
        rule = best_rule(layout, "kmeans++")
        packing, first = first_packing(instance, layout, rule, context, spare)
    state = State(strategy, layout, first, context)
    state.answer = partial(packings.capacitated_solution, instance, layout)
    wide = is_wide(n, p, layout.space.points.shape[1])
    state.scratch["packing"], cut = packing, cut and first.cost < math.inf
    with driver.bounding(state, goal, in_passing):
        with context.leaving((MANY_SHARE if many else FEW_SHARE) * cut):
            if not (cut and many):
                driver.run(
                    state,
                    driver.plan_of(goal, 1 if wide else TRIALS if n < SMALL else ROUNDS, context),
                )
            elif is_relaxed(layout):
                driver.run(state, range(FIRST_TRIALS))
            elif not packing.equal_demands:
                _anneal(state)
        if cut and not state.is_done:
            r = int(np.clip(SMALL * p // n, *REGION_CENTERS)) if many else FEW_CENTERS
            context.iterations = 0
            driver.run(state, driver.plan_of(goal, 1 if wide else ROUNDS, context), Regions((r, r)))
    return driver.with_bound(
        packings.capacitated_solution(instance, layout, state.best), state, goal
    )


def prepare(instance: Instance, context: Context) -> Layout:
    return with_whole_costs(instance, capacity_layout.prepare(instance, context, True), context)


def _anneal(state: State) -> None:
    best, context, n = state.best, state.context, len(state.layout.point_ids)
    first = FIRST_TEMPERATURE * best.cost / n * math.sqrt(state.layout.p / n)
    temperatures = np.linspace(first, 0, FIRST_SWEEPS)
    with optional(context), context.ledger.counting("start"):
        state.offer(packing_of(state).restore(best).anneal(temperatures, context))


def warm_up(instance: Instance) -> None:
    _warm_up()
    warm_up_blocks(instance)


@warm_up_step()
def _warm_up() -> None:
    driver.solve(packings.toy_instance(), Goal(trials=1), Context(np.random.SeedSequence(0)))
    capacity_layout.warm_up()
