"""HiGHS covers the points that weighting found hard, and gains those that its cover misses (row
generation)."""

from locant.solvers.auto.sizes import default_trials
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.small_programs import covering_pairs, for_a_proof
from locant.solvers.mip.cover_model import cheaper_cover


def supports(state: State) -> bool:
    return state.has_passed(default_trials(state.layout))


def run(state: State) -> None:
    problem, (_, sites, weights), context = state.model, state.best, state.context
    known = (problem.limits, problem.opening, weights, len(sites))
    most = covering_pairs(state.nodes, context)
    with for_a_proof(state):
        found, bound = cheaper_cover(state.layout, *known, state.cutoff, context, state.nodes, most)
    if found is not None:
        state.offer(problem.cover_of(found, weights))
    state.raise_bound(bound)
