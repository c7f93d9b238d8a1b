"""The least sum of opening costs and of what each point pays for its nearest center."""

from locant.instances.model import Instance
from locant.solvers.auto import driver
from locant.solvers.auto.plan import Goal, Strategy
from locant.solvers.auto.searches.siting import Siting, warm_up
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.descents import first_descent, is_heavy
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import completed, total_cost
from locant.solvers.core.decoding import under_cost_function
from locant.solvers.core.solution import Solution

__all__ = ["solve", "warm_up"]


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    siting = Siting(instance, goal, context)
    with siting.searching():
        with context.ledger.counting("start"):
            sites = siting.first_sites("spread")
            sites = sites if instance.any_p else siting.reaching_all(sites)
            state = State(
                strategy, siting.priced, first_descent(siting.priced, sites, context), context
            )
        state.answer = lambda best: under_cost_function(instance, siting.priced, best.sites)
        layout, p = state.layout, len(state.best.sites)
        if layout.p == layout.fixed and not instance.any_p:
            state.bound = state.best.cost
        whole = not (is_heavy(layout, p) or state.can("network_aggregate"))
        with driver.bounding(state, goal, in_passing=whole):
            driver.run(state, siting.plan)
    sites, _, keys = completed(layout, siting.costs, state.best.sites)
    return siting.solution(
        state, sites, [(siting.costs, total_cost(layout, siting.costs, sites, keys))]
    )
