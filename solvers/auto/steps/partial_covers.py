"""The model of a cover that may leave the weight U out.

With F the cost of the sites and T the uncovered weight, each rate r gives a problem of facility
location, min r F + T. Its solutions are tried, and a bound B on it shows that F >= (B - U) / r.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.descents import first_descent
from locant.solvers.core.clock import check_time, optional
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import (
    charged,
    completed,
    nearest_of,
    priced,
    total_cost,
    varied,
)
from locant.solvers.core.layout import Layout
from locant.solvers.kernels.cost_function import CostFunction
from locant.solvers.local.swapping import Swapping

FIRST_FACTOR, LEAST_FACTOR = 4.0, 1.03  # by which r changes
MOST_RATES = 60  # that are tried in a row: enough for weights of any spread


class PartialCover(NamedTuple):
    """Its sites always cover enough."""

    cost: float
    sites: Array
    rate: float = 1.0


class PartialProblem(NamedTuple):
    layout: Layout
    opening: Array  # (m,)
    uncovered_costs: CostFunction  # which gives T
    most: float  # U

    def uncovered(self, sites: Array) -> float:
        return total_cost(
            self.layout, self.uncovered_costs, sites, nearest_of(self.layout, sites)[1]
        )

    def at_rate(self, rate: float, context: Context) -> tuple[Layout, CostFunction]:
        check_time(context)
        costs = varied(self.uncovered_costs, opening=rate * self.opening)
        return priced(self.layout._replace(whole_costs=False), costs, context), costs

    def descended(self, rate: float, sites: Array, context: Context) -> Array:
        layout, costs = self.at_rate(rate, context)
        return completed(layout, costs, first_descent(layout, sites, context.aside()).sites)[0]

    def losses(self, sites: Array, context: Context) -> Array:
        """What closing each of the sites that are not fixed would leave uncovered."""
        service = Swapping(self.layout, sites, context=context).swaps.service
        near, second = (
            charged(self.layout, self.uncovered_costs, service[key])
            for key in ("nearest_key", "second_key")
        )
        return np.bincount(service["nearest"], second - near, len(sites))[self.layout.fixed :]


def offer_sites(state: State, sites: Array) -> bool:
    """If they cover enough, offer them without those that can be spared."""
    problem, fixed, most = state.model, state.layout.fixed, len(sites)
    if (room := problem.most - problem.uncovered(sites)) < 0:
        return False
    with optional(state.context):
        while most and len(sites) > max(fixed, 1):
            losses = problem.losses(sites, state.context)
            order = np.argsort(np.arctan2(losses, problem.opening[sites[fixed:]]))  # their ratio
            order = order[losses[order] <= room]
            most = min(most, int((np.cumsum(losses[order]) <= room).sum()), len(sites) - 1)
            fewer = np.delete(sites, fixed + order[:most])
            # Neighbours may each be spared only while the other stays.
            if (left := problem.most - problem.uncovered(fewer)) >= 0:
                sites, room = fewer, left
            else:
                most //= 2
    state.offer(state.best._replace(cost=float(problem.opening[sites].sum()), sites=sites))
    return True
