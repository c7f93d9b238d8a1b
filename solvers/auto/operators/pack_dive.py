"""Under capacities: centers from a dive in the relaxation, and then annealing of the points."""

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.diving import log_uniform
from locant.solvers.auto.steps.packings import anneal_and_offer, packing_of
from locant.solvers.capacitated.first_packing import packing_at

NOISE = (0.001, 0.05)  # more than without capacities, as the relaxation's gap is wider


def supports(state: State) -> bool:
    return "working" in state.scratch


def run(state: State) -> None:
    noise = log_uniform(*NOISE, state.context.rng)
    packing_at(packing_of(state), state.scratch["working"].dive(noise, state.context))
    anneal_and_offer(state)
