"""Groups of a large network's points, and the sites that are worth trying.

On roads the best sites are few, such as the crossings of fast ones, so a random sample misses them.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import optional, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import nearest_of
from locant.solvers.core.laying_out import from_graph
from locant.solvers.core.layout import Layout, inverse
from locant.solvers.core.path_tables import savings_at_sites
from locant.solvers.core.restricting import among_points
from locant.solvers.core.sampled_sites import drawn_sites
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.local.swapping import Swapping, is_slow

# The groups. With fewer, too many points at the borders of clusters go to the wrong center.
GROUPS = (40, 1000)
# The sites. Their searches are most of a trial's time.
SITES = (20, 200)
# They are rated at multipliers this far from the cost of a point's center to its second's.
MULTIPLIER = 0.5
# Under a time budget, the groups and sites are so few that their searches take this share;
SEARCHING_SHARE = 0.4
# but the groups are at least so many.
LEAST_GROUPS = (3, 15)
# What a search takes for each arc of a cluster. One from a site counts three times.
ARC_SECONDS = 4e-8


# The rest is for the favourites, the sites among which covers are sought. There p is the number of
# balls of the radius that fill the map.
# The most of the time that finding them takes.
SHARE = 0.25
# Points whose searches estimate p.
PROBES = 20
# Points whose searches rate the sites.
POINTS = (30, 50)
# The sites that are kept.
FAVOURITES = (50, 300)
# They are denser where the points are thin, down to this share of the mean density.
THINNEST = 0.1


class Groups(NamedTuple):
    seeds: Array  # (k,) points
    labels: Array  # (n,) each point's nearest of those


def groups_of(start: Swapping, context: Context, share: float = 1.0) -> Groups:
    """About as many in each cluster."""
    layout, labels = start.layout, start.point_cells
    masses = np.sqrt(layout.space.weights) + 1e-300
    count = int(share * count_for(GROUPS, len(start.sites)))
    seeds = _drawn(masses / np.bincount(labels, masses)[labels], count, context)
    return Groups(seeds, nearest_of(among_points(layout, len(seeds)), seeds, context)[0])


def likely_sites(start: Swapping, groups: Groups, context: Context) -> Array:
    """Closed sites all over the map, each of least reduced cost in its surroundings."""
    if (share := _affordable(start, context)) < 1:
        groups = groups_of(start, context, share)
    layout, seeds, labels = start.layout, groups.seeds, start.site_cells[0]
    count = math.ceil(share * count_for(SITES, len(start.sites)))
    if len(closed := np.flatnonzero(start.centers.taken == 0)) <= count:
        return closed
    service, horizon = start.swaps.service[seeds], layout.cost_function.horizon[seeds]
    near = np.minimum(service["nearest_key"], horizon)
    second = np.minimum(service["second_key"], np.minimum(horizon, 3 * near + near.mean()))
    limits = near + MULTIPLIER * (second - near)
    weights = np.bincount(groups.labels, layout.space.weights, len(seeds))
    savings = savings_at_sites(layout.space, seeds, limits, weights, context)
    middles = _drawn(1 / np.bincount(labels)[labels], count, context)
    return _least_around(layout, middles, layout.cost_function.opening - savings, closed, context)


def covering_sites(start: Swapping, context: Context) -> Array:
    """Closed sites near the centers, and favourites."""
    layout, centers, rng = start.layout, start.sites, context.rng
    count = min(count_for(SITES, len(centers)), len(layout.site_ids))
    near = rng.permutation(start.sites_near(np.arange(len(centers)), rng))[: count // 2]
    return np.setdiff1d(np.append(near, drawn_sites(layout, count, rng)), centers)


def with_favourites(layout: Layout, key: float, weights: Array, context: Context) -> Layout:
    """On a large network, the sites that have more of the `weights` (n,) within a key than others
    around them have. Samples of the sites are then drawn from those."""
    space, m, rng = layout.space, len(layout.site_ids), context.rng
    if not space.graph or not 0 < key < space.graph.longest or not weights.any():
        return layout

    def near(count: int, chances: Array) -> Array:
        """(m,) Σ (1 - d / key) over some points within the key, as their mean."""
        seeds = rng.choice(len(chances), count, p=chances / chances.sum())
        own = np.full(count, key), np.full(count, 1 / key / count)
        return savings_at_sites(space, seeds, *own, context)

    with optional(context), context.leaving(1 - SHARE):
        # A cone has a third of its cylinder's volume.
        balls = 1 / max(3 * near(PROBES, weights).mean(), 1 / m)
        if (
            not is_slow(layout, math.ceil(balls))
            or (count := count_for(FAVOURITES, math.ceil(balls))) > m / 2
        ):
            return layout
        seeds = count_for(POINTS, math.ceil(balls))
        masses = near(seeds, weights)
        middles = _drawn(1 / (masses + THINNEST * masses.mean()), count, context)
        return layout._replace(
            favourites=_least_around(layout, middles, -masses, np.arange(m), context)
        )
    return layout


def _affordable(start: Swapping, context: Context) -> float:
    """The share of the usual groups and sites whose searches suit the time that is left."""
    graph, p = start.layout.space.graph, len(start.sites)
    assert graph is not None
    searches = count_for(GROUPS, p) + 3 * count_for(SITES, p)
    seconds = ARC_SECONDS * searches * len(graph.inward.node) / p
    least = count_for(LEAST_GROUPS, p) / count_for(GROUPS, p)
    return min(max(SEARCHING_SHARE * seconds_left(context) / seconds, least), 1.0)


def _least_around(
    layout: Layout, middles: Array, values: Array, sites: Array, context: Context
) -> Array:
    """For each of the `middles`, the one of least value among the `sites` nearest to it."""
    graph = layout.space.graph
    assert graph is not None
    among = from_graph(graph, graph.site_node, np.ones(len(graph.site_node)), graph.site_node, 1)
    areas = nearest_of(among, middles, context)[0][inverse(among.point_ids)]
    order = sites[np.lexsort((values[sites], areas[sites]))]
    return np.sort(order[np.diff(areas[order], prepend=-1) > 0])


def _drawn(chances: Array, count: int, context: Context) -> Array:
    turns = context.rng.exponential(size=len(chances)) / chances
    return np.argpartition(turns, min(count, len(turns)) - 1)[:count]
