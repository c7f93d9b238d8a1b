"""HiGHS picks the cheapest p of the small clusters of the last solutions that hold every point once
(Rochat and Taillard 1995)."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.packings import packing_of
from locant.solvers.mip.set_partitioning import recombined


def supports(state: State) -> bool:
    return bool(state.pool)


def run(state: State) -> None:
    solutions = [state.best, state.runner_up, *state.pool]
    state.offer(recombined(packing_of(state), solutions, state.context))
