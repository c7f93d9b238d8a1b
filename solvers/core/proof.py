"""When a lower bound proves a solution optimal."""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array, Instance
from locant.instances.model.metrics import METRICS
from locant.instances.model.problems import find_problem
from locant.solvers.core.clock import optional, slices
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement

TOLERANCE = 1e-9  # a solution this close to a bound, as a share of its cost, counts as optimal
ROUNDING = 1e-12  # between two sums of the same costs, in different orders
WHOLE_MARGIN = 0.01  # a bound must pass a whole cost by this, which is far above HiGHS's tolerances


class Found(NamedTuple):
    best: Placement
    bound: float = 0.0  # valid for the layout that was searched


def with_whole_costs(instance: Instance, layout: Layout, context: Context) -> Layout:
    """Note if every solution costs a whole number, unless finding out takes too long."""
    whole = "always" if find_problem(instance.problem).covers else METRICS[instance.metric].whole
    parted = instance.stretch is not None or instance.split is not None
    if whole == "never" or not instance.discrete or parted:
        return layout
    costs = instance.network.cost if instance.network and instance.is_sparse else instance.costs
    data = [] if whole == "always" else [costs, instance.points, instance.candidates]
    arrays = [instance.weights, instance.opening_costs, instance.unserved_cost, *data]
    if instance.problem == "setcover":
        arrays = [instance.opening_costs]
    elif instance.problem == "pcenter" and instance.unserved_cost is None:
        arrays[0] = None
    with optional(context), context.leaving(0.9):
        if all(_is_whole(array.ravel("K"), context) for array in arrays if array is not None):
            return layout._replace(whole_costs=True)
    return layout


def proving_bound(layout: Layout, cost: float) -> float:
    """The least bound that leaves no room for a better solution."""
    step = 1 - WHOLE_MARGIN if layout.whole_costs else 0.0
    return cost if cost == math.inf else cost - max(step, TOLERANCE * cost)


def stated_bound(layout: Layout, bound: float, cost: float) -> float:
    """The cost itself if the bound proves it. One above it is a bug, left for the engine to see."""
    if bound > cost * (1 + ROUNDING):
        return bound
    if bound >= proving_bound(layout, cost) - ROUNDING * cost:
        return cost
    return float(max(math.floor(bound + 1 - WHOLE_MARGIN), 0)) if layout.whole_costs else bound


def _is_whole(values: Array, context: Context) -> bool:
    parts = (values[start:stop] for start, stop in slices(len(values), 1, context))
    return all(np.array_equal(part, np.rint(part)) for part in parts)
