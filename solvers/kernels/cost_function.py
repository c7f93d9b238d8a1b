"""Costs other than weight times distance. One form serves opening costs, limits and coverage.

A solution costs Σ f_j over its sites, and for each point, at the distance d from its nearest,

    c_i(d) = min(w_i (slope d + step [d > R]), u_i)   within the point's horizon, and u_i beyond it.

u_i is the price of leaving the point unserved or, where that is not allowed, a penalty. c_i never
falls with d, so the nearest center stays the best.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, kernel
from locant.solvers.kernels.space import Space, cost_of, key_of_cost


class CostFunction(NamedTuple):
    """All arrays are read-only. If they are empty, a point costs weight times distance."""

    opening: Array  # (m,) f
    free: bool  # whether centers may be added and dropped
    slope: float
    radius: float  # R, as a key
    step: float
    horizon: Array  # (n,) finite keys
    beyond: Array  # (n,) u, finite


_NONE = np.empty(0)
_NONE.flags.writeable = False
NO_COST_FUNCTION = CostFunction(_NONE, False, 1.0, np.inf, 0.0, _NONE, _NONE)


@inline
def applies(cost_function: CostFunction) -> bool:
    return len(cost_function.horizon) > 0


@inline
def charge(space: Space, cost_function: CostFunction, point: int, key: float) -> float:
    """c_i at a key."""
    if not applies(cost_function):
        return space.weights[point] * cost_of(space.metric, key)
    if key > cost_function.horizon[point]:
        return cost_function.beyond[point]
    cost = cost_function.slope * cost_of(space.metric, key) if cost_function.slope else 0.0
    cost += cost_function.step if key > cost_function.radius else 0.0
    return min(space.weights[point] * cost, cost_function.beyond[point])


@inline
def key_of_charge(space: Space, cost_function: CostFunction, point: int, limit: float) -> float:
    """A key beyond which the point is not served for less than `limit`; -1 if it never is."""
    weight = space.weights[point]
    if limit <= 0.0:
        return -1.0
    if not applies(cost_function):
        return key_of_cost(space.metric, limit / weight)
    if weight == 0.0:
        return cost_function.horizon[point]
    inner = outer = cost_function.horizon[point]
    rest = limit / weight - cost_function.step
    if cost_function.slope:
        inner = key_of_cost(space.metric, limit / weight / cost_function.slope)
        outer = key_of_cost(space.metric, max(rest, 0.0) / cost_function.slope)
    return min(
        max(min(inner, cost_function.radius), outer if rest > 0.0 else 0.0),
        cost_function.horizon[point],
    )


@kernel
def charge_all(space: Space, cost_function: CostFunction, keys: Array, costs: Array) -> None:
    """Fill `costs` (n,) for the `keys` (n,)."""
    for point in range(len(keys)):
        costs[point] = charge(space, cost_function, point, keys[point])


@kernel
def convert(metric: int, to_keys: bool, values: Array) -> None:
    """Turn distances into keys, or keys into distances."""
    for i in range(len(values)):
        values[i] = key_of_cost(metric, values[i]) if to_keys else cost_of(metric, values[i])
