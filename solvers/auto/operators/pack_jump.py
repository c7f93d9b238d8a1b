"""Under capacities: up to two centers of the best solution jump, and the points are annealed."""

from locant.solvers.auto.sizes import has_small_clusters
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.packings import anneal_and_offer, packing_of
from locant.solvers.capacitated.jumps import jump_somewhere

MOST_JUMPS = 2


def run(state: State) -> None:
    layout, packing = state.layout, packing_of(state).restore(state.best)
    for _ in range(state.context.rng.integers(MOST_JUMPS + 1)):
        jump_somewhere(
            packing, 1 if has_small_clusters(layout) else max(layout.p // 4, 1), state.context
        )
    packing.forget()
    anneal_and_offer(state)
