"""The capacitated Weber problem by flows. It starts from the best centers on the points."""

import numpy as np

from locant.instances.model import Instance
from locant.instances.model.flows import Flows
from locant.solvers.auto import driver
from locant.solvers.auto.outer.stand_in import on_points, sites_at
from locant.solvers.auto.plan import Goal, Strategy
from locant.solvers.auto.searches import capacitated_clustering, capacitated_location
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.flow_alternation import alternate_and_offer
from locant.solvers.auto.steps.packings import packing_of
from locant.solvers.capacitated.flow_solutions import placement_of, solution_by_flows
from locant.solvers.capacitated.medians import locate_medians
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import embed
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.layout import inverse
from locant.solvers.core.solution import Solution

OWN_SHARE = 0.4  # of the time, which the search on points leaves for centers that stand anywhere


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    layout, stand_in, initial = lay_out(instance), on_points(instance), context.initial
    context.initial = None if initial is None else sites_at(stand_in, initial)
    with context.leaving(OWN_SHARE):
        start = driver.solve(stand_in, goal._replace(bound=False), context)
    context.initial, context.iterations, context.bound = initial, 0, 0.0
    positions = embed(instance.metric, start.centers)
    point, *shares = start.flows or Flows.whole(start.labels)
    locate_medians(layout, flows := Flows(inverse(layout.point_ids)[point], *shares), positions)
    first = placement_of(layout, np.zeros(instance.p, np.int64), positions, flows)
    state = State(strategy, layout, first, context)
    state.report(first.cost)
    with optional(context), context.ledger.counting("start"):
        for places in (*([] if initial is None else [embed(instance.metric, initial)]), positions):
            packing_of(state).place(first.sites, places, state.best.labels)
            alternate_and_offer(state)
    if layout.p > layout.fixed:
        driver.run(state, driver.plan_of(goal, capacitated_location.TRIALS, context))
    return solution_by_flows(instance, layout, state.best)


def warm_up(instance: Instance) -> None:
    capacitated_clustering.warm_up(instance)
    capacitated_location.warm_up(instance)
