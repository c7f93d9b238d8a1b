"""The cheapest sites that cover all the weight."""

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.auto.plan import Goal, Strategy
from locant.solvers.auto.searches.reaching import cheapest_cover
from locant.solvers.auto.searches.siting import Siting, warm_up
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.covers import cover_problem
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import opening_only, varied
from locant.solvers.core.solution import Solution

__all__ = ["covering_solution", "solve", "warm_up"]


def solve(instance: Instance, strategy: Strategy, goal: Goal, context: Context) -> Solution:
    siting = Siting(instance, goal, context)
    with siting.searching():
        layout = siting.layout
        weightless = siting.farthest if instance.serves_all else -1.0
        limits = np.where(layout.space.weights > 0, siting.radius, weightless)
        problem = cover_problem(layout, limits, siting.costs.opening)
        state = cheapest_cover(
            problem, siting.first_sites("spread"), siting.plan, context, siting.nodes
        )
    return covering_solution(siting, state, state.best.sites)


def covering_solution(siting: Siting, state: State, sites: Array) -> Solution:
    opening = siting.costs.opening
    uncovered = varied(siting.costs, opening=np.zeros_like(opening)), siting.instance.most_uncovered
    return siting.solution(
        state, sites, [(opening_only(siting.layout, opening), opening[sites].sum()), uncovered]
    )
