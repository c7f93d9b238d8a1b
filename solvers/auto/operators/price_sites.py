"""For a partial cover: a trial of facility location at the rate at which just enough is covered (a
Lagrangian relaxation of the coverage). The rate then moves towards that."""

import numpy as np

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.partial_covers import (
    FIRST_FACTOR,
    LEAST_FACTOR,
    MOST_RATES,
    offer_sites,
)
from locant.solvers.local.swapping import Swapping


def supports(state: State) -> bool:
    """Where sites cost the same, dropping one gains more, and this comes at doubling intervals."""
    return bool(np.ptp(state.model.opening)) or state.number.bit_count() <= 1


def run(state: State) -> None:
    problem, (_, sites, rate), context = state.model, state.best, state.context
    layout = problem.at_rate(rate, context)[0]._replace(p=len(sites))
    part = state.solve_part(
        layout, Swapping(layout, sites, context=context).placement(), "facility location"
    )
    state.raise_bound((part.bound - problem.most) / rate)
    sites, factor = part.best.sites, LEAST_FACTOR
    enough = problem.uncovered(sites) <= problem.most
    state.offer(state.best._replace(rate=rate * LEAST_FACTOR if enough else rate / LEAST_FACTOR))
    for _ in range(MOST_RATES):
        if offer_sites(state, sites):
            return
        rate, factor = rate / factor, min(factor**1.3, FIRST_FACTOR)
        sites = problem.descended(rate, sites, context)
