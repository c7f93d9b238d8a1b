"""The one model of costs: a `CostFunction` holds opening costs, limits, penalties and a radius."""

import math
from functools import partial
from typing import Any

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.core.blocks import Places, embedded_cloud, is_wide
from locant.solvers.core.clock import check_time, run_through, slices
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.path_tables import best_centers
from locant.solvers.core.site_costs import charges, key_beyond_all
from locant.solvers.kernels.centers import assign_nearest, new_centers
from locant.solvers.kernels.cost_function import CostFunction, convert
from locant.solvers.kernels.own_sites import open_in_turn, survey
from locant.solvers.kernels.reach import new_hits, new_reach
from locant.solvers.kernels.space import EUCLIDEAN_FLOOR, PRECOMPUTED, SPHERICAL, Space

NO_LIMIT = 1e300  # a key
MARGIN = 1 + 1e-6  # by which a site for a lone point is cheaper than its penalty, so that it opens


def cost_function(
    layout: Layout,
    opening: Array,
    free: bool,
    horizon: Array | float,
    beyond: Array | float = math.inf,
    slope: float = 1.0,
) -> CostFunction:
    """What is really paid, in the layout's numbering. A point that must be served pays infinity."""
    blank = CostFunction(opening, free, slope, math.inf, 0.0, *np.empty((2, len(layout.point_ids))))
    return varied(blank, opening=opening, horizon=horizon, beyond=beyond)


def varied(costs: CostFunction, **fields: Any) -> CostFunction:
    """With other values. One number serves for all the points or sites."""
    for name, value in fields.items():
        if isinstance(own := getattr(costs, name), np.ndarray):
            fields[name] = frozen(np.broadcast_to(value, len(own)).astype(np.float64))
        else:
            fields[name] = type(own)(value)
    return costs._replace(**fields)


def opening_only(layout: Layout, opening: Array) -> CostFunction:
    return cost_function(layout, opening, True, -1.0, 0.0, slope=0.0)


def charged(layout: Layout, costs: CostFunction, keys: Array) -> Array:
    """(n,) what each point costs, if its nearest center is at this key."""
    return charges(layout._replace(cost_function=costs), keys)


def total_cost(layout: Layout, costs: CostFunction, sites: Array, keys: Array) -> float:
    return float(charged(layout, costs, keys).sum() + costs.opening[sites].sum())


def costs_of(instance: Instance, layout: Layout) -> CostFunction:
    """For `setcover` the points' costs are the uncovered weight, which is to be limited, and for
    `pcenter` they leave the distance out."""
    space, weights = layout.space, layout.space.weights
    limit = farthest_key(space, instance.farthest(instance.max_distance))
    price = None if instance.unserved_cost is None else float(instance.unserved_cost[0])
    own = (layout, instance.site_costs[layout.site_ids], instance.any_p)
    if instance.problem in ("pmedian", "cpmp", "pcenter"):
        beyond = math.inf if price is None else price * weights
        return cost_function(*own, limit, beyond, float(instance.problem != "pcenter"))
    radius = min(farthest_key(space, instance.farthest(instance.radius)), limit)
    if instance.max_distance is None and price is None:
        return cost_function(*own, radius, weights, slope=0.0)
    beyond = math.inf if price is None else (1 + price) * weights
    return varied(cost_function(*own, limit, beyond, slope=0.0), radius=radius, step=1.0)


def priced(layout: Layout, costs: CostFunction, context: Context | None = None) -> Layout:
    """The layout with a cost function that has the same optima, and finite penalties."""
    check_time(context)
    space, unserved = layout.space, costs.beyond
    own, horizon, served_anywhere = _surveyed(layout, costs, context)
    dearest = charged(layout, varied(costs, beyond=math.inf), horizon)
    dearest = np.where(unserved < math.inf, unserved, dearest)
    penalty = 2 * float(dearest.sum() + np.sort(costs.opening)[-layout.p :].sum()) or 1.0
    beyond = np.where(unserved < math.inf, unserved, np.where(served_anywhere, dearest, penalty))
    if costs.free:  # no point costs more than a site of its own would
        own = _alone(layout, costs, own, context)[1] * MARGIN
        beyond = np.where(served_anywhere | (unserved < math.inf), np.minimum(beyond, own), own)
    if costs.slope:
        with np.errstate(over="ignore"):
            keys = beyond / np.maximum(space.weights * costs.slope, 1e-300)
        convert(space.metric, True, keys.clip(max=1e150, out=keys))
        horizon = np.where(space.weights > 0, np.minimum(horizon, keys * MARGIN), horizon)
    if costs.free and costs.step:  # a site beyond the radius is no match for a cheap own one
        cheap = beyond < space.weights * costs.step
        horizon = np.where(cheap, np.minimum(horizon, costs.radius), horizon)
    finite = varied(costs, horizon=horizon, beyond=beyond)
    return layout._replace(cost_function=finite, dearest=dearest if dearest.any() else None)


def completed(layout: Layout, costs: CostFunction, sites: Array) -> tuple[Array, Array, Array]:
    """The sites, and `nearest_of` them. One is added where a point's penalty stood for its own."""
    labels, keys = nearest_of(layout, sites)
    if costs.free and (left := charged(layout, costs, keys) > layout.cost_function.beyond).any():
        own = own_sites(layout, costs)
        sites = with_own_sites(
            layout, sites, np.where(left, layout.cost_function.horizon, -1.0), own
        )
        labels, keys = nearest_of(layout, sites)
    return sites, labels, keys


def with_own_sites(
    layout: Layout, sites: Array, limits: Array, own: Array, order: Array | None = None
) -> Array:
    """And enough of the `own` (n,) that one is within each of the `limits` (n,) from 0 up."""
    reach, opened = new_reach(layout.space), np.zeros(len(layout.site_ids), np.bool_)
    reach.point[:] = limits
    order = np.arange(len(own)) if order is None else order
    open_in_turn(layout.space, reach, new_hits(layout.space), own, order, opened)
    return np.append(sites, np.setdiff1d(np.flatnonzero(opened), sites))


def own_sites(layout: Layout, costs: CostFunction) -> Array:
    """(n,) for each point a site that serves it cheaply, if it is opened for this point alone."""
    return _alone(layout, costs, _surveyed(layout, costs, None)[0], None)[0]


def nearest_sites(layout: Layout, context: Context | None) -> tuple[Array, Array]:
    """Of all the sites: as `nearest_of`."""
    n = len(layout.point_ids)
    if layout.space.sites_are_points:
        return np.arange(n), np.zeros(n)
    return layout.nearest or nearest_of(layout, np.arange(len(layout.site_ids)), context)


def nearest_of(layout: Layout, sites: Array, context: Context | None = None) -> tuple[Array, Array]:
    """For each point, the place in `sites` of its nearest, and the key."""
    space, n = layout.space, len(layout.point_ids)
    if graph := space.graph:
        labels, keys = best_centers(graph, graph.site_node[sites], context)
        return labels[graph.point_node, 0].astype(np.int64), keys[graph.point_node, 0]
    if is_wide(n, len(sites), space.points.shape[1]):
        cloud = embedded_cloud(space.metric, space.points)
        ranking = Places(cloud, space.sites[sites]).ranked(cloud, context)
        return ranking.label.astype(np.int64), ranking.key
    labels, keys = np.zeros(n, np.int64), np.full(n, np.inf)
    centers = new_centers(space, sites, space.sites[sites])
    run_through(partial(assign_nearest, space, centers, labels, keys), n, context)
    return labels, keys


def placement_at(layout: Layout, sites: Array, context: Context | None = None) -> Placement:
    """With each point at its nearest of the `sites`."""
    (labels, keys), costs = nearest_of(layout, sites, context), layout.cost_function
    own, opening = charges(layout, keys), 0.0
    if layout.has_cost_function:
        labels[keys > costs.horizon], opening = len(sites), costs.opening[sites].sum()
    positions = layout.space.sites[sites]
    return Placement(float(own.sum() + opening), sites, positions, labels.astype(np.uint32), own)


def farthest_key(space: Space, distance: float) -> float:
    """The largest key of a pair that is within a distance."""
    if distance >= math.sqrt(NO_LIMIT):
        return NO_LIMIT
    if space.metric == EUCLIDEAN_FLOOR:
        return (math.floor(distance) + 1) ** 2 * (1 - 1e-15)
    convert(space.metric, True, key := np.array([distance]))
    return NO_LIMIT if space.metric & SPHERICAL and key[0] >= 4 else float(key[0])


def distance_of(space: Space, key: float) -> float:
    return float(distances_of(space, np.array([key]))[0])


def distances_of(space: Space, keys: Array) -> Array:
    convert(space.metric, False, distances := keys.astype(np.float64))
    return distances


def _surveyed(
    layout: Layout, costs: CostFunction, context: Context | None
) -> tuple[Array, Array, Array]:
    """For each point: in a matrix its own site; a key that no usable site is beyond; and whether
    all the sites are usable."""
    space, n = layout.space, len(layout.point_ids)
    own, found = np.zeros(n, np.int64), np.repeat([[np.inf], [0.0], [0.0]], n, axis=1)
    if space.metric != PRECOMPUTED:
        most = key_beyond_all(space)
        return own, np.minimum(costs.horizon, most), costs.horizon >= most
    for first, last in slices(len(space.costs), n // 3, context):
        survey(space, costs, own, found, first, last)
    return own, found[1], found[2] == len(space.costs)


def _alone(
    layout: Layout, costs: CostFunction, own: Array, context: Context | None
) -> tuple[Array, Array]:
    """Each point's own site, which on coordinates is its nearest, and what both cost together."""
    if layout.space.metric == PRECOMPUTED:
        keys = layout.space.costs[own, np.arange(len(own))]
    else:
        own, keys = nearest_sites(layout, context)
    return own, costs.opening[own] + charged(layout, costs, keys)
