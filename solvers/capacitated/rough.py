"""Rough solutions under capacities, in about the time that it takes to sort the points."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, inverse
from locant.solvers.core.nearest import nearest
from locant.solvers.core.starts import positions_of, random_start, without_repeats
from locant.solvers.kernels import fitting
from locant.solvers.kernels.bins import LEEWAY, Limits
from locant.solvers.kernels.bisection import bisect, find_middles
from locant.solvers.kernels.chance import new_chance


def rough_solution(layout: Layout, context: Context) -> tuple[Array, Array, Array]:
    """Sites, positions and labels. They are within the limits, unless packing is hard."""
    space, limits = layout.space, layout.limits
    assert limits is not None
    if space.costs.size:
        sites = with_room(layout, random_start(layout, context.rng))
        labels = space.costs[sites].argmin(axis=0)
    else:
        sites, labels = equal_loads(layout, context)
    for rule in (fitting.NEARBY, fitting.ROOMIEST, fitting.FIRST):
        if is_within(limits, sites, labels):
            break
        labels = packed(limits, sites, labels, rule)
    return sites, positions_of(layout, sites), labels


def equal_loads(layout: Layout, context: Context) -> tuple[Array, Array]:
    """The sites and labels of p compact clusters of equal load; or, if balanced, of equal size."""
    space, p, limits = layout.space, layout.p, layout.limits
    assert limits is not None
    n, d = space.points.shape
    loads = limits.demand + 1e-9 * limits.mean_demand if limits.most >= n else np.ones(n)
    order, starts = np.arange(n), np.concatenate([[0], np.full(p - 1, -1), [n]])
    if p > n:
        return with_room(layout, random_start(layout, context.rng)), order
    bisect(space.points, loads, order, starts, np.empty(n), new_chance(context.rng))
    means, sites, labels = np.zeros((p, d)), np.empty(p, np.int64), np.empty(n, np.int64)
    find_middles(space.points, order, starts, means, sites)
    if not space.sites_are_points:
        sites = nearest(space.sites, means, 1, context)[:, 0].astype(np.int64)
    clusters = np.arange(p)
    if layout.fixed:  # each takes the cluster that it is nearest to, and comes first
        claims = nearest(means, layout.fixed_positions, 1, context)[:, 0]
        firsts = without_repeats(
            layout._replace(p=layout.fixed, site_ids=clusters), claims, context.rng
        )
        clusters = np.concatenate([firsts, np.delete(clusters, firsts)])
        sites = np.concatenate([layout.fixed_sites, sites[clusters[layout.fixed :]]])
    labels[order] = np.repeat(inverse(clusters), np.diff(starts))
    if space.discrete and (layout.fixed or not space.sites_are_points):
        sites = without_repeats(layout, sites, context.rng)
    return with_room(layout, sites), labels


def with_room(layout: Layout, sites: Array, spare: float = 0.0) -> Array:
    """Trade the smallest sites for the largest until they hold all, and a `spare` share more."""
    assert layout.limits is not None
    capacity, demand, sites = layout.limits.capacity, layout.limits.demand, sites.copy()
    if capacity.min() == capacity.max():
        return sites
    own, free = capacity[sites], np.delete(np.arange(len(capacity)), sites)
    smallest = layout.fixed + np.argsort(own[layout.fixed :])[: len(free)]
    largest = free[np.argsort(-capacity[free])][: len(smallest)]
    gains = capacity[largest] - own[smallest]
    short = own.sum() + np.cumsum(gains) - gains < (1 + spare) * demand.sum()
    short[:1] |= own.max() < demand.max()
    traded = (short | (own[smallest] < layout.limits.floor)) & (gains > 0)
    sites[smallest[traded]] = largest[traded]
    return sites


def packed(limits: Limits, sites: Array, labels: Array, rule: int) -> Array:
    """New labels by one of `fitting`'s rules, for the largest demands first."""
    n, p, labels = len(labels), len(sites), labels.astype(np.int64)
    seats = np.full(p, limits.most)
    if limits.least:  # the largest clusters get the seats that are over
        seats[np.argsort(np.bincount(labels, minlength=p))[: p * limits.most - n]] = limits.least
    # A capacity that could never be used would swallow the demands in its rounding.
    rooms = np.minimum(limits.capacity[sites] * (1 + LEEWAY / 2), 2 * limits.demand.sum())
    fitting.fit(
        limits.demand, np.argsort(-limits.demand), fitting.new_rooms(rooms), seats, labels, rule
    )
    return labels


def is_within(limits: Limits, sites: Array, labels: Array) -> bool:
    p = len(sites)
    loads, sizes = (np.bincount(labels, own, p)[:p] for own in (limits.demand, None))
    return bool(
        (loads <= limits.capacity[sites] * (1 + LEEWAY)).all()
        and loads.min() >= limits.floor * (1 - LEEWAY)
        and limits.least <= sizes.min() <= sizes.max() <= limits.most
    )
