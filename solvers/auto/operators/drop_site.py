"""For a partial cover whose sites cost the same: a trial of maximal coverage with one site fewer.
If its bound leaves too much uncovered, the best cover is proved."""

import numpy as np

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.partial_covers import offer_sites
from locant.solvers.core.cost_functions import priced
from locant.solvers.local.swapping import Swapping


def supports(state: State) -> bool:
    return not np.ptp(state.model.opening) and len(state.best.sites) > max(state.layout.fixed, 1)


def run(state: State) -> None:
    problem, (cost, sites, _), context = state.model, state.best, state.context
    sites = np.delete(sites, state.layout.fixed + problem.losses(sites, context).argmin())
    layout = state.layout._replace(p=len(sites), whole_costs=False)
    layout = priced(layout, problem.uncovered_costs._replace(free=False))
    best = Swapping(layout, sites, context=context).placement()
    bound = best.cost
    if len(sites) > layout.fixed:
        part = state.solve_part(layout, best, "facility location")
        best, bound = part.best, part.bound
    if bound > problem.most:
        state.raise_bound(cost)
    offer_sites(state, best.sites)
