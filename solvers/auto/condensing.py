"""A few weighted points that stand for many, where clusters are large."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout, Placement, among_points, from_coordinates, restrict
from locant.solvers.core.starts import seeded_start
from locant.solvers.kernels.bins import Limits
from locant.solvers.local.alternation import Clustering


def condense(
    layout: Layout, best: Placement, count: int, context: Context, guards: Array | None = None
) -> tuple[Layout, Placement]:
    """The small problem, and `best`'s centers in it. Its `site_ids` name the layout's sites.

    Under capacities the problem must be discrete, and its points in a tree. The `guards` are more
    points, which stand for nobody.
    """
    space, p = layout.space, layout.p
    if space.tree.depth:
        points, places, groups = _grouped(layout, count, context)
        if guards is not None:
            points = np.append(points, np.setdiff1d(guards, points))
        count = len(points)
        weights = np.bincount(groups, space.weights, count)
    else:
        draws = context.rng.multinomial(count, space.weights / space.weights.sum())
        points = np.flatnonzero(draws)
        places, weights = space.points[points], draws[points].astype(np.float64)
    sites = np.zeros(p, np.int64)
    if space.discrete:
        m = len(space.sites)
        others = points if space.sites_are_points else context.rng.permutation(m)[:count]
        if layout.near_sites is not None and not space.sites_are_points:
            others = layout.near_sites[points].ravel() if m > count else others
        if layout.limits is not None and space.sites_are_points:
            others = np.append(others, _bargains(layout.limits, groups))
        offered = np.concatenate([best.sites, np.setdiff1d(others, best.sites)])
        if layout.limits is not None:
            layout = _at_means(layout, points, groups)
        small, sites = restrict(layout, points, p, offered), np.arange(p)
        order = np.argsort(points)[np.searchsorted(np.sort(points), small.point_ids)]
        small = small._replace(space=small.space._replace(weights=frozen(weights[order])))
        if layout.limits is not None and small.limits is not None:
            demand = frozen(np.bincount(groups, layout.limits.demand, count)[order])
            small = small._replace(limits=small.limits._replace(demand=demand, grain=demand.mean()))
    else:
        small = from_coordinates(space.metric, False, places, weights, None, p)
    small = small._replace(
        fixed_sites=sites[: layout.fixed], fixed_positions=layout.fixed_positions
    )
    return small, best._replace(cost=np.inf, sites=sites)


def _at_means(layout: Layout, points: Array, groups: Array) -> Layout:
    """With each of the `points` at the mean of its group, so that errors cancel from afar."""
    space, count = layout.space, len(points)
    offsets = space.weights[:, None] * (space.points - space.points[points[groups]])
    sums = np.column_stack([np.bincount(groups, column, count) for column in offsets.T])
    moved = space.points.copy()
    moved[points] += sums / np.bincount(groups, space.weights, count).clip(1e-300)[:, None]
    if layout.on_sphere:
        moved[points] /= np.linalg.norm(moved[points], axis=1, keepdims=True).clip(1e-300)
    return layout._replace(space=space._replace(points=moved))


def _bargains(limits: Limits, groups: Array) -> Array:
    """Where sites differ: in each group the cheapest, and that whose room is the cheapest."""
    opening = limits.opening if limits.opening.any() else np.ones(len(groups))
    found = [np.empty(0, np.int64)]
    for keys in filter(np.ptp, (opening, opening / (limits.capacity + 1e-9 * limits.grain))):
        order = np.lexsort((keys, groups))
        found.append(order[np.unique(groups[order], return_index=True)[1]])
    return np.concatenate(found)


def _grouped(layout: Layout, count: int, context: Context) -> tuple[Array, Array, Array]:
    """Many small clusters: the point that each grew from, its center, and each point's label."""
    grouping, space = among_points(layout, count), layout.space
    seeds = seeded_start(grouping, "spread", context)
    groups = Clustering(grouping, seeds, space.points[seeds], context).settle(context, rounds=1)
    return groups.centers.site, groups.centers.position, groups.clusters.label
