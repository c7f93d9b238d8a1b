"""The relaxation of the whole instance, after a search that has only solved parts of it."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.proving import relaxed


def supports(state: State) -> bool:
    return state.ended and state.nodes > 0 and state.best.cost < state.ceiling


def run(state: State) -> None:
    relaxed(state, cuts=True)
