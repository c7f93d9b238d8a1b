"""Sites are swapped within a budget below the best cost, and a point that stays uncovered gains
weight (row weighting; Gao et al. 2015)."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.covers import STEPS
from locant.solvers.core.clock import followed_by, optional
from locant.solvers.covering.search import Covering
from locant.solvers.lagrangian.lagrangian_params import count_for

# A cover of the listed points that costs less than this share of the best is completed, in case the
# time ends before one covers all. That takes so many passes over the points.
NEARLY, COMPLETING_PASSES = 0.9, 2


def run(state: State) -> None:
    problem, (_, sites, weights), context = state.model, state.best, state.context
    layout, limits, own = problem
    covering = Covering(layout, limits, own, problem.opening, sites, weights, context)
    steps = count_for(STEPS, len(sites)) << state.effort
    with followed_by(COMPLETING_PASSES * layout.pass_seconds, context), optional(context):
        while not state.is_done and covering.search(state.cutoff, steps, context, True):
            state.offer(problem.cover_of(covering.centers, weights))
    if 0 < problem.opening[nearly := covering.nearest_miss[1]].sum() < NEARLY * state.best.cost:
        state.offer(problem.completed(nearly, weights))
    state.offer(state.best._replace(weights=covering.weights))
