"""Points choosing among their options by cost plus potential, whatever the loads."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.bins import Bins, cost_to
from locant.solvers.kernels.jit import kernel
from locant.solvers.kernels.sorting import keep_least, sort_by_key
from locant.solvers.kernels.space import Space, cost_of


@kernel
def price_options(space: Space, bins: Bins, costs: Array, start: int, stop: int) -> None:
    """Fill some rows of `costs` (n, k), which do not change while the centers stand still."""
    for point in range(start, stop):
        for rank in range(costs.shape[1]):
            costs[point, rank] = cost_to(space, bins, point, bins.options[point, rank])


@kernel
def choose_options(
    bins: Bins, costs: Array, chosen: Array, loads: Array, start: int, stop: int
) -> None:
    """Put some points' best options in `chosen` (n,), and add their demands to `loads` (p,)."""
    for point in range(start, stop):
        best, least = bins.options[point, 0], np.inf
        share = bins.limits.demand[point] / bins.limits.mean_demand
        for rank in range(costs.shape[1]):
            center = bins.options[point, rank]
            cost = costs[point, rank] + share * bins.bin[center].potential
            best, least = center if cost < least else best, min(cost, least)
        chosen[point] = best
        loads[best] += share


@kernel
def options_from_block(
    space: Space, bins: Bins, unit: float, points: Array, keys: Array, least: Array
) -> None:
    """As `list_options`, from a block of rough `keys` in some `unit`. `least` (k,) is scratch.

    The options are then put in their exact order.
    """
    for row in range(len(points)):
        point, options = points[row], bins.options[points[row]]
        share = bins.limits.demand[point] / bins.limits.mean_demand
        for rank in range(len(least)):
            least[rank] = np.inf
        for center in range(len(bins.site)):
            cost = space.weights[point] * cost_of(space.metric, max(keys[row, center], 0.0) / unit)
            keep_least(options, least, center, cost + share * bins.bin[center].potential)
        for rank in range(len(least)):
            cost = cost_to(space, bins, point, options[rank])
            least[rank] = cost + share * bins.bin[options[rank]].potential
        sort_by_key(options, least, len(least))
