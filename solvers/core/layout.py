"""An instance and a solution in the form that the kernels read."""

from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.instances.model.flows import Flows
from locant.solvers.kernels import space as metrics
from locant.solvers.kernels.bins import Limits
from locant.solvers.kernels.cost_function import NO_COST_FUNCTION, CostFunction
from locant.solvers.kernels.space import Space


class Placement(NamedTuple):
    """A solution in the layout's numbering. Fixed centers come first."""

    cost: float
    sites: Array  # (p,)
    positions: Array  # (p, d)
    labels: Array  # (n,) under a cost function, p for a point with no center within its horizon
    costs: Array  # (n,) weighted
    shared: Flows | None = None  # where demands split, the rows of the points that are shared

    @property
    def flows(self) -> Flows:
        """Of all the points, in no order."""
        whole = Flows.whole(self.labels.astype(np.int64))
        if self.shared is None:
            return whole
        others = (np.delete(column, self.shared.point) for column in whole)
        return Flows._make(map(np.append, others, self.shared))


class Layout(NamedTuple):
    space: Space
    p: int  # where the cost function leaves it free, only a number to start from
    fixed_sites: Array  # (f,) where the problem is continuous, any sites
    fixed_positions: Array  # (f, d)
    point_ids: Array  # (n,) each point's index in what the layout was made from
    site_ids: Array  # (m,)
    whole_costs: bool = False  # known to make every solution cost a whole number
    limits: Limits | None = None  # where the problem is capacitated
    near_sites: Array | None = None  # (n, k) then, if they have been found
    spare: Placement | None = None  # a rough solution, in case the time ends before another
    pass_seconds: float = 0.0  # to give each point its nearest center; 0 if short or untimed
    dearest: Array | None = None  # (n,) weighted, of the usable pairs where others are penalised
    cost_function: CostFunction = NO_COST_FUNCTION
    nearest: tuple[Array, Array] | None = None  # each point's nearest site and its key, if known
    groups: Array | None = None  # of an aggregate: for each point of the whole, the one here
    places: tuple[Array, Array] | None = None  # of a matrix, rough ones for its points and sites
    balls: Any = None  # on a network, the searches that covers keep

    @property
    def has_cost_function(self) -> bool:
        return len(self.cost_function.horizon) > 0

    @property
    def fixed(self) -> int:
        return len(self.fixed_sites)

    @property
    def on_sphere(self) -> bool:
        return bool(self.space.metric & metrics.SPHERICAL)

    def or_spare(self, found: Placement | None) -> Placement:
        """What a search has found, unless that is nothing within the limits."""
        best = found if found is not None and found.cost < np.inf else self.spare or found
        assert best is not None
        return best


def inverse(order: Array) -> Array:
    """Of a permutation: each item's place in it."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places
