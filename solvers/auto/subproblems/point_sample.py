"""On a sample of the sites, large clusters are stood in for by points that are drawn by weight and
cost. Swaps with all the points follow."""

import numpy as np

from locant.solvers.auto.parts import centers_of, extract
from locant.solvers.auto.sizes import LEAST_SHRINKING
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.aggregation import drawn_points
from locant.solvers.core.preparing import with_matrix
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.local.swapping import Swapping, swap_descent

POINTS = (300, 3000)  # 300p + 3000


def supports(state: State) -> bool:
    """A cover's weights are those of all its points."""
    few = LEAST_SHRINKING * count_for(POINTS, len(state.best.sites)) < len(state.layout.point_ids)
    return few and "sampled" in state.scratch and state.scratch["weights"] is None


def run(state: State) -> None:
    layout, best, context = state.layout, state.best, state.context
    points, weights = drawn_points(layout, best, count_for(POINTS, len(best.sites)), context)
    part = extract(
        layout, centers_of(layout, best), points, np.arange(len(layout.site_ids)), weights
    )
    small = with_matrix(part.layout, context)
    found = state.solve_part(small, Swapping(small, best.sites, context=context).placement()).best
    state.restart(swap_descent(layout, found.sites, context))
