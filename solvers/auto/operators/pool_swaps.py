"""For wide points: sites near good means are screened on a sample of the points. The likeliest
form a pool, in which swaps and random jumps are tried."""

from locant.solvers.auto.state import State
from locant.solvers.wide import k_medoids


def run(state: State) -> None:
    state.offer(k_medoids.trial(state.model, state.best, state.whole_effort, state.context))
