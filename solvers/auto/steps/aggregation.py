"""A few weighted points that stand for many (Francis et al. 2009 survey the errors)."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.parts import Subproblem, centers_of, extract
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.restricting import among_points
from locant.solvers.core.starts import seeded_start
from locant.solvers.kernels.bins import Limits
from locant.solvers.local.alternation import Clustering


def drawn_points(layout: Layout, count: int, context: Context) -> tuple[Array, Array]:
    """Points that are drawn by their weight, and the weights with which they stand for all."""
    weights = layout.space.weights
    draws = context.rng.multinomial(count, weights / weights.sum())
    return np.flatnonzero(draws), draws[draws > 0] * weights.sum() / count


def aggregated(
    layout: Layout, best: Placement, count: int, context: Context, guards: Array | None = None
) -> Subproblem:
    """Small clusters if there is a tree, which capacities need; otherwise a sample.

    Its sites are about as many, with `best`'s. The `guards` are more points, of no weight.
    """
    space, limits, demands = layout.space, layout.limits, None
    if space.tree.depth:
        seeds = seeded_start(grouping := among_points(layout, count), "spread", context)
        groups = Clustering(grouping, seeds, space.points[seeds], context).settle(context, rounds=1)
        points, labels = groups.centers.site, groups.clusters.label
        if guards is not None:
            points = np.append(points, np.setdiff1d(guards, points))
        weights = np.bincount(labels, space.weights, len(points))
        if limits is not None:
            demands = np.bincount(labels, limits.demand, len(points))
            layout = _moved(layout, points, _means(layout, points, labels))
            layout = layout._replace(limits=limits._replace(mean_demand=demands.mean()))
        elif not space.discrete:
            layout = _moved(layout, points, groups.centers.position)
    else:
        points, weights = drawn_points(layout, count, context)
    sites, m = None, len(space.sites)
    if space.discrete:
        sites = points if space.sites_are_points else context.rng.permutation(m)[:count]
        if layout.near_sites is not None and not space.sites_are_points and m > count:
            sites = layout.near_sites[points].ravel()
        if limits is not None and space.sites_are_points:
            sites = np.append(sites, _cheapest_sites(limits, labels))
        sites = np.concatenate([best.sites, np.setdiff1d(sites, best.sites)])
    return extract(layout, centers_of(layout, best), points, sites, weights, demands)


def _moved(layout: Layout, points: Array, places: Array) -> Layout:
    moved = layout.space.points.copy()
    moved[points] = places
    return layout._replace(space=layout.space._replace(points=moved))


def _means(layout: Layout, points: Array, labels: Array) -> Array:
    """Of each point's group. From afar, the errors about a mean cancel."""
    space, count = layout.space, len(points)
    offsets = space.weights[:, None] * (space.points - space.points[points[labels]])
    sums = np.column_stack([np.bincount(labels, column, count) for column in offsets.T])
    means = (
        space.points[points]
        + sums / np.bincount(labels, space.weights, count).clip(1e-300)[:, None]
    )
    lengths = np.linalg.norm(means, axis=1, keepdims=True).clip(1e-300) if layout.on_sphere else 1.0
    return means / lengths


def _cheapest_sites(limits: Limits, labels: Array) -> Array:
    """Where sites differ: in each group the cheapest, and that whose room is the cheapest."""
    opening = limits.opening if limits.opening.any() else np.ones(len(labels))
    found = [np.empty(0, np.int64)]
    for keys in filter(np.ptp, (opening, opening / (limits.capacity + 1e-9 * limits.mean_demand))):
        order = np.lexsort((keys, labels))
        found.append(order[np.unique(labels[order], return_index=True)[1]])
    return np.concatenate(found)
