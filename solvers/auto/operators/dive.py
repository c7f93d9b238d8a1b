"""The relaxation's fractional solution is pushed to whole sites, with noise on the reduced costs.
Swaps among the likely sites follow, and then a crossover with the best."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.diving import DIVES, dived


def supports(state: State) -> bool:
    return "working" in state.scratch


def run(state: State) -> None:
    for _ in range(DIVES << state.effort):
        if not state.is_done:
            state.offer(dived(state.layout, state.scratch["working"], state.context).placement())
            state.follow(["crossover"])
