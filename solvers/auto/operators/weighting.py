"""Sites are swapped within a budget below the best cost, and a point that stays uncovered gains
weight (row weighting; Gao et al. 2015)."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.covers import STEPS
from locant.solvers.core.clock import optional
from locant.solvers.covering.search import Covering
from locant.solvers.lagrangian.lagrangian_params import count_for


def run(state: State) -> None:
    problem, (_, sites, weights), context = state.model, state.best, state.context
    layout, limits, own = problem
    covering = Covering(layout, limits, own, problem.opening, sites, weights, context)
    steps = count_for(STEPS, len(sites)) << state.effort
    with optional(context):
        while not state.is_done and covering.search(state.cutoff, steps, context):
            state.offer(problem.cover_of(covering.centers, weights))
    state.offer(state.best._replace(weights=covering.weights))
