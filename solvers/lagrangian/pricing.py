"""What each site would save the points at their multipliers, and the pairs that it would serve."""

import copy
import math
from typing import Self

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import amounts, check_time
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout
from locant.solvers.kernels.knapsack import new_knapsack
from locant.solvers.kernels.primal_dual import Pairs, price_sites, set_limits
from locant.solvers.kernels.reach import new_hits, new_reach

COPYING_SECONDS = 1e-8  # for a pair or a cost, into new memory; a copy cannot be interrupted

_NONE = frozen(np.empty(0))
_NO_PAIRS = Pairs(np.zeros(1, np.int64), np.empty(0, np.uint32), np.empty(0, np.float32), 1.0)


class Pricing:
    def __init__(self, layout: Layout, whole: bool = True) -> None:
        """Under capacities a site takes `whole` demands, or any shares of them."""
        self._layout, demand = layout, _NONE if layout.limits is None else layout.limits.demand
        self.knapsack = new_knapsack(demand, whole)
        self.reach, self.hits = new_reach(layout.space), new_hits(layout.space)

    def branch(self, layout: Layout) -> Self:
        """For the same points, with other sites."""
        other = copy.copy(self)
        other._layout, other.reach = layout, new_reach(layout.space)
        return other

    def price(
        self, multipliers: Array, sites: Array, context: Context | None, listing: bool = False
    ) -> tuple[Array, Pairs]:
        """The sites' reduced costs without f and, if `listing`, the pairs with c_ij < λ_i."""
        layout, n, sites = self._layout, len(multipliers), sites.astype(np.int64)
        state = (layout.space, layout.cost_function, self.reach, frozen(multipliers), self.hits)
        set_limits(*state)
        capacity = _NONE if listing or layout.limits is None else layout.limits.capacity
        knapsack = None if layout.limits is None else self.knapsack
        reduced, pairs, done, work = np.empty(len(sites)), _NO_PAIRS, 0, amounts()
        if listing:
            unit = 2.0 ** math.frexp(multipliers.max())[1]
            pairs = pairs._replace(start=np.zeros(len(sites) + 1, np.int64), unit=unit)
        while done < len(sites):
            check_time(context)
            if listing and pairs.start[done] + n > len(pairs.point):
                check_time(context, COPYING_SECONDS * len(pairs.point))
                room = 2 * len(pairs.point) + 24 * n
                pairs = pairs._replace(
                    point=_grown(pairs.point, room), cost=_grown(pairs.cost, room)
                )
            done = price_sites(*state, sites, reduced, pairs, capacity, knapsack, done, next(work))
        end = pairs.start[-1]
        return reduced, pairs._replace(point=pairs.point[:end], cost=pairs.cost[:end])


def _grown(array: Array, length: int) -> Array:
    grown = np.empty(length, array.dtype)
    grown[: len(array)] = array
    return grown
