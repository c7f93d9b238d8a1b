"""A descent by swaps of a center for a site, which also opens and closes sites where p is free
(Whitaker 1983; Resende and Werneck 2007)."""

from locant.solvers.auto.state import State
from locant.solvers.core.proof import TOLERANCE
from locant.solvers.kernels.swap import ROUNDING
from locant.solvers.local.swapping import Swapping


def run(state: State) -> None:
    search = Swapping(state.layout, state.best.sites, context=state.context)
    state.restart(search.descend(state.context).placement())
    state.scratch["swapping"] = search
    if _has_tried_all(search):
        state.raise_bound(state.best.cost)


def _has_tried_all(search: Swapping) -> bool:
    """With one free center a descent tries every site, unless rounding could have hidden a gain."""
    layout = search.layout
    if layout.p - layout.fixed > 1 or layout.cost_function.free or not search.at_minimum:
        return False
    return bool(2 * ROUNDING * search.swaps.service["second_cost"].sum() <= TOLERANCE * search.cost)
