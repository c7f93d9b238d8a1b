"""Simulated annealing of swaps among the likely sites (Murray and Church 1996). It finds what dives
miss where the relaxation is far from whole, as with coverage."""

import math

import numpy as np

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.diving import log_uniform
from locant.solvers.core.clock import check_time
from locant.solvers.local.swapping import Swapping

TIGHT = 0.9997  # with a bound above this share of the cost, dives do all that annealing could
CLOSE = (0.99, 0.25)  # above the first, dives do most, and it gets that share of its sweeps
SWEEPS = 150  # turns for each site, doubled with effort
MOST_VISITED = 3e7  # points that those turns may look at, likewise
PATH_WORK = 20  # on a network, looking at a point takes so many times as long
TEMPERATURE = (0.02, 0.25)  # the first, as a share of what a center saves
COOLING = 0.15  # the last, as a share of the first
TURNS_AT_ONCE = 20_000


def supports(state: State) -> bool:
    """A cover's own search does this better."""
    loose = state.bound < TIGHT * state.best.cost
    return loose and "working" in state.scratch and state.scratch.get("weights") is None


def run(state: State) -> None:
    context, working, rng = state.context, state.scratch["working"], state.context.rng
    search = Swapping(state.layout, state.best.sites, context=context)
    sites = np.union1d(working.sites, state.best.sites)
    affordable = MOST_VISITED / (len(working.pairs.point) + 100 * len(sites))
    affordable /= PATH_WORK if state.layout.space.graph else 1
    share = CLOSE[1] if state.bound > CLOSE[0] * state.best.cost else 1.0
    sweeps = math.ceil(share * min(SWEEPS, affordable)) << state.whole_effort
    temperatures = np.geomspace(1, COOLING, sweeps) * log_uniform(*TEMPERATURE, rng) * working.worth
    for some in np.array_split(temperatures, min(sweeps * len(sites) // TURNS_AT_ONCE + 1, sweeps)):
        check_time(context)
        order = np.tile(rng.permutation(sites), len(some))
        search.wander(
            order, np.repeat(some, len(sites)) * rng.exponential(size=len(order)), context
        )
    state.offer(search.descend(context, rng.permutation(sites)).placement())
    state.follow(["crossover"])
