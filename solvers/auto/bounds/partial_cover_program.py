"""HiGHS minimises the cost of the sites, with a row that limits the uncovered weight."""

from locant.solvers.auto.sizes import default_trials
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.partial_covers import offer_sites
from locant.solvers.auto.steps.small_programs import for_a_proof, is_small, least_within
from locant.solvers.core.cost_functions import opening_only, priced


def supports(state: State) -> bool:
    return state.has_passed(default_trials(state.layout))


def run(state: State) -> None:
    problem = state.model
    layout = priced(state.layout, problem.uncovered_costs._replace(free=False))
    if not state.nodes or is_small(layout):
        costs = opening_only(layout, problem.opening)
        limits = [(problem.uncovered_costs, problem.most)]
        with for_a_proof(state):
            sites, bound = least_within(
                layout, costs, limits, state.cutoff, state.context, state.nodes
            )
        if sites is not None:
            offer_sites(state, sites)
        state.raise_bound(bound)
