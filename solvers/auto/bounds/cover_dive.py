"""A trial of facility location on the cover, whose multipliers start from the points' weights.
It gives a bound, and at times a better cover. It comes at doubling intervals."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.covers import BOUND_SHARE
from locant.solvers.core.graphs import is_slow
from locant.solvers.local.swapping import Swapping


def supports(state: State) -> bool:
    return state.has_doubled and not is_slow(state.layout, len(state.best.sites))


def run(state: State) -> None:
    problem, (_, sites, weights), context = state.model, state.best, state.context
    with context.leaving(1 - BOUND_SHARE):
        listed, learnt = problem.on_listed(weights)
        listed = listed._replace(p=len(sites))
        start = Swapping(listed, sites, context=context).placement()
        part = state.solve_part(listed, start, "facility location", weights=learnt)
    state.raise_bound(part.bound)
    if (other := problem.completed(part.best.sites, weights)).cost < state.best.cost:
        state.offer(other)
