"""Under capacities, with few centers and no relaxation: new centers by k-means++ (Arthur and
Vassilvitskii 2007), and then annealing of the points."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.packings import anneal_and_offer, packing_of
from locant.solvers.capacitated.first_packing import packing_at
from locant.solvers.core.starts import seeded_start

MOST_CENTERS = 30  # with more, a new start seldom catches up


def supports(state: State) -> bool:
    return "working" not in state.scratch and state.layout.p <= MOST_CENTERS


def run(state: State) -> None:
    packing_at(packing_of(state), seeded_start(state.layout, "kmeans++", state.context))
    anneal_and_offer(state)
