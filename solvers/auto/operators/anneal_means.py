"""For wide points: some centers are moved to where they gain most, and points are annealed among
their few nearest centers. Large clusters go first on a sample."""

from locant.solvers.auto.state import State
from locant.solvers.wide import k_means


def run(state: State) -> None:
    state.offer(k_means.trial(state.model, state.best, state.whole_effort, state.context))
