"""Two good solutions differ in separate areas. Each area takes the better parent's centers, and a
dynamic program keeps their number (partition crossover; Whitley, Hains and Howe 2009)."""

from locant.instances.model import Instance
from locant.solvers.auto.sizes import sizes_in
from locant.solvers.auto.state import State
from locant.solvers.core.clock import check_time
from locant.solvers.core.cost_functions import placement_at
from locant.solvers.core.graphs import is_slow
from locant.solvers.local import crossover
from locant.solvers.local.alternation import alternation
from locant.solvers.local.swapping import swap_descent


def supports(state: State) -> bool:
    return state.runner_up is not None and state.runner_up.cost < float("inf")


def run(state: State) -> None:
    layout, context = state.layout, state.context
    check_time(context)
    if (child := crossover.cross(layout, state.best, state.runner_up)) is None:
        return
    if is_slow(layout, len(child[0])):
        state.offer(placement_at(layout, child[0], context))
    elif layout.space.discrete and (layout.has_cost_function or not sizes_in(layout)[0]):
        state.offer(swap_descent(layout, child[0], context))
    else:
        state.offer(alternation(layout, *child, context))


def warm_up(instance: Instance) -> None:
    crossover.warm_up()
