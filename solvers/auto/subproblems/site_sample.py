"""Where pricing every site is too slow, the moves are made on a sample of the sites, of which half
are near the centers."""

from locant.solvers.auto.parts import centers_of, extract
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.descents import SAMPLED_SITES, is_heavy
from locant.solvers.core.cost_functions import nearest_sites
from locant.solvers.core.preparing import with_matrix
from locant.solvers.core.sampled_sites import sampled_sites
from locant.solvers.lagrangian.lagrangian_params import count_for


def supports(state: State) -> bool:
    return is_heavy(state.layout, len(state.best.sites))


def run(state: State) -> None:
    layout, best, context = state.layout, state.best, state.context
    own, count = nearest_sites(layout, context)[0], count_for(SAMPLED_SITES, len(best.sites))
    part = extract(
        layout,
        centers_of(layout, best),
        None,
        sampled_sites(layout, best.sites, own, count, context),
    )
    start, weights = best._replace(sites=part.sites), state.scratch.get("weights")
    found = state.solve_part(
        with_matrix(part.layout, context), start, sampled=True, weights=weights
    ).best
    sites, positions = part.lifted(layout, found)
    state.restart(found._replace(sites=sites, positions=positions))
