"""The "locate" step of the discrete problems: the best site for one cluster."""

import math

import numpy as np

from locant.instances.model import Array
from locant.instances.model.metrics import EARTH_RADIUS_KM
from locant.solvers.kernels.jit import inline, inner, int64, uint32
from locant.solvers.kernels.space import (
    BY_AXES,
    EUCLIDEAN_FLOOR,
    HAVERSINE,
    MANHATTAN,
    MEANS,
    SQHAVERSINE,
    Space,
    cost_of,
    key_to,
)

LEAST_PRUNED = 24  # with fewer sites than this, trying each is faster
MOST_PRUNED_DIMENSIONS = 12
MOST_WORK = 100_000_000  # for one cluster; beyond it, only some sites are tried
LEAST_TRIALS = 4  # of tangent planes, however large the cluster is
BETTER = 1.0 - 1e-13  # a site must beat another by more than rounding


@inner
def locate_medoid(space: Space, members: Array, site: int, taken: Array, scratch: Array) -> int:
    """The cheapest of `site` and the free sites. `scratch` is (4, max(n, m, d)).

    Where the sites are the points, it looks among the members only, as Taillard's ALT does.
    """
    choices, count = scratch[0], 0
    for index in range(len(members) if space.sites_are_points else len(taken)):
        choice = members[index] if space.sites_are_points else index
        choices[count] = choice
        count += not taken[choice]
    if _is_convex(space) and count >= LEAST_PRUNED:
        return _cut_down(space, members, site, count, scratch)
    least = _cost(space, members, site, np.inf)
    stride = 1 + count * len(members) * (1 + space.points.shape[1]) // MOST_WORK
    for choice in choices[site % stride : count : stride]:
        cost = _cost(space, members, int(choice), least)
        if cost < BETTER * least:
            site, least = int(choice), cost
    return site


@inline
def medoid_work(space: Space, size: int) -> int:
    """Roughly, of `locate_medoid`, in the units that kernels count."""
    sites, d = size if space.sites_are_points else len(space.sites), space.points.shape[1]
    trials = min(sites, 12) if _is_convex(space) else sites
    return 4 * sites + min(trials * size * (4 + d), MOST_WORK) // 4


@inline
def _is_convex(space: Space) -> bool:
    return space.metric & BY_AXES != 0 and space.points.shape[1] <= MOST_PRUNED_DIMENSIONS


@inline
def _cost(space: Space, members: Array, site: int, limit: float) -> float:
    """The cluster's cost from a site, or some value above `limit`."""
    cost = 0.0
    for point in members:
        key = key_to(space, point, space.sites, site, site)
        cost += space.weights[point] * cost_of(space.metric, key)
        if cost > limit:
            break
    return cost


@inline
def _cut_down(space: Space, members: Array, site: int, count: int, scratch: Array) -> int:
    """Try the most promising site, and drop all that its tangent plane proves no better.

    A dozen trials then settle a cluster of any size; but not where the floor leaves the plane far
    below the cost, so their number is limited.
    """
    d = space.points.shape[1]
    choices, slope, goal = scratch[0], scratch[1, :d], scratch[2, :d]
    best, least, trial = site, np.inf, site
    for _ in range(max(MOST_WORK // (2 * len(members) * (4 + d)), LEAST_TRIALS)):
        cost, height, stiffness = _tangent(space, members, trial, slope)
        if cost < BETTER * least:
            best, least = trial, cost
        for axis in range(d):
            goal[axis] = space.sites[trial, axis] - slope[axis] / stiffness
        kept, following, nearest = 0, -1, np.inf
        for index in range(count):
            choice, bound, key = uint32(choices[index]), height, 0.0
            for axis in range(d):
                bound += slope[axis] * (space.sites[choice, axis] - space.sites[trial, axis])
                key += (space.sites[choice, axis] - goal[axis]) ** 2
            if bound < BETTER * least and choice != trial:
                choices[kept] = choice
                kept += 1
                if key < nearest:
                    following, nearest = int64(choice), key
        if following < 0:
            break
        count, trial = kept, following
    return best


@inline
def _tangent(space: Space, members: Array, site: int, slope: Array) -> tuple[float, float, float]:
    """The cluster's cost from a site; then the height there of a convex function below the cost.

    Fills in that function's `slope`, and also returns the stiffness of a Weiszfeld step. The
    function is the cost itself, or the sum of chords on a sphere, or the unfloored sum less 1 each.
    """
    metric, cost, height, stiffness = space.metric, 0.0, 0.0, 1e-300
    scale = EARTH_RADIUS_KM if metric == HAVERSINE else 1.0
    for axis in range(len(slope)):
        slope[axis] = 0.0
    for point in members:
        weight, key = space.weights[point], key_to(space, point, space.sites, site, site)
        cost += weight * cost_of(metric, key)
        if metric & MEANS:
            length, force = cost_of(metric, key), cost_of(metric, 2.0) * weight
        elif metric == SQHAVERSINE:
            length, force = EARTH_RADIUS_KM**2 * key, 2.0 * EARTH_RADIUS_KM**2 * weight
        else:
            length = key if metric == MANHATTAN else math.sqrt(key)
            force = scale * weight / length if length > 0.0 else 0.0
        height += weight * (length - 1.0 if metric == EUCLIDEAN_FLOOR else scale * length)
        stiffness += force
        for axis in range(len(slope)):
            gap = space.sites[site, axis] - space.points[point, axis]
            slope[axis] += weight * np.sign(gap) if metric == MANHATTAN else force * gap
    return cost, height, stiffness
