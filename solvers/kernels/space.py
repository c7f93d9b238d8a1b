"""The kernels' view of an instance, and every metric.

A distance takes three forms, each rising with the others:

key         the cheapest to compute, for comparing: the squared length, for Euclidean metrics
separation  obeys the triangle inequality, for bounds (a matrix gives no such promise)
cost        what the objective sums

Great-circle, angular and cosine distances are chords between unit vectors until they become costs.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.instances.model.metrics import EARTH_RADIUS_KM
from locant.solvers.kernels.graph import Graph
from locant.solvers.kernels.jit import inline, inner, kernel, uint64
from locant.solvers.kernels.tree import Tree

# A metric's code is its number, and a bit for each thing that it can do.
SQUARED = 1 << 8  # its key is a squared Euclidean length
BY_AXES = 1 << 9  # its key is a sum of convex terms, one an axis, so boxes and tangents bound it
SPHERICAL = 1 << 10  # its points are unit vectors
MEANS = 1 << 11  # its best center is the mean or, on a sphere, the mean's direction
EUCLIDEAN = 0 | SQUARED | BY_AXES
EUCLIDEAN_FLOOR = 1 | SQUARED | BY_AXES
SQEUCLIDEAN = 2 | SQUARED | BY_AXES | MEANS
HAVERSINE = 3 | SQUARED | BY_AXES | SPHERICAL
ANGULAR = 4 | SQUARED | BY_AXES | SPHERICAL
MANHATTAN = 5 | BY_AXES
HAMMING, JACCARD, PRECOMPUTED = 6, 7, 8
COSINE = 9 | SQUARED | BY_AXES | SPHERICAL | MEANS
SQHAVERSINE = 10 | SQUARED | BY_AXES | SPHERICAL
NETWORK = 11  # a key is the length of a shortest path, which only a search knows
GOWER = MANHATTAN  # on columns that are coded for it


class Shortlist(NamedTuple):
    """A matrix's index: the pairs that cost less than the point's horizon. It may be empty."""

    horizon: Array  # (n,)
    start: Array  # (m + 1,) where a site's pairs begin
    point: Array  # (pairs,)
    key: Array  # (pairs,)
    first: Array  # (n + 1,) where a point's begin; empty where the centers are quicker to scan
    site: Array  # (pairs,)


class Space(NamedTuple):
    """All arrays are read-only. For a matrix or a network, d is 0."""

    metric: int
    plane: bool  # a Euclidean metric in two dimensions: the fast path
    discrete: bool  # centers stand on sites; otherwise sites are only where they start
    sites_are_points: bool  # site i is point i
    points: Array  # (n, d)
    columns: Array  # (d, n) the same, for loops over many points
    weights: Array  # (n,)
    sites: Array  # (m, d)
    costs: Array  # (m, n) for PRECOMPUTED
    shortlist: Shortlist
    tree: Tree  # on a network it only divides the points into ranges
    graph: Graph | None = None
    upper_medians: bool = False  # of several medians a center takes the highest, and does not stay


@inline
def cost_of(metric: int, key: float) -> float:
    if metric == EUCLIDEAN:
        return math.sqrt(key)
    if metric == EUCLIDEAN_FLOOR:
        return np.floor(math.sqrt(key))
    if metric == HAVERSINE:
        return EARTH_RADIUS_KM * arc(math.sqrt(key))
    if metric == SQHAVERSINE:
        return (EARTH_RADIUS_KM * arc(math.sqrt(key))) ** 2
    if metric == ANGULAR:
        return arc(math.sqrt(key))
    return 0.5 * key if metric == COSINE else key


@inline
def key_of_cost(metric: int, cost: float) -> float:
    """A key that no place which costs less is beyond."""
    if metric == COSINE:
        return 2.0 * cost
    if metric & SPHERICAL:
        angle = cost / EARTH_RADIUS_KM if metric == HAVERSINE else cost
        angle = math.sqrt(cost) / EARTH_RADIUS_KM if metric == SQHAVERSINE else angle
        return (2.0 * math.sin(0.5 * min(angle, math.pi))) ** 2
    if metric == EUCLIDEAN_FLOOR:
        return np.ceil(cost) ** 2
    return cost * cost if metric == EUCLIDEAN else cost


@inline
def arc(chord: float) -> float:
    return 2.0 * math.asin(min(0.5 * chord, 1.0))


@inline
def separation_of(metric: int, key: float) -> float:
    return math.sqrt(key) if metric & SQUARED else key


@inline
def key_of_gap(metric: int, gap: float) -> float:
    """The key of a separation, or of a gap along one axis."""
    return gap * gap if metric & SQUARED else abs(gap)


@inline
def key_between(space: Space, a: Array, i: int, b: Array, j: int) -> float:
    """The key between rows a[i] and b[j], which may be longer; 0 for a matrix."""
    if space.plane:
        one, other = uint64(i), uint64(j)
        dx, dy = a[one, 0] - b[other, 0], a[one, 1] - b[other, 1]
        return dx * dx + dy * dy
    total = 0.0
    if space.metric & SQUARED:
        for k in range(a.shape[1]):
            total += (a[i, k] - b[j, k]) * (a[i, k] - b[j, k])
        return total
    return _uneuclidean_key(space.metric, a[i], b[j])


@inner
def _uneuclidean_key(metric: int, a: Array, b: Array) -> float:
    total = 0.0
    if metric == HAMMING:
        for k in range(len(a)):
            total += 1.0 if a[k] != b[k] else 0.0
        return total / len(a)
    for k in range(len(a)):
        total += abs(a[k] - b[k])
    if metric != JACCARD or total == 0.0:
        return total
    shared = 0.0
    for k in range(len(a)):
        shared += a[k] * b[k]
    return total / (total + shared)


@inline
def key_to(space: Space, point: int, positions: Array, row: int, site: int) -> float:
    """The key from a point to a center, which is positions[row] or, for a matrix, `site`."""
    if space.metric == PRECOMPUTED:
        return space.costs[uint64(site), uint64(point)]
    return key_between(space, space.points, point, positions, row)


@inner
def keys_to_range(space: Space, positions: Array, row: int, start: int, keys: Array) -> None:
    """Fill `keys` for the points from `start` on, a coordinate at a time so that it vectorises."""
    count, d = len(keys), space.points.shape[1]
    if not space.metric & BY_AXES or count < 2 * d:
        for i in range(count):
            keys[i] = key_between(space, space.points, start + i, positions, row)
        return
    for i in range(count):
        keys[i] = 0.0
    for axis in range(d):
        values, origin = space.columns[axis, start:], positions[row, axis]
        if space.metric == MANHATTAN:
            for i in range(count):
                keys[i] += abs(values[i] - origin)
        else:
            for i in range(count):
                keys[i] += (values[i] - origin) * (values[i] - origin)


@kernel
def keys_from(space: Space, site: int, keys: Array) -> None:
    """Fill `keys` (n,) from coordinates."""
    keys_to_range(space, space.sites, site, 0, keys)


@kernel
def tabulate(space: Space, costs: Array) -> None:
    """Fill `costs` (m, n) from coordinates."""
    for site in range(len(costs)):
        row = costs[site]
        keys_to_range(space, space.sites, site, 0, row)
        for i in range(len(row)):
            row[i] = cost_of(space.metric, row[i])
