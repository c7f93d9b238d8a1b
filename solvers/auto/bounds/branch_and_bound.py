"""Sites and pairs are dropped by their reduced costs, and HiGHS gets the rest. `exact` ends so;
`auto` gives a small instance a few nodes."""

from locant.solvers.auto.sizes import default_trials
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.proving import prove, relaxed
from locant.solvers.auto.steps.small_programs import for_a_proof, is_small

# Under capacities: the points times sites up to which it is tried at once, and in a long run.
TINY, SMALL, LONG_RUN = 400, 10_000, 8


def supports(state: State) -> bool:
    layout = state.layout
    if state.ended or not state.nodes:
        return state.ended and not state.nodes
    if layout.limits is None:
        return (
            layout.has_cost_function
            and state.has_passed(default_trials(layout))
            and is_small(layout)
        )
    pairs = len(layout.point_ids) * len(layout.site_ids)
    long = state.planned >= LONG_RUN and state.has_passed(LONG_RUN)
    return layout.has_cost_function and (
        state.has_passed(1) if pairs <= TINY else pairs <= SMALL and long
    )


def run(state: State) -> None:
    with for_a_proof(state):
        if (relaxation := relaxed(state, cuts=False)) and not state.is_done:
            cost = state.best.cost if state.best.cost < state.ceiling else float("inf")
            best, bound = prove(
                relaxation, state.best._replace(cost=cost), state.context, state.nodes
            )
            state.offer(best)
            state.raise_bound(bound)
