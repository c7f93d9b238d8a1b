"""First centers whose loads are about within their limits, if each point goes to its nearest.

On a plane the centers of a p-median are as dense as the weight to the power 2/3 (Gersho 1979). So a
cluster whose load calls for k centers gets them if its weights are multiplied by k^1.5.
"""

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.auto.steps.descents import first_descent
from locant.solvers.capacitated.fitting_sites import suited
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import costs_of, nearest_of, priced
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout
from locant.solvers.kernels.cost_function import NO_COST_FUNCTION

# Descents that draw the first centers to where the loads are too high, and their share of time.
DESCENTS = 2
SHARE = 0.12

TOLERATED = 0.02  # of the demand, beyond the limits


def balanced_sites(instance: Instance, layout: Layout, sites: Array, context: Context) -> Array:
    limits, plain = layout.limits, layout._replace(limits=None, cost_function=NO_COST_FUNCTION)
    assert limits is not None
    weights, total = layout.space.weights, limits.demand.sum()
    for _ in range(DESCENTS):
        labels, capacity = nearest_of(plain, sites)[0], limits.capacity[sites] + 1e-300
        loads = np.bincount(labels, limits.demand, len(sites))
        if (
            np.abs(loads - loads.clip(limits.floor, capacity)).sum() <= TOLERATED * total
            or capacity.sum() < total
        ):
            break
        weights = (
            weights
            * _centers_wanted(loads / capacity, loads / (limits.floor or 1e-30))[labels] ** 1.5
        )
        weighed = plain._replace(space=plain.space._replace(weights=frozen(weights)))
        with optional(context), context.leaving(1 - SHARE):
            own = priced(weighed, costs_of(instance, weighed), context)
            sites = suited(layout, first_descent(own, sites, context.aside()).sites, context.rng)
    return sites


def _centers_wanted(least: Array, most: Array) -> Array:
    """(p,) as equal as their limits allow, and about p in all."""
    levels = np.geomspace(0.05, 20, 200)[:, None]
    wanted = np.maximum(np.minimum(levels, most), least)
    return wanted[np.abs(wanted.mean(axis=1) - 1).argmin()].clip(0.1, 10)
