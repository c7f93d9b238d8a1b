"""When a lower bound proves a solution optimal."""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Instance
from locant.solvers.search.layout import Layout, Placement

TOLERANCE = 1e-9  # a solution this close to a bound, as a share of its cost, counts as optimal


class Found(NamedTuple):
    best: Placement
    bound: float = 0.0  # valid for the layout that was searched


def has_whole_costs(instance: Instance) -> bool:
    """Whether every solution of a discrete problem costs a whole number."""
    if instance.metric in ("precomputed", "manhattan", "sqeuclidean"):
        arrays = [instance.weights, instance.costs, instance.points, instance.candidates]
    elif instance.metric == "euclidean_floor":
        arrays = [instance.weights]
    else:
        return False
    return all(np.array_equal(array, np.rint(array)) for array in arrays if array is not None)


def proving_bound(layout: Layout, cost: float) -> float:
    """The least bound that leaves no room for a better solution."""
    step = 1 - 1e-6 if layout.whole_costs else 0.0
    return cost if cost == math.inf else cost - max(step, TOLERANCE * cost)


def stated_bound(layout: Layout, bound: float, cost: float) -> float:
    if (
        bound >= proving_bound(layout, cost) - 1e-12 * cost
    ):  # a cost is summed in more than one order
        return cost
    return float(math.ceil(bound - 1e-6)) if layout.whole_costs else bound
